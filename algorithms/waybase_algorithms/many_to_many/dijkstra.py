"""One-to-many searches with no index: Dijkstra's algorithm on true lengths, stopped as early as possible."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Flags, Int64s
from waybase_algorithms.graphs.geometry.geometric_bound import NO_BOUND, GeometricBound
from waybase_algorithms.graphs.lengths import ExactLengthArcs, exact_length_arcs, true_length
from waybase_algorithms.graphs.search_graph import ROUNDING_TOLERANCE, SearchGraph
from waybase_algorithms.jit.compiler import inline, kernel
from waybase_algorithms.parallel import Worker
from waybase_algorithms.search.loop import begin, relax, settle_next
from waybase_algorithms.search.state.workspace import NO_ARC, NO_NODE, Workspace, new_workspace


class OneToMany(NamedTuple):
    graph: ExactLengthArcs
    no_bound: GeometricBound
    work: Workspace
    nodes: Int64s  # the settled nodes, by rising cost
    costs: Costs


def _new_search(search_graph: SearchGraph, backward: bool = False, *, buckets: bool = True) -> OneToMany:
    count = search_graph.node_count
    work = new_workspace(count, buckets_per_cost=search_graph.buckets_per_cost if buckets else 0.0)
    return OneToMany(
        exact_length_arcs(search_graph, backward), NO_BOUND, work, np.empty(count, np.int64), np.empty(count)
    )


@inline
def _follow_arcs(search: OneToMany, node: int, cost: float) -> None:
    arcs = search.graph.arcs
    for arc in range(arcs.first_out[node], arcs.first_out[node + 1]):
        relax(search.work, search.no_bound, arcs.head[arc], cost + true_length(search.graph, arc), NO_ARC, NO_NODE)


@kernel
def _settle(
    search: OneToMany, sources: Int64s, start: Costs, budget: float, is_target: Flags, target_count: int
) -> int:
    """Settle nodes until the budget is passed or `target_count` targets are settled. Return the number settled."""
    work, count = search.work, 0
    begin(work)
    for position in range(len(sources)):
        relax(work, search.no_bound, sources[position], start[position], NO_ARC, NO_NODE)
    while work.state[0].size > 0:
        node = settle_next(work)
        cost = work.nodes[node].g
        if cost > budget:
            break
        search.nodes[count], search.costs[count] = node, cost
        count += 1
        if target_count and is_target[node]:
            target_count -= 1
            if target_count == 0:
                break
        _follow_arcs(search, node, cost)
    return count


class ReachSearch:
    """Finds the nodes within a budget, in time that depends only on their number. Threads may share it."""

    def __init__(self, search_graph: SearchGraph) -> None:
        self._search_graph = search_graph
        self._idle: dict[bool, list[OneToMany]] = {False: [], True: []}  # by whether they use a bucket queue

    def within(self, sources: Int64s, budget: float, start: Costs | None = None) -> tuple[Int64s, Costs]:
        """The nodes that cost at most `budget` from the nearest source, and their costs, cheapest first.

        `start` is the cost that has been spent at each source. It need not fit the buckets, so it rules them out.
        """
        graph, buckets = self._search_graph, start is None and self._search_graph.buckets_per_cost > 0
        try:
            search = self._idle[buckets].pop()
        except IndexError:
            search = _new_search(graph, buckets=buckets)
        is_exact = start is None and graph.moves != 8 and not graph.tolerance
        limit, start = (
            float(budget) if is_exact else with_tolerance(budget),
            np.zeros(len(sources)) if start is None else start,
        )
        count = _settle(search, np.array(sources, np.int64), start, limit, np.zeros(0, bool), 0)
        found = search.nodes[:count].copy(), np.minimum(search.costs[:count], budget)
        self._idle[buckets].append(search)
        return found


def with_tolerance(budget: float) -> float:
    """0.1 + 0.2 is within a budget of 0.3, although its float sum is not."""
    return budget * (1 + ROUNDING_TOLERANCE)


def dijkstra_rows(
    search_graph: SearchGraph, backward: bool, sources: Int64s, targets: Int64s, table: Costs
) -> Callable[[int], Worker]:
    """Workers that fill one row of `table` with each search."""
    is_target = np.zeros(search_graph.node_count, bool)
    is_target[targets] = True
    targets_in = np.bincount(search_graph.component[is_target], minlength=search_graph.component.max() + 1)

    def fill(search: OneToMany, first: int, stop: int) -> None:
        records, state = search.work.nodes, search.work.state
        for row in range(first, stop):
            if target_count := int(targets_in[search_graph.component[sources[row]]]):
                _settle(search, sources[row : row + 1], np.zeros(1), np.inf, is_target, target_count)
                table[row] = np.where(records["stamp"][targets] == state["stamp"], records["g"][targets], np.inf)

    return lambda _: functools.partial(fill, _new_search(search_graph, backward))
