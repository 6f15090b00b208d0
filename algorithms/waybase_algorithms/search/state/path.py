"""The buffer in which an engine assembles one query's path, leg by leg."""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Int32s, Records, UInt32s
from waybase_algorithms.graphs.arcs import Arcs
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import inline
from waybase_algorithms.search.state.workspace import Workspace, aligned_zeros

COST_ONLY, WHOLE_PATH, WAYPOINTS = 0, 1, 2
STATE = np.dtype(
    [
        ("size", "i8"),
        ("expanded", "i8"),
        ("wanted", "i8"),  # COST_ONLY, WHOLE_PATH, or WAYPOINTS, for which `arcs` holds nodes
        ("cost", "f8"),  # the engine must set it unless it writes the whole path; negative until then
    ],
    align=True,
)


class PathBuffer(NamedTuple):
    graph: Arcs
    forward_arc: UInt32s  # the forward arc behind each backward arc
    arcs: UInt32s  # the path so far
    leaves_at: Int32s  # for a node on the path, the position of the arc that leaves it; else anything
    pending: UInt32s  # a stack for arcs that are found in reverse order
    state: Records  # one record


def new_path_buffer(search_graph: SearchGraph) -> PathBuffer:
    room = search_graph.node_count + 1
    arcs, leaves_at, pending = np.zeros(room, np.uint32), np.zeros(room, np.int32), np.zeros(room, np.uint32)
    return PathBuffer(search_graph.forward, search_graph.forward_arc, arcs, leaves_at, pending, aligned_zeros(1, STATE))


@inline
def append(path: PathBuffer, arc: int) -> None:
    """Add an arc. Legs can cross on a cycle of cost zero, which is cut out: no path repeats a node."""
    state, tail, head = path.state[0], path.graph.tail[arc], path.graph.head[arc]
    path.arcs[state.size] = arc
    path.leaves_at[tail] = state.size
    state.size += 1
    earlier = path.leaves_at[head]
    if earlier < state.size and path.graph.tail[path.arcs[earlier]] == head:
        state.size = earlier


@inline
def append_forward_leg(path: PathBuffer, work: Workspace, end: int) -> None:
    """Add the arcs by which a forward search reached `end`, since its source or its last shortcut."""
    count, parent = 0, work.nodes[end].parent
    while parent >= 0:
        path.pending[count] = parent
        count += 1
        parent = work.nodes[path.graph.tail[parent]].parent
    for position in range(count - 1, -1, -1):
        append(path, path.pending[position])


@inline
def append_backward_leg(path: PathBuffer, work: Workspace, start: int) -> None:
    """Add the arcs from `start` to the source of a search over the backward arcs."""
    parent = work.nodes[start].parent
    while parent >= 0:
        arc = path.forward_arc[parent]
        append(path, arc)
        parent = work.nodes[path.graph.head[arc]].parent


@inline
def count_expansions(path: PathBuffer, work: Workspace) -> None:
    """Move a workspace's count to the query's."""
    path.state[0].expanded += work.state[0].expanded
    work.state[0].expanded = 0
