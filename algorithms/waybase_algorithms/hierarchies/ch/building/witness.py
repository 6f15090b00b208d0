"""Witness searches: a node's neighbours need a shortcut unless another path between them is as cheap.

A search that gives up only costs a needless shortcut, so each has a budget of edges to look at. It grows
with the number of shortcuts at stake, the square of the node's degree.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Flags, Int64s
from waybase_algorithms.hierarchies.ch.building.remaining_graph import IN, OUT, IndependentSet, RemainingGraph
from waybase_algorithms.hierarchies.ch.sparse_workspace import (
    SparseWorkspace,
    clear,
    nearest_cost,
    new_sparse_workspace,
    offer,
    settle_nearest,
)
from waybase_algorithms.jit.compiler import inline, kernel
from waybase_algorithms.search.state.workspace import NO_ARC, aligned_zeros

NO_TARGET = -1.0
DEGREE_OF_FULL_BUDGET = 20
MAX_OVERSPEND = 8  # a search passes over a node with more edges than this many budgets
EFFORT_PER_NODE = 8  # queueing a node takes about as long as looking at this many edges
TIE = 2.0**-48  # float sums as close as this stand for equal costs
TIE_BREAK = 2.0**-30  # relative to the via cost, and far above any rounding
MIN_TIE_BREAK = 1e-300


class WitnessSearch(NamedTuple):
    """One thread's workspace."""

    space: SparseWorkspace
    via_cost: Costs  # for a neighbour with no witness yet, the cost via the node; else NO_TARGET
    last_arc: Costs  # for each neighbour, the cost of its cheapest incoming arc from another node
    stretch: float  # 1 plus the relative rounding error that a witness is allowed
    effort: Int64s  # one number: the work so far, in edges looked at


def stretch_for_ties(sums_are_rounded: bool) -> float:
    return 1 + TIE if sums_are_rounded else 1.0


def new_witness_search(node_count: int, stretch: float) -> WitnessSearch:
    via_cost, effort = np.full(node_count, NO_TARGET), aligned_zeros(1, np.dtype(np.int64))
    return WitnessSearch(new_sparse_workspace(node_count), via_cost, np.empty(node_count), stretch, effort)


@inline
def _note_last_arcs(graph: RemainingGraph, work: WitnessSearch, node: int, budget: int) -> None:
    for own_edge in range(graph.first_out[node], graph.first_out[node + 1]):
        neighbour = graph.head[own_edge]
        start, stop = graph.first_out[neighbour], graph.first_out[neighbour + 1]
        cheapest = 0.0
        if stop - start <= budget:
            cheapest = np.inf
            for edge in range(start, stop):
                cheapest = min(cheapest, np.inf if graph.head[edge] == node else graph.cost[edge, IN])
        work.last_arc[neighbour] = cheapest


@inline
def _radius(graph: RemainingGraph, work: WitnessSearch, node: int) -> float:
    """How far the search must go to find the last node but one of any missing witness; negative if it can stop."""
    radius = NO_TARGET
    for edge in range(graph.first_out[node], graph.first_out[node + 1]):
        radius = max(radius, work.via_cost[graph.head[edge]] - work.last_arc[graph.head[edge]])
    return radius


@inline
def _set_targets(graph: RemainingGraph, work: WitnessSearch, node: int, edge_in: int) -> float:
    """Record the cost via `node` to each other neighbour, and return the highest."""
    is_symmetric, highest = graph.cost.shape[1] == 1, 0.0  # then one search serves a pair both ways
    for edge in range(edge_in + 1 if is_symmetric else graph.first_out[node], graph.first_out[node + 1]):
        cost = graph.cost[edge_in, IN] + graph.cost[edge, OUT]
        if edge != edge_in and cost < np.inf:
            work.via_cost[graph.head[edge]], highest = cost * work.stretch, max(highest, cost)
    return highest


@inline
def _follow_edges(
    graph: RemainingGraph, work: WitnessSearch, node: int, tail: int, so_far: float, radius: float
) -> float:
    """Relax the edges of `tail`, clear the targets that now have a witness, and return the new search radius."""
    for edge in range(np.uint64(graph.first_out[tail]), np.uint64(graph.first_out[tail + 1])):
        head, cost = graph.head[edge], so_far + graph.cost[edge, OUT]
        if cost <= work.via_cost[head]:
            set_the_radius = work.via_cost[head] - work.last_arc[head] >= radius
            work.via_cost[head] = NO_TARGET
            if set_the_radius:
                radius = _radius(graph, work, node)
        if (cost <= radius) & (cost < work.space.nodes[head].cost) & (head != node):
            offer(work.space, head, cost, NO_ARC)
    return radius


@inline
def _search(
    graph: RemainingGraph, independent: IndependentSet, work: WitnessSearch, node: int, edge_in: int, budget: int
) -> None:
    """Search from the head of `edge_in`, avoiding `node`. Neighbours that keep a `via_cost` need a shortcut."""
    # Two nodes contracted together could each be the other's witness, and both shortcuts would be lost. A tiny penalty
    # on paths through an earlier node of the set breaks such ties.
    penalty = max(_set_targets(graph, work, node, edge_in) * TIE_BREAK, MIN_TIE_BREAK)
    space, radius, spent = work.space, _radius(graph, work, node), 0
    clear(space)
    offer(space, graph.head[edge_in], 0.0, NO_ARC)
    while spent < budget and nearest_cost(space) <= radius:
        tail = settle_nearest(space)
        degree = graph.first_out[tail + 1] - graph.first_out[tail]
        if degree <= MAX_OVERSPEND * budget:
            so_far = space.nodes[tail].cost + penalty * (0 <= independent.position[tail] < independent.position[node])
            radius, spent = _follow_edges(graph, work, node, tail, so_far, radius), spent + degree
    work.effort[0] += spent + EFFORT_PER_NODE * space.state[0].reached


@inline
def _edge_quotient(graph: RemainingGraph, node: int, needed: Flags) -> float:
    """Edges added over edges removed by contracting `node`, plus the same ratio in original arcs."""
    first, degree = graph.first_out[node], graph.first_out[node + 1] - graph.first_out[node]
    added = added_hops = removed = removed_hops = 0.0
    for source in range(degree):
        hops = graph.hops[first + source]
        for direction in range(graph.cost.shape[1]):
            is_present = graph.cost[first + source, direction] < np.inf
            removed, removed_hops = removed + is_present, removed_hops + is_present * hops
        for target in range(degree):
            is_needed = needed[source * degree + target]
            added, added_hops = added + is_needed, added_hops + is_needed * (hops + graph.hops[first + target])
    return 2 * added / removed + added_hops / removed_hops if added else 0.0


@kernel
def find_shortcuts(
    graph: RemainingGraph,
    independent: IndependentSet,
    work: WitnessSearch,
    budget_scale: int,
    edge_quotient: Costs,
    first: int,
    stop: int,
) -> None:
    """Fill in `needed` and `edge_quotient` for the chosen nodes from `first` up to `stop`."""
    for position in range(first, stop):
        node, needed = independent.chosen[position], independent.needed[independent.first_pair[position] :]
        start, degree = graph.first_out[node], graph.first_out[node + 1] - graph.first_out[node]
        budget = budget_scale * min(degree, DEGREE_OF_FULL_BUDGET) ** 2
        _note_last_arcs(graph, work, node, budget)
        for source in range(degree):
            _search(graph, independent, work, node, start + source, budget)
            for target in range(degree):
                head = graph.head[start + target]
                needed[source * degree + target] = work.via_cost[head] >= 0
                work.via_cost[head] = NO_TARGET
        edge_quotient[node] = _edge_quotient(graph, node, needed)
        work.effort[0] += degree * degree
