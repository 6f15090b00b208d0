"""The path of one query, put together from legs."""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Int32s, Records, UInt32s
from waybase_algorithms.graphs.arcs import Arcs
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import step
from waybase_algorithms.search.workspace import Workspace, aligned_zeros

COST_ONLY, WHOLE_PATH, WAYPOINTS = 0, 1, 2
STATE = np.dtype(
    [
        ("size", "i8"),
        ("expanded", "i8"),
        ("wanted", "i8"),  # an engine may always give the whole path; asked for waypoints, it puts nodes in `arcs`
        ("cost", "f8"),  # set by an engine that gives less than the whole path; else negative
    ],
    align=True,
)


class PathBuffer(NamedTuple):
    graph: Arcs
    forward_arc: UInt32s  # the forward arc behind each backward arc
    arcs: UInt32s  # the path so far
    leaves_at: Int32s  # for a node on the path, the place of the arc that leaves it; else anything
    pending: UInt32s  # arcs that were found last to first
    state: Records  # one record


def new_trail(search_graph: SearchGraph) -> PathBuffer:
    room = search_graph.node_count + 1
    arcs, leaves_at, pending = np.zeros(room, np.uint32), np.zeros(room, np.int32), np.zeros(room, np.uint32)
    return PathBuffer(search_graph.forward, search_graph.forward_arc, arcs, leaves_at, pending, aligned_zeros(1, STATE))


@step
def append(trail: PathBuffer, arc: int) -> None:
    """Add an arc. Legs can cross on a cycle of cost zero, which is cut out: no path repeats a node."""
    state, tail, head = trail.state[0], trail.graph.tail[arc], trail.graph.head[arc]
    trail.arcs[state.size] = arc
    trail.leaves_at[tail] = state.size
    state.size += 1
    earlier = trail.leaves_at[head]
    if earlier < state.size and trail.graph.tail[trail.arcs[earlier]] == head:
        state.size = earlier


@step
def append_forward_leg(trail: PathBuffer, work: Workspace, end: int) -> None:
    """Add the arcs by which a forward search reached `end`, since its source or its last shortcut."""
    count, parent = 0, work.nodes[end].parent
    while parent >= 0:
        trail.pending[count] = parent
        count += 1
        parent = work.nodes[trail.graph.tail[parent]].parent
    for place in range(count - 1, -1, -1):
        append(trail, trail.pending[place])


@step
def append_backward_leg(trail: PathBuffer, work: Workspace, start: int) -> None:
    """Add the arcs from `start` to the source of a search over the backward arcs."""
    parent = work.nodes[start].parent
    while parent >= 0:
        arc = trail.forward_arc[parent]
        append(trail, arc)
        parent = work.nodes[trail.graph.head[arc]].parent


@step
def count_expansions(trail: PathBuffer, work: Workspace) -> None:
    """Move a workspace's count to the query's."""
    trail.state[0].expanded += work.state[0].expanded
    work.state[0].expanded = 0
