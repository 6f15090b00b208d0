"""Sweeps that need no index: Dijkstra's algorithm on true lengths, stopped as soon as the question is answered."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Flags, Ids
from waybase_algorithms.graphs.geometric_bound import NO_BOUND, GeometricBound
from waybase_algorithms.graphs.lengths import ExactLengthArcs, exact_length_arcs, true_length
from waybase_algorithms.graphs.search_graph import ROUNDING_TOLERANCE, SearchGraph
from waybase_algorithms.jit.compiler import kernel, step
from waybase_algorithms.parallel import Worker
from waybase_algorithms.search.loop import begin, relax, settle_next
from waybase_algorithms.search.workspace import NO_ARC, NO_NODE, Workspace, new_workspace


class Sweep(NamedTuple):
    graph: ExactLengthArcs
    blind: GeometricBound
    work: Workspace
    nodes: Ids  # those settled, by rising cost
    costs: Costs


def _new_sweep(search_graph: SearchGraph, backward: bool = False) -> Sweep:
    count = search_graph.node_count
    work = new_workspace(count, buckets_per_cost=search_graph.buckets_per_cost)
    return Sweep(exact_length_arcs(search_graph, backward), NO_BOUND, work, np.empty(count, np.int64), np.empty(count))


@step
def _follow_arcs(sweep: Sweep, node: int, cost: float) -> None:
    arcs = sweep.graph.arcs
    for arc in range(arcs.first_out[node], arcs.first_out[node + 1]):
        relax(sweep.work, sweep.blind, arcs.head[arc], cost + true_length(sweep.graph, arc), NO_ARC, NO_NODE)


@kernel
def _settle(sweep: Sweep, sources: Ids, budget: float, is_target: Flags, target_count: int) -> int:
    """Settle nodes until the budget or the last target, if there are any, and count them."""
    work, count = sweep.work, 0
    begin(work)
    for place in range(len(sources)):
        relax(work, sweep.blind, sources[place], 0.0, NO_ARC, NO_NODE)
    while work.state[0].size > 0:
        node = settle_next(work)
        cost = work.nodes[node].g
        if cost > budget:
            break
        sweep.nodes[count], sweep.costs[count] = node, cost
        count += 1
        if target_count and is_target[node]:
            target_count -= 1
            if target_count == 0:
                break
        _follow_arcs(sweep, node, cost)
    return count


class Reach:
    """Finds what lies within a budget, in time that depends on what it finds. Threads may share it."""

    def __init__(self, search_graph: SearchGraph) -> None:
        self._search_graph = search_graph
        self._tolerance = ROUNDING_TOLERANCE if search_graph.moves == 8 else search_graph.tolerance
        self._idle: list[Sweep] = []

    def within(self, sources: Ids, budget: float) -> tuple[Ids, Costs]:
        """The nodes that cost at most `budget` from the nearest source, and their costs, cheapest first."""
        try:
            sweep = self._idle.pop()
        except IndexError:
            sweep = _new_sweep(self._search_graph)
        budget = float(budget)
        # 0.1 + 0.2 is within a budget of 0.3, although its float sum is not.
        count = _settle(sweep, np.array(sources, np.int64), budget * (1 + self._tolerance), np.zeros(0, bool), 0)
        found = sweep.nodes[:count].copy(), np.minimum(sweep.costs[:count], budget)
        self._idle.append(sweep)
        return found


def dijkstra_rows(
    search_graph: SearchGraph, backward: bool, sources: Ids, targets: Ids, table: Costs
) -> Callable[[int], Worker]:
    """Workers that fill one row of `table` with each search."""
    is_target = np.zeros(search_graph.node_count, bool)
    is_target[targets] = True
    targets_in = np.bincount(search_graph.component[is_target], minlength=search_graph.component.max() + 1)

    def fill(sweep: Sweep, first: int, stop: int) -> None:
        records, state = sweep.work.nodes, sweep.work.state
        for row in range(first, stop):
            if target_count := int(targets_in[search_graph.component[sources[row]]]):
                _settle(sweep, sources[row : row + 1], np.inf, is_target, target_count)
                table[row] = np.where(records["stamp"][targets] == state["stamp"], records["g"][targets], np.inf)

    return lambda _: functools.partial(fill, _new_sweep(search_graph, backward))
