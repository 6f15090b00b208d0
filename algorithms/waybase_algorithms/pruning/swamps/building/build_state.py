"""The state of a build: which nodes are in which swamp so far.

Swamps are numbered as they are found. Those of lower levels are removed from the graph. Those of the current level
remain, but a detour may use only the ones that it starts or ends in. That makes a level modular: any of its swamps can
be removed together.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Flags, Int32s, Records, UInt32s
from waybase_algorithms.graphs.arcs import Arcs, sorted_arcs
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import inline
from waybase_algorithms.partition.undirected_graph import UndirectedGraph

FREE = 2**31 - 1  # the label of a node that is in no swamp
CANDIDATE = FREE - 1  # the label of a node in the set that is being tried
HUB_DEGREE = 256  # checking the pairs around a node with more arcs would take quadratic time

COUNTERS = np.dtype(
    [
        ("level", "i8"),
        ("first_of_level", "i8"),  # swamps with lower numbers are gone
        ("swamps", "i8"),
        ("members", "i8"),
        ("effort", "i8"),  # roughly, the arcs looked at
    ]
)


class BuildState(NamedTuple):
    forward: Arcs
    backward: Arcs
    neighbours: Arcs  # to each neighbour, whichever way the arc runs
    symmetric: bool
    near_hub: Flags  # such a node joins a swamp only as a dead end
    swamp: Int32s  # each node's swamp, or FREE or CANDIDATE
    level: Int32s  # each swamp's level
    members: UInt32s  # the nodes in swamps, in the order that they joined
    counters: Records  # one record


def _either_way(search_graph: SearchGraph) -> Arcs:
    if search_graph.symmetric:
        return search_graph.forward
    edges = UndirectedGraph.of(search_graph)
    tail, head = np.append(edges.first, edges.second), np.append(edges.second, edges.first)
    return sorted_arcs(search_graph.node_count, tail, head, np.zeros(len(tail)))[0]


def new_build_state(search_graph: SearchGraph) -> BuildState:
    count, neighbours = search_graph.node_count, _either_way(search_graph)
    near_hub = (
        np.maximum(np.diff(search_graph.forward.first_out), np.diff(search_graph.backward.first_out)) > HUB_DEGREE
    )
    if near_hub.any():
        near_hub[neighbours.head[near_hub[neighbours.tail]]] = True
    swamp, level, members = np.full(count, FREE, np.int32), np.zeros(count, np.int32), np.zeros(count, np.uint32)
    counters = np.zeros(1, COUNTERS)
    return BuildState(
        search_graph.forward,
        search_graph.backward,
        neighbours,
        search_graph.symmetric,
        near_hub,
        swamp,
        level,
        members,
        counters,
    )


@inline
def arcs_of(arcs: Arcs, node: int) -> range:
    return range(arcs.first_out[node], arcs.first_out[node + 1])


@inline
def degree_of(arcs: Arcs, node: int) -> int:
    return np.int64(arcs.first_out[node + 1] - arcs.first_out[node])  # type: ignore[return-value]


@inline
def join_swamp(build: BuildState, node: int) -> None:
    """Add `node` to the swamp that is being formed."""
    counters = build.counters[0]
    build.swamp[node] = counters.swamps
    build.members[counters.members] = node
    counters.members += 1


@inline
def close_swamp(build: BuildState) -> None:
    counters = build.counters[0]
    build.level[counters.swamps] = counters.level
    counters.swamps += 1
