"""The user's nodes that lie within a budget of some locations."""

import numpy as np

from waybase_algorithms.arrays import Costs, Int64s
from waybase_algorithms.graphs.edge_table import CLOSED
from waybase_algorithms.jit.compiler import kernel
from waybase_algorithms.locations.access import RoutingArrays, find_access, kernel_arrays
from waybase_algorithms.locations.routing_graph import Locations, RoutingGraph
from waybase_algorithms.many_to_many.dijkstra import ReachSearch, with_tolerance


def nodes_within(graph: RoutingGraph, search: ReachSearch, sources: Locations, budget: float) -> tuple[Int64s, Costs]:
    """The nodes that cost at most `budget` from the nearest source, and their costs, cheapest first."""
    if graph.is_plain(sources):
        return search.within(sources.node, budget)
    routing, layout = kernel_arrays(graph), graph.layout
    access = find_access(routing, sources, leaving=True)
    used = np.isfinite(access.seeds.cost)
    settled, cost = search.within(access.seeds.node[used], budget, access.seeds.cost[used])
    if not graph.has_turns:
        return settled, cost

    # Junctions are reached at their arrivals, and bends from the entry of their stretch or from a source on it.
    is_arrival = settled >= layout.first_arrival
    is_entry = (layout.first_entry <= settled) & (settled < layout.first_departure)
    stretches, on_arc = layout.stretches, access.arc != CLOSED
    entered = stretches.arcs[stretches.first[settled[is_entry] - layout.first_entry]]
    arcs = np.append(entered, access.arc[on_arc])
    at_head = np.append(cost[is_entry], np.zeros(on_arc.sum()))
    at_head += graph.base.forward.cost[arcs] * np.append(np.ones(len(entered)), 1 - access.fraction[on_arc])
    count = int((stretches.first[stretches.of_arc[arcs] + 1] - stretches.position[arcs]).sum())
    ahead, ahead_cost = np.empty(count, np.int64), np.empty(count)
    _follow_stretches(routing, arcs, at_head, ahead, ahead_cost)

    at_source = sources.node[~sources.along_edge]
    nodes = np.concatenate([at_source, graph.user_nodes(settled[is_arrival]), ahead])
    cost = np.concatenate([np.zeros(len(at_source)), cost[is_arrival], ahead_cost])
    order = np.argsort(cost, kind="stable")
    order = order[cost[order] <= with_tolerance(budget)]
    cheapest = order[np.sort(np.unique(nodes[order], return_index=True)[1])]
    return nodes[cheapest], np.minimum(cost[cheapest], budget)


@kernel
def _follow_stretches(routing: RoutingArrays, arcs: Int64s, at_head: Costs, nodes: Int64s, costs: Costs) -> None:
    """List the nodes from the head of each arc to the end of its stretch, with their costs."""
    stretches, size = routing.layout.stretches, 0
    for row in range(len(arcs)):
        start, cost = np.int64(stretches.position[arcs[row]]), at_head[row]
        for position in range(start, stretches.first[stretches.of_arc[arcs[row]] + 1]):
            arc = stretches.arcs[position]
            cost += routing.arcs.cost[arc] if position > start else 0.0
            nodes[size], costs[size] = routing.arcs.head[arc], cost
            size += 1
