"""A hierarchy as it is stored, and as searches read it.

Nodes are numbered by rank, 0 being the highest, so the nodes that every query visits lie together. Only the topology is
stored: each node's upward edges, and the middle node of each shortcut. Loading adds up the costs again from the true
lengths of the arcs. The core, if there is one, takes the first ranks, and its nodes list all edges among them.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Int32s, NamedArrays, UInt32s
from waybase_algorithms.graphs.lengths import ExactLengthArcs, exact_length_arcs, true_length
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.hierarchies.ch.building.contraction import contract
from waybase_algorithms.hierarchies.ch.building.remaining_graph import ARC
from waybase_algorithms.hierarchies.ch.top_table import pack_top_table
from waybase_algorithms.hierarchies.ch.unpacking import pack_shortcuts
from waybase_algorithms.hierarchies.ch.upward_graph import DOWN, UP
from waybase_algorithms.jit.compiler import inline, kernel
from waybase_algorithms.parallel import Progress
from waybase_algorithms.stored import StoredIndex


class Topology(NamedTuple):
    node: UInt32s  # the graph's number for each rank
    first_up: UInt32s
    head: UInt32s
    middle: Int32s  # [edge, direction], with one direction on a symmetric graph


@inline
def _find(first_out: UInt32s, head: UInt32s, tail: int, wanted: int) -> int:
    """The first of the sorted edges or arcs of `tail` that leads to `wanted`."""
    low, high = np.int64(first_out[tail]), np.int64(first_out[tail + 1])
    while low < high:
        half = (low + high) >> 1
        low, high = (half + 1, high) if head[half] < wanted else (low, half)
    return low  # type: ignore[return-value]


@kernel
def _resolve_ch_arcs(topology: Topology, graph: ExactLengthArcs, cost: Costs, halves: Int32s) -> None:
    """From the bottom up, find the two CH arcs of each shortcut, or else the graph's arc, and add up the costs."""
    for node in range(len(topology.node) - 1, -1, -1):
        for ch_arc in range(2 * topology.first_up[node], 2 * topology.first_up[node + 1]):
            edge, direction = ch_arc >> 1, ch_arc & 1
            above, middle = topology.head[edge], topology.middle[edge, -direction]
            tail, head = node if direction == UP else above, above if direction == UP else node
            if middle == ARC:
                arc = _find(graph.arcs.first_out, graph.arcs.head, topology.node[tail], topology.node[head])
                halves[ch_arc, 0], cost[direction, edge] = arc, true_length(graph, arc)
            elif middle >= 0:
                down = _find(topology.first_up, topology.head, middle, tail)
                up = _find(topology.first_up, topology.head, middle, head)
                halves[ch_arc, 0], halves[ch_arc, 1] = 2 * down + DOWN, 2 * up + UP
                cost[direction, edge] = cost[DOWN, down] + cost[UP, up]


def resolve_ch_arcs(search_graph: SearchGraph, topology: Topology) -> tuple[Costs, Int32s]:
    """Return the costs as [direction, edge], and the halves of each CH arc.

    The halves are two CH arcs for a shortcut, the graph's arc and -1 for an original arc, or -1 twice if it is absent.
    """
    cost, halves = np.full((2, len(topology.head)), np.inf), np.full((2 * len(topology.head), 2), -1, np.int32)
    _resolve_ch_arcs(topology, exact_length_arcs(search_graph), cost, halves)
    return cost, halves


def topology_of(arrays: NamedArrays) -> Topology:
    return Topology(*(arrays[field] for field in Topology._fields))


def build_hierarchy(search_graph: SearchGraph, progress: Progress, *, effort: float, threads: int) -> StoredIndex:
    arrays = contract(search_graph, progress, threads, effort)
    shortcuts = int((arrays["middle"] >= 0).sum())
    return StoredIndex(arrays=arrays, facts={"shortcuts": shortcuts, "core_nodes": int(arrays["core_size"])})


def load_hierarchy(search_graph: SearchGraph, stored: StoredIndex) -> NamedArrays:
    topology = topology_of(stored.arrays)
    cost, halves = resolve_ch_arcs(search_graph, topology)
    rank = np.empty(search_graph.node_count, np.uint32)
    rank[topology.node] = np.arange(search_graph.node_count)
    tail = np.repeat(np.arange(search_graph.node_count, dtype=np.uint32), np.diff(topology.first_up))
    index: NamedArrays = stored.arrays | {"rank": rank, "tail": tail, "cost": cost[: topology.middle.shape[1]]}
    return index | pack_top_table(index) | pack_shortcuts(halves, search_graph)
