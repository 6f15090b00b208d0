"""Witness searches: a node's neighbours need a shortcut unless another path between them is as cheap.

A search that gives up only costs a needless shortcut, so each has a budget of edges to look at. It grows
with the number of shortcuts at stake, the square of the node's degree.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Flags, Ids
from waybase_algorithms.hierarchies.ch.remaining_graph import IN, OUT, Remainder, Round
from waybase_algorithms.hierarchies.ch.sparse_workspace import (
    Frontier,
    clear,
    nearest_cost,
    new_frontier,
    offer,
    take_nearest,
)
from waybase_algorithms.jit.compiler import kernel, step
from waybase_algorithms.search.workspace import NO_ARC, aligned_zeros

UNWANTED = -1.0
DEGREE_OF_FULL_BUDGET = 20
MAX_OVERSPEND = 8  # a search passes over a node with more edges than this many budgets
EFFORT_OF_A_NODE = 8  # queueing a node takes about as long as looking at this many edges
TIE = 2.0**-48  # float sums as close as this stand for equal costs
TOLL = 2.0**-30  # relative; far above any rounding
SMALLEST_TOLL = 1e-300


class Witnesses(NamedTuple):
    """One thread's workspace."""

    frontier: Frontier
    to_beat: Costs  # for a neighbour with no witness yet, the cost by way of the node; else UNWANTED
    last_leg: Costs  # for each neighbour, its cheapest way in from elsewhere
    stretch: float  # 1 and the rounding to forgive
    effort: Ids  # one number: the work so far, in edges looked at


def stretch_for_ties(sums_are_rounded: bool) -> float:
    return 1 + TIE if sums_are_rounded else 1.0


def new_witnesses(node_count: int, stretch: float) -> Witnesses:
    to_beat, effort = np.full(node_count, UNWANTED), aligned_zeros(1, np.dtype(np.int64))
    return Witnesses(new_frontier(node_count), to_beat, np.empty(node_count), stretch, effort)


@step
def _note_last_legs(graph: Remainder, work: Witnesses, node: int, budget: int) -> None:
    for own_edge in range(graph.first_out[node], graph.first_out[node + 1]):
        neighbour = graph.head[own_edge]
        start, stop = graph.first_out[neighbour], graph.first_out[neighbour + 1]
        cheapest = 0.0
        if stop - start <= budget:
            cheapest = np.inf
            for edge in range(start, stop):
                cheapest = min(cheapest, np.inf if graph.head[edge] == node else graph.cost[edge, IN])
        work.last_leg[neighbour] = cheapest


@step
def _radius(graph: Remainder, work: Witnesses, node: int) -> float:
    """The farthest that the last node but one of a missing witness can be; negative if none can be found."""
    radius = UNWANTED
    for edge in range(graph.first_out[node], graph.first_out[node + 1]):
        radius = max(radius, work.to_beat[graph.head[edge]] - work.last_leg[graph.head[edge]])
    return radius


@step
def _set_targets(graph: Remainder, work: Witnesses, node: int, edge_in: int) -> float:
    """Note the cost by way of `node` to each other neighbour, and give the dearest."""
    is_symmetric, dearest = graph.cost.shape[1] == 1, 0.0  # then one search serves a pair both ways
    for edge in range(edge_in + 1 if is_symmetric else graph.first_out[node], graph.first_out[node + 1]):
        cost = graph.cost[edge_in, IN] + graph.cost[edge, OUT]
        if edge != edge_in and cost < np.inf:
            work.to_beat[graph.head[edge]], dearest = cost * work.stretch, max(dearest, cost)
    return dearest


@step
def _follow_edges(graph: Remainder, work: Witnesses, node: int, tail: int, so_far: float, radius: float) -> float:
    """Strike out the targets that `tail` is a witness for, and give the radius that is left."""
    for edge in range(np.uint64(graph.first_out[tail]), np.uint64(graph.first_out[tail + 1])):
        head, cost = graph.head[edge], so_far + graph.cost[edge, OUT]
        if cost <= work.to_beat[head]:
            set_the_radius = work.to_beat[head] - work.last_leg[head] >= radius
            work.to_beat[head] = UNWANTED
            if set_the_radius:
                radius = _radius(graph, work, node)
        if (cost <= radius) & (cost < work.frontier.nodes[head].cost) & (head != node):
            offer(work.frontier, head, cost, NO_ARC)
    return radius


@step
def _search(graph: Remainder, leaving: Round, work: Witnesses, node: int, edge_in: int, budget: int) -> None:
    """Search round `node` from the head of `edge_in`. The neighbours left with a cost to beat need a shortcut."""
    # Two nodes of a round must not be each other's witness, so a path over an earlier one pays a toll.
    toll = max(_set_targets(graph, work, node, edge_in) * TOLL, SMALLEST_TOLL)
    frontier, radius, spent = work.frontier, _radius(graph, work, node), 0
    clear(frontier)
    offer(frontier, graph.head[edge_in], 0.0, NO_ARC)
    while spent < budget and nearest_cost(frontier) <= radius:
        tail = take_nearest(frontier)
        degree = graph.first_out[tail + 1] - graph.first_out[tail]
        if degree <= MAX_OVERSPEND * budget:
            so_far = frontier.nodes[tail].cost + toll * (0 <= leaving.turn[tail] < leaving.turn[node])
            radius, spent = _follow_edges(graph, work, node, tail, so_far, radius), spent + degree
    work.effort[0] += spent + EFFORT_OF_A_NODE * frontier.state[0].reached


@step
def _growth(graph: Remainder, node: int, needed: Flags) -> float:
    """What contracting a node adds for what it removes, counted in edges and in the arcs that they stand for."""
    first, degree = graph.first_out[node], graph.first_out[node + 1] - graph.first_out[node]
    added = added_hops = removed = removed_hops = 0.0
    for source in range(degree):
        hops = graph.hops[first + source]
        for way in range(graph.cost.shape[1]):
            is_present = graph.cost[first + source, way] < np.inf
            removed, removed_hops = removed + is_present, removed_hops + is_present * hops
        for target in range(degree):
            is_needed = needed[source * degree + target]
            added, added_hops = added + is_needed, added_hops + is_needed * (hops + graph.hops[first + target])
    return 2 * added / removed + added_hops / removed_hops if added else 0.0


@kernel
def find_shortcuts(
    graph: Remainder, leaving: Round, work: Witnesses, patience: int, growth: Costs, first: int, stop: int
) -> None:
    """Fill in `needed` and `growth` for the chosen nodes from `first` up to `stop`."""
    for turn in range(first, stop):
        node, needed = leaving.chosen[turn], leaving.needed[leaving.first_pair[turn] :]
        start, degree = graph.first_out[node], graph.first_out[node + 1] - graph.first_out[node]
        budget = patience * min(degree, DEGREE_OF_FULL_BUDGET) ** 2
        _note_last_legs(graph, work, node, budget)
        for source in range(degree):
            _search(graph, leaving, work, node, start + source, budget)
            for target in range(degree):
                head = graph.head[start + target]
                needed[source * degree + target] = work.to_beat[head] >= 0
                work.to_beat[head] = UNWANTED
        growth[node] = _growth(graph, node, needed)
        work.effort[0] += degree * degree
