"""Choose regions, learn their weights by hill climbing on one set of queries, and evaluate them on another."""

import itertools
from collections.abc import Callable

import numpy as np

from waybase_algorithms.arrays import Costs, Int32s
from waybase_algorithms.graphs.sampling import random_pairs
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.heuristics.region_weights.samples import SampleResults, Samples, one_weight
from waybase_algorithms.heuristics.region_weights.search import OFFSET, ON_G, ON_H
from waybase_algorithms.parallel import Progress
from waybase_algorithms.stored import StoredIndex

SINGLE_WEIGHTS = (1.0, 1.05, 1.1, 1.2, 1.35, 1.5, 1.75, 2.0, 2.5, 3.0, 5.0, 10.0)
STEP_SIZES = (0.03, 0.1, 0.3)
MIN_NODES_PER_REGION = 32


def voronoi_regions(search_graph: SearchGraph, count: int, random: np.random.Generator) -> Int32s:
    """Give each node to the random centre that is the fewest arcs away, or to the first if none is connected to it."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    arcs, nodes = search_graph.forward, search_graph.node_count
    centres = np.sort(random.choice(nodes, count, replace=False))
    adjacency = csr_array((np.ones(len(arcs.head)), (arcs.tail, arcs.head)), shape=(nodes, nodes))
    *_, nearest = dijkstra(
        adjacency, directed=False, indices=centres, unweighted=True, min_only=True, return_predecessors=True
    )
    return np.searchsorted(centres, nearest).astype(np.int32)


class HillClimber:
    """Looks for the weights that expand the fewest nodes while paths stay within `stretch` of the shortest."""

    def __init__(self, samples: Samples, stretch: float, random: np.random.Generator) -> None:
        self._samples, self._stretch, self._random = samples, stretch, random
        self._typical_cost = float(samples.astar.cost.sum()) / max(1, len(samples.astar.cost))

    def rank(self, outcome: SampleResults) -> tuple[float, float]:
        """The objective to minimise: first the cost ratio, down to the stretch, and then the nodes expanded."""
        return max(self._samples.cost_ratio(outcome), self._stretch), self._samples.node_ratio(outcome)

    def best_single_weight(self) -> SampleResults:
        tries = (self._samples.run(one_weight(self._samples.region_count, weight)) for weight in SINGLE_WEIGHTS)
        return min(tries, key=self.rank)

    def _perturbed(self, triple: Costs, step_size: float) -> Costs:
        perturbed, change = triple.copy(), self._random.normal(0, step_size)
        which = self._random.choice([ON_G, ON_H, OFFSET])
        if which == OFFSET:
            perturbed[OFFSET] = max(0.0, triple[OFFSET] + change * self._typical_cost)
        else:
            perturbed[which] *= np.exp(change)
        return perturbed

    def restart_near(self, start: SampleResults) -> SampleResults:
        """A random perturbation of `start`, from which to climb again."""
        return self._samples.run(np.array([self._perturbed(triple, STEP_SIZES[0]) for triple in start.weights]))

    def climb(self, best: SampleResults, steps: int, stepped: Callable[[], None]) -> SampleResults:
        """Perturb one weight of each region in turn, and keep each change that improves the objective."""
        for region in itertools.islice(itertools.cycle(range(len(best.weights))), steps * len(best.weights)):
            triple = self._perturbed(best.weights[region], self._random.choice(STEP_SIZES))
            best = min(best, self._samples.run_with_change(best, region, triple), key=self.rank)
            stepped()
        return best


def build_region_weights(
    search_graph: SearchGraph,
    progress: Progress,
    regions: int,
    stretch: float,
    samples: int,
    steps: int,
    restarts: int,
    seed: int,
) -> StoredIndex:
    if not search_graph.node_count:
        return StoredIndex(arrays={"region": np.zeros(0, np.int32), "weights": one_weight(0, 1.0)})
    random = np.random.default_rng(seed)
    regions = max(1, min(regions, search_graph.node_count // MIN_NODES_PER_REGION))
    region = voronoi_regions(search_graph, regions, random)
    training, held_out = (
        Samples(
            search_graph,
            region,
            random_pairs(search_graph, min(samples, search_graph.node_count), int(random.integers(2**32))),
        )
        for _ in range(2)
    )
    climber, done = HillClimber(training, stretch, random), itertools.count(1)

    def stepped() -> None:
        progress("Learning weights", next(done), (1 + restarts) * steps * regions)

    single = climber.best_single_weight()
    starts = [single, *(climber.restart_near(single) for _ in range(restarts))]
    learned = min((climber.climb(start, steps, stepped) for start in starts), key=climber.rank)
    facts = {"regions": regions, "single_weight": float(single.weights[0, ON_H])}
    facts |= _judge(held_out, learned.weights, "") | _judge(held_out, single.weights, "single_weight_")
    return StoredIndex(arrays={"region": region, "weights": learned.weights}, facts=facts)


def _judge(held_out: Samples, weights: Costs, prefix: str) -> dict[str, float]:
    outcome = held_out.run(weights)
    return {f"{prefix}node_ratio": held_out.node_ratio(outcome), f"{prefix}cost_ratio": held_out.cost_ratio(outcome)}
