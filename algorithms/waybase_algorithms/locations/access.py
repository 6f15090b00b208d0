"""How a location is joined to the searched graph.

A route leaves a point along an edge in either direction, and has no choice until the end of that stretch. So a point
becomes two seeds: the nodes at the ends of the two stretches, each with the cost of getting there. Arriving is the
mirror image. On a graph without turns every arc is a stretch of its own. A bend is treated as a point at the very start
of an edge that leaves it.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Int64s
from waybase_algorithms.graphs.arcs import Arcs
from waybase_algorithms.graphs.edge_table import CLOSED, EdgeTable
from waybase_algorithms.jit.compiler import inline, kernel
from waybase_algorithms.locations.routing_graph import Locations, RoutingGraph
from waybase_algorithms.search.engine import Seeds
from waybase_algorithms.turns.turn_graph import BEND, TurnLayout


class RoutingArrays(NamedTuple):
    """What this package's kernels read of a `RoutingGraph`."""

    arcs: Arcs
    edges: EdgeTable
    searched_arcs: Arcs
    layout: TurnLayout
    has_turns: bool


class Access(NamedTuple):
    """For each location, up to two ways to leave it or to reach it. All arrays are [location, direction]."""

    seeds: Seeds
    arc: Int64s  # on which the location lies; CLOSED if the seed is the location itself, or is unused
    fraction: Costs  # of that arc which lies before the location


def kernel_arrays(graph: RoutingGraph) -> RoutingArrays:
    return RoutingArrays(graph.base.forward, graph.base.edges, graph.searched.forward, graph.layout, graph.has_turns)


@inline
def _seed_on_arc(routing: RoutingArrays, arc: int, fraction: float, leaving: bool) -> tuple[int, float]:
    part = (1 - fraction if leaving else fraction) * routing.arcs.cost[arc]
    if not routing.has_turns:
        return np.int64(routing.arcs.head[arc] if leaving else routing.arcs.tail[arc]), part  # type: ignore[return-value]
    stretches = routing.layout.stretches
    if leaving:
        return np.int64(stretches.of_arc[arc]), part + stretches.cost_after[arc]  # type: ignore[return-value]
    return routing.layout.first_entry + np.int64(stretches.of_arc[arc]), stretches.cost_before[arc] + part  # type: ignore[return-value]


@kernel
def _fill_access(routing: RoutingArrays, locations: Locations, leaving: bool, access: Access) -> None:
    layout, seeds = routing.layout, access.seeds
    for row in range(len(locations.node)):
        node, fractions = locations.node[row], (0.0, 0.0)
        along = against = np.int64(CLOSED)
        if len(locations.arcs):
            along, against = locations.arcs[row, 0], locations.arcs[row, 1]
            fractions = locations.fraction[row, 0], locations.fraction[row, 1]
        is_node = along == CLOSED and against == CLOSED
        if is_node and routing.has_turns and layout.junction[node] == BEND:
            is_node, along, fractions = False, np.int64(routing.arcs.first_out[node]), (0.0, 1.0)
            directed_edge = np.int64(routing.edges.of_arc[along])
            against = np.int64(routing.edges.arcs[directed_edge >> 1, 1 - (directed_edge & 1)])
        for direction in range(2):
            arc, before = against if direction else along, fractions[direction]
            access.arc[row, direction], access.fraction[row, direction] = arc, before
            seeds.node[row, direction], seeds.cost[row, direction] = 0, np.inf
            if arc != CLOSED:
                seeds.node[row, direction], seeds.cost[row, direction] = _seed_on_arc(
                    routing, int(arc), before, leaving
                )
        if is_node:
            if routing.has_turns:
                node = (layout.first_departure if leaving else layout.first_arrival) + layout.junction[node]
            seeds.node[row, 0], seeds.cost[row, 0] = node, 0.0


def find_access(routing: RoutingArrays, locations: Locations, *, leaving: bool) -> Access:
    shape = len(locations.node), 2
    access = Access(Seeds(np.empty(shape, np.int64), np.empty(shape)), np.empty(shape, np.int64), np.empty(shape))
    _fill_access(routing, locations._replace(node=np.ascontiguousarray(locations.node)), leaving, access)
    return access


@inline
def cost_along_stretch(routing: RoutingArrays, first: int, start: float, last: int, end: float) -> float:
    """The cost from a fraction of one arc to a fraction of another, if the second lies ahead on the same stretch."""
    cost, stretches = routing.arcs.cost, routing.layout.stretches
    if first == CLOSED or last == CLOSED:
        return np.inf
    if first == last:
        return (end - start) * cost[first] if start <= end else np.inf
    if not routing.has_turns or stretches.of_arc[first] != stretches.of_arc[last]:
        return np.inf
    if stretches.position[first] > stretches.position[last]:
        return np.inf
    total = (1 - start) * cost[first]
    for position in range(stretches.position[first] + 1, stretches.position[last]):
        total += cost[stretches.arcs[position]]
    return total + end * cost[last]


@inline
def direct_cost(
    routing: RoutingArrays, sources: Access, source: int, targets: Access, target: int
) -> tuple[float, int, int]:
    """The cheapest route that passes no junction, with its direction at each end. No search would find it."""
    best, out, into = np.inf, 0, 0
    for leaving in range(2):
        first, start = sources.arc[source, leaving], sources.fraction[source, leaving]
        for arriving in range(2):
            last, end = targets.arc[target, arriving], targets.fraction[target, arriving]
            cost = cost_along_stretch(routing, first, start, last, end)
            if cost < best:
                best, out, into = cost, leaving, arriving
    return best, out, into
