"""The true lengths of arcs, for answers that are added up without a path. Arcs themselves hold a rounded √2."""

import math
from typing import NamedTuple

from waybase_algorithms.arrays import Labels
from waybase_algorithms.graphs.arcs import Arcs
from waybase_algorithms.graphs.geometric_bound import NO_GEOMETRY
from waybase_algorithms.graphs.moves import ROUNDED_DIAGONAL
from waybase_algorithms.graphs.search_graph import Network
from waybase_algorithms.jit.compiler import step


class TrueArcs(NamedTuple):
    arcs: Arcs
    cells: Labels  # on a map with diagonals, each node's x and y; else empty


def true_arcs(network: Network, backward: bool = False) -> TrueArcs:
    geometry = network.geometry if network.moves == 8 else NO_GEOMETRY
    return TrueArcs(network.backward if backward else network.forward, geometry.cells)


@step
def true_length(graph: TrueArcs, arc: int) -> float:
    arcs, cells = graph.arcs, graph.cells
    if len(cells):
        tail, head = arcs.tail[arc], arcs.head[arc]
        if (cells[tail, 0] != cells[head, 0]) & (cells[tail, 1] != cells[head, 1]):
            return arcs.cost[arc] / ROUNDED_DIAGONAL * math.sqrt(2)
    return arcs.cost[arc]
