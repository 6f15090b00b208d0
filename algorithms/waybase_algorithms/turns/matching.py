"""From turns as users give them, by edge ids, to the arcs that a route would follow through them."""

import numpy as np

from waybase_algorithms.arrays import Costs, offsets
from waybase_algorithms.graphs.edge_table import CLOSED
from waybase_algorithms.graphs.model import Turns
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.stored import Ragged


def turn_arcs(graph: SearchGraph, turns: Turns) -> tuple[Ragged, Costs]:
    """The arcs and the cost of each turn that can be travelled. One that needs a closed direction is left out.

    Both directions of a loop fit a turn that names it. One of its open arcs stands for both.
    """
    edges, first, length = graph.edges, turns.edges.first[:-1], np.diff(turns.edges.first)
    edge = np.searchsorted(edges.ids, turns.edges.values)
    arcs = np.full(len(edge), CLOSED, np.int64)
    # Each turn is followed from the far end of its first edge.
    source, target = edges.ends[edge[first]].T
    node = np.where(target == graph.positions(turns.via), source, target)
    for step in range(int(length.max(initial=0))):
        going = np.flatnonzero(length > step)
        current = edge[first[going] + step]
        (source, target), (along, against) = edges.ends[current].T, edges.arcs[current].T
        is_along = (source == node[going]) & ((source != target) | (along != CLOSED))
        arcs[first[going] + step] = np.where(is_along, along, against)
        node[going] = np.where(is_along, target, source)
    is_open = np.minimum.reduceat(arcs, first) != CLOSED
    return Ragged(offsets(length[is_open]), arcs[np.repeat(is_open, length)]), turns.cost[is_open]
