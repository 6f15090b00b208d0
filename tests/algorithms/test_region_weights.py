import math

import numpy as np
import pytest

from tests.support.oracle import Oracle
from tests.support.sketches import draw, sketch
from waybase_algorithms.graphs.model import Grid
from waybase_algorithms.graphs.sampling import random_pairs
from waybase_algorithms.heuristics.region_weights.learning import HillClimber, voronoi_regions
from waybase_algorithms.heuristics.region_weights.samples import Samples
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph
from waybase_algorithms.registry.methods import parse_method

FIELD = Grid(np.where(np.random.default_rng(0).random((40, 40)) < 0.3, np.inf, 1.0), moves=4)


@pytest.fixture
def samples():
    search_graph = InMemoryGraph(FIELD).search_graph
    return Samples(
        search_graph, voronoi_regions(search_graph, 8, np.random.default_rng(0)), random_pairs(search_graph, 50)
    )


def test_results_are_marked_inexact():
    assert not parse_method("region").exact


@pytest.mark.parametrize("triple", [(10, 1, 0), (1, 1, 10)])
def test_weights_steer_the_search_but_leave_costs_true(triple):
    in_memory, ends = InMemoryGraph(sketch("0>1:1 1>3:1 0>2:2 2>3:2")), (np.array([0]), np.array([3]))
    in_memory.indexes["region-weights"] = {
        "region": np.array([0, 1, 0, 0], np.int32),
        "weights": np.array([(1, 1, 0), triple], float),
    }
    assert in_memory.runner("region").answer(*ends).cost.tolist() == [4]


def test_any_weights_give_a_valid_path():
    in_memory, random = InMemoryGraph(FIELD), np.random.default_rng(1)
    count = in_memory.search_graph.node_count
    in_memory.indexes["region-weights"] = {
        "region": random.integers(20, size=count, dtype=np.int32),
        "weights": random.choice([0, 0.5, 1, 50], (20, 3)),
    }
    Oracle(FIELD).check(in_memory, "region", *random.integers(count, size=(2, 100)), bound=math.inf)


def test_skipping_queries_that_never_met_a_region_changes_nothing(samples):
    outcome = samples.astar
    for region in range(samples.region_count):
        outcome = samples.run_with_change(outcome, region, np.array([1.2, 2.0, region]))
        np.testing.assert_equal(tuple(outcome), tuple(samples.run(outcome.weights)))


def test_climbing_beats_the_best_single_weight_within_the_stretch(samples):
    climber = HillClimber(samples, stretch=1.02, random=np.random.default_rng(0))
    single = climber.best_single_weight()
    learned = climber.climb(single, steps=10, stepped=lambda: None)
    assert samples.node_ratio(learned) < samples.node_ratio(single) < 1
    assert samples.cost_ratio(learned) <= 1.02


def test_facts_foretell_new_queries():
    in_memory = InMemoryGraph(FIELD)
    facts, pairs = in_memory.build("region-weights").facts, random_pairs(in_memory.search_graph, 1000, seed=7)
    ours, exact = (in_memory.runner(method).answer(*pairs) for method in ("region", "astar"))
    assert facts["cost_ratio"] == pytest.approx(ours.cost.sum() / exact.cost.sum(), abs=0.03)
    assert facts["node_ratio"] == pytest.approx(ours.expanded.sum() / exact.expanded.sum(), abs=0.15)
    assert facts["node_ratio"] < 0.8


def test_a_seed_repeats_the_build():
    first, again, other = (InMemoryGraph(FIELD).build("region-weights", samples=20, seed=seed) for seed in (1, 1, 2))
    np.testing.assert_equal(first.arrays, again.arrays)
    assert first.facts == again.facts != other.facts


def test_map_with_no_open_cell_has_no_weights():
    assert InMemoryGraph(draw("@")).build("region-weights").arrays["weights"].size == 0
