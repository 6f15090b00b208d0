"""Random queries, on which weights are tried and compared with A*."""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Int32s, Int64s, NamedArrays
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.heuristics.region_weights.search import RegionWeighted, region_engine, search_by_regions
from waybase_algorithms.jit.compiler import kernel
from waybase_algorithms.parallel import Worker, core_count, in_parallel
from waybase_algorithms.search.state.workspace import distance_to

MIN_NODES_FOR_THREADS = 10_000  # below this, starting threads takes longer than the searches


class SampleResults(NamedTuple):
    """A set of weights, and each sample query's result with them."""

    weights: Costs
    expanded: Int64s
    cost: Costs
    regions_met: Int64s


def one_weight(region_count: int, on_heuristic: float) -> Costs:
    """The weights that give weighted A*."""
    return np.tile([1.0, on_heuristic, 0.0], (region_count, 1))


@kernel
def _run_queries(
    engine: RegionWeighted, sources: Int64s, goals: Int64s, queries: Int64s, outcome: SampleResults
) -> None:
    state = engine.work.state[0]
    for query in queries:
        state.expanded = 0
        outcome.regions_met[query] = search_by_regions(engine, sources[query], goals[query])
        outcome.expanded[query], outcome.cost[query] = state.expanded, distance_to(engine.work, goals[query])


class Samples:
    def __init__(self, search_graph: SearchGraph, region: Int32s, pairs: tuple[Int64s, Int64s]) -> None:
        self.region_count = int(region.max()) + 1
        index: NamedArrays = {"region": region, "weights": one_weight(self.region_count, 1.0)}
        threads = core_count() if search_graph.node_count >= MIN_NODES_FOR_THREADS else 1
        self._engines = [region_engine(search_graph, index) for _ in range(threads)]
        self._sources, self._goals = pairs
        exact = self.run(index["weights"])
        has_path = np.isfinite(exact.cost)
        self._sources, self._goals = self._sources[has_path], self._goals[has_path]
        self.astar = SampleResults._make([exact.weights, *(column[has_path] for column in exact[1:])])

    def _fill(self, outcome: SampleResults, queries: Int64s) -> SampleResults:
        def make_worker(thread: int) -> Worker:
            engine = self._engines[thread]._replace(weights=outcome.weights)
            return lambda first, stop: _run_queries(engine, self._sources, self._goals, queries[first:stop], outcome)

        in_parallel(len(queries), make_worker, threads=len(self._engines))
        return outcome

    def run(self, weights: Costs) -> SampleResults:
        count = len(self._sources)
        blank = SampleResults(weights, np.zeros(count, np.int64), np.zeros(count), np.zeros(count, np.int64))
        return self._fill(blank, np.arange(count))

    def run_with_change(self, before: SampleResults, region: int, triple: Costs) -> SampleResults:
        """Give one region new weights. A query that never met it would run as before, so it is not run."""
        after = SampleResults._make(column.copy() for column in before)
        after.weights[region] = triple
        return self._fill(after, np.flatnonzero(before.regions_met >> region & 1))

    def node_ratio(self, outcome: SampleResults) -> float:
        """Nodes expanded in all, over those of A*."""
        return _ratio(outcome.expanded.sum(), self.astar.expanded.sum())

    def cost_ratio(self, outcome: SampleResults) -> float:
        """The cost of all paths, over that of the shortest."""
        return _ratio(outcome.cost.sum(), self.astar.cost.sum())


def _ratio(ours: float, theirs: float) -> float:
    return float(ours / theirs) if theirs else 1.0
