"""The state of a build: which nodes are in which swamp so far.

Swamps are numbered as they are found. Those of lower levels are gone from the graph. Those of the current level are
still there, but a detour may only use the ones that it starts or ends in: that is what makes a level modular.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Flags, Int32s, Records, UInt32s
from waybase_algorithms.graphs.arcs import Arcs, sorted_arcs
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import step
from waybase_algorithms.partition.undirected_graph import Skeleton

FREE = 2**31 - 1  # the label of a node that is in no swamp
CANDIDATE = FREE - 1  # the label of a node in the set that is being tried
HUB_DEGREE = 256  # checking the pairs round a node with more arcs would take quadratic time

TALLY = np.dtype(
    [
        ("level", "i8"),
        ("first_of_level", "i8"),  # swamps with lower numbers are gone
        ("swamps", "i8"),
        ("members", "i8"),
        ("effort", "i8"),  # roughly, the arcs looked at
    ]
)


class Survey(NamedTuple):
    forward: Arcs
    backward: Arcs
    around: Arcs  # to each neighbour, whichever way the arc runs
    symmetric: bool
    near_hub: Flags  # such a node joins a swamp only as a dead end
    swamp: Int32s  # each node's
    level: Int32s  # each swamp's
    members: UInt32s  # the nodes in swamps, in the order that they joined
    tally: Records  # one record


def _either_way(search_graph: SearchGraph) -> Arcs:
    if search_graph.symmetric:
        return search_graph.forward
    edges = Skeleton.of(search_graph)
    tail, head = np.append(edges.first, edges.second), np.append(edges.second, edges.first)
    return sorted_arcs(search_graph.node_count, tail, head, np.zeros(len(tail)))[0]


def new_survey(search_graph: SearchGraph) -> Survey:
    count, around = search_graph.node_count, _either_way(search_graph)
    near_hub = (
        np.maximum(np.diff(search_graph.forward.first_out), np.diff(search_graph.backward.first_out)) > HUB_DEGREE
    )
    if near_hub.any():
        near_hub[around.head[near_hub[around.tail]]] = True
    swamp, level, members = np.full(count, FREE, np.int32), np.zeros(count, np.int32), np.zeros(count, np.uint32)
    tally = np.zeros(1, TALLY)
    return Survey(
        search_graph.forward,
        search_graph.backward,
        around,
        search_graph.symmetric,
        near_hub,
        swamp,
        level,
        members,
        tally,
    )


@step
def arcs_of(arcs: Arcs, node: int) -> range:
    return range(arcs.first_out[node], arcs.first_out[node + 1])


@step
def degree_of(arcs: Arcs, node: int) -> int:
    return np.int64(arcs.first_out[node + 1] - arcs.first_out[node])  # type: ignore[return-value]


@step
def join_swamp(survey: Survey, node: int) -> None:
    """Add `node` to the swamp that is being formed."""
    tally = survey.tally[0]
    survey.swamp[node] = tally.swamps
    survey.members[tally.members] = node
    tally.members += 1


@step
def close_swamp(survey: Survey) -> None:
    tally = survey.tally[0]
    survey.level[tally.swamps] = tally.level
    tally.swamps += 1
