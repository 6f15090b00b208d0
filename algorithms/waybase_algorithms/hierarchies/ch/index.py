"""A hierarchy as it is stored, and as searches read it.

Nodes are numbered by rank, 0 being the highest, so the nodes that every query visits lie together. Only the shape is
stored: each node's edges upwards, and the node that each shortcut passes over. The costs are added up again from the
true lengths of the arcs. The core, if there is one, takes the first ranks, and its nodes list all edges among them.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Int32s, NamedArrays, UInt32s
from waybase_algorithms.graphs.lengths import ExactLengthArcs, exact_length_arcs, true_length
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.hierarchies.ch.contraction import contract
from waybase_algorithms.hierarchies.ch.remaining_graph import ARC
from waybase_algorithms.hierarchies.ch.top_table import pack_summit
from waybase_algorithms.hierarchies.ch.unpacking import pack_shortcuts
from waybase_algorithms.hierarchies.ch.upward import DOWN, UP
from waybase_algorithms.jit.compiler import kernel, step
from waybase_algorithms.parallel import Progress
from waybase_algorithms.stored import StoredIndex


class Shape(NamedTuple):
    node: UInt32s  # the network's number for each rank
    first_up: UInt32s
    head: UInt32s
    middle: Int32s  # [edge, way], with one way on a symmetric graph


@step
def _find(first_out: UInt32s, head: UInt32s, tail: int, wanted: int) -> int:
    """The first of the sorted edges or arcs of `tail` that leads to `wanted`."""
    low, high = np.int64(first_out[tail]), np.int64(first_out[tail + 1])
    while low < high:
        half = (low + high) >> 1
        low, high = (half + 1, high) if head[half] < wanted else (low, half)
    return low  # type: ignore[return-value]


@kernel
def _resolve_links(shape: Shape, graph: ExactLengthArcs, cost: Costs, halves: Int32s) -> None:
    """From the bottom up, find the two links that make each shortcut, or else the arc, and add up their costs."""
    for node in range(len(shape.node) - 1, -1, -1):
        for link in range(2 * shape.first_up[node], 2 * shape.first_up[node + 1]):
            edge, way = link >> 1, link & 1
            above, middle = shape.head[edge], shape.middle[edge, -way]
            tail, head = node if way == UP else above, above if way == UP else node
            if middle == ARC:
                arc = _find(graph.arcs.first_out, graph.arcs.head, shape.node[tail], shape.node[head])
                halves[link, 0], cost[way, edge] = arc, true_length(graph, arc)
            elif middle >= 0:
                down = _find(shape.first_up, shape.head, middle, tail)
                up = _find(shape.first_up, shape.head, middle, head)
                halves[link, 0], halves[link, 1] = 2 * down + DOWN, 2 * up + UP
                cost[way, edge] = cost[DOWN, down] + cost[UP, up]


def resolve_links(search_graph: SearchGraph, shape: Shape) -> tuple[Costs, Int32s]:
    """The costs as [way, edge], and for each link its two halves, or its arc and -1, or -1 twice if it is absent."""
    cost, halves = np.full((2, len(shape.head)), np.inf), np.full((2 * len(shape.head), 2), -1, np.int32)
    _resolve_links(shape, exact_length_arcs(search_graph), cost, halves)
    return cost, halves


def shape_of(arrays: NamedArrays) -> Shape:
    return Shape(*(arrays[field] for field in Shape._fields))


def build_hierarchy(search_graph: SearchGraph, progress: Progress, *, effort: float, threads: int) -> StoredIndex:
    arrays = contract(search_graph, progress, threads, effort)
    shortcuts = int((arrays["middle"] >= 0).sum())
    return StoredIndex(arrays=arrays, facts={"shortcuts": shortcuts, "core_nodes": int(arrays["core_size"])})


def restore_hierarchy(search_graph: SearchGraph, stored: StoredIndex) -> NamedArrays:
    shape = shape_of(stored.arrays)
    cost, halves = resolve_links(search_graph, shape)
    rank = np.empty(search_graph.node_count, np.uint32)
    rank[shape.node] = np.arange(search_graph.node_count)
    tail = np.repeat(np.arange(search_graph.node_count, dtype=np.uint32), np.diff(shape.first_up))
    index: NamedArrays = stored.arrays | {"rank": rank, "tail": tail, "cost": cost[: shape.middle.shape[1]]}
    return index | pack_summit(index) | pack_shortcuts(halves, search_graph)
