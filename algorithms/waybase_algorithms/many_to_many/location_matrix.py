"""The cost from each of some locations to each of some others."""

from collections.abc import Callable

import numpy as np

from waybase_algorithms.arrays import Costs, Int64s
from waybase_algorithms.jit.compiler import kernel
from waybase_algorithms.locations.access import Access, RoutingArrays, direct_cost, find_access, kernel_arrays
from waybase_algorithms.locations.routing_graph import Locations, RoutingGraph

PAIRS_PER_BLOCK = 16_000_000  # each needs up to four costs between seeds


def location_matrix(
    graph: RoutingGraph, sources: Locations, targets: Locations, measure: Callable[[Int64s, Int64s], Costs]
) -> Costs:
    """The costs as [source, target]. `measure` gives such a matrix between nodes of the searched graph."""
    if graph.is_plain(sources, targets):
        return measure(sources.node, targets.node)
    routing, table = kernel_arrays(graph), np.empty((len(sources.node), len(targets.node)))
    into = find_access(routing, targets, leaving=False)
    ends, columns = _distinct_seeds(into)
    block = max(1, PAIRS_PER_BLOCK // max(len(targets.node), 1))
    for first in range(0, len(table) if table.size else 0, block):
        out = find_access(routing, sources.take(slice(first, first + block)), leaving=True)
        starts, rows = _distinct_seeds(out)
        _combine(routing, out, rows, into, columns, measure(starts, ends), table[first : first + block])
    return table


def _distinct_seeds(access: Access) -> tuple[Int64s, Int64s]:
    """The nodes that are used as seeds, and where each seed is among them. An unused seed costs inf wherever it is."""
    used, index = np.isfinite(access.seeds.cost), np.zeros(access.arc.shape, np.int64)
    nodes, index[used] = np.unique(access.seeds.node[used], return_inverse=True)
    return nodes, index


@kernel
def _combine(
    routing: RoutingArrays, out: Access, rows: Int64s, into: Access, columns: Int64s, between: Costs, table: Costs
) -> None:
    for source in range(table.shape[0]):
        for target in range(table.shape[1]):
            best = direct_cost(routing, out, source, into, target)[0]
            for leaving in range(2):
                for arriving in range(2):
                    middle = between[rows[source, leaving], columns[target, arriving]]
                    best = min(best, out.seeds.cost[source, leaving] + middle + into.seeds.cost[target, arriving])
            table[source, target] = best
