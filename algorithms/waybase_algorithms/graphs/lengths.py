"""The true lengths of arcs, for answers that are added up without a path. Arcs themselves hold a rounded √2."""

import math
from typing import NamedTuple

from waybase_algorithms.arrays import Int32s
from waybase_algorithms.graphs.arcs import Arcs
from waybase_algorithms.graphs.geometry.geometric_bound import NO_BOUND
from waybase_algorithms.graphs.moves import ROUNDED_DIAGONAL
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import inline


class ExactLengthArcs(NamedTuple):
    arcs: Arcs
    cells: Int32s  # on a map with diagonals, each node's x and y; else empty


def exact_length_arcs(search_graph: SearchGraph, backward: bool = False) -> ExactLengthArcs:
    geometry = search_graph.geometry if search_graph.moves == 8 else NO_BOUND
    return ExactLengthArcs(search_graph.backward if backward else search_graph.forward, geometry.cells)


@inline
def true_length(graph: ExactLengthArcs, arc: int) -> float:
    arcs, cells = graph.arcs, graph.cells
    if len(cells):
        tail, head = arcs.tail[arc], arcs.head[arc]
        if (cells[tail, 0] != cells[head, 0]) & (cells[tail, 1] != cells[head, 1]):
            return arcs.cost[arc] / ROUNDED_DIAGONAL * math.sqrt(2)
    return arcs.cost[arc]
