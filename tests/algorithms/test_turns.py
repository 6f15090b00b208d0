"""Turns and points along edges, under every method, against a search over (edge, direction) states."""

import functools
import math

import numpy as np
import pytest
from hypothesis import given, settings

from tests.support.sketches import sketch
from tests.support.strategies import generators
from tests.support.turn_oracle import TurnOracle, with_turns
from tests.support.turn_strategies import random_points, random_turns, street_graphs, with_bends
from waybase_algorithms.errors import NotApplicable
from waybase_algorithms.locations.routes import find_routes
from waybase_algorithms.locations.routing_graph import Locations
from waybase_algorithms.many_to_many import ReachSearch, cost_matrix
from waybase_algorithms.many_to_many.location_matrix import location_matrix
from waybase_algorithms.many_to_many.reach import nodes_within
from waybase_algorithms.registry.catalogue import INDEX_KINDS
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph
from waybase_algorithms.registry.methods import every_method
from waybase_loaders import generate

BAN = math.inf
FOR_MAPS = {"additive", "gateway", "jps", "transit"}
# Every search with every heuristic, and each pruner by itself.
METHODS = [
    method.name
    for method in every_method()
    if method.exact and not FOR_MAPS & method.indexes.keys() and len(method.pruners) + bool(method.heuristic) <= 1
]


class Streets:
    """A graph in memory, with named nodes and points."""

    def __init__(self, graph, points=None):
        self.in_memory, self.oracle = InMemoryGraph(graph), TurnOracle(graph, points)
        self.routing, self.points = self.in_memory.routing, points or {}
        self.costs_from = functools.cache(self.oracle.costs_from)

    def locate(self, names):
        base, locations = self.routing.base, Locations.blank(np.zeros(len(names), np.int64))
        for row, name in enumerate(names):
            if name in self.points:
                edge, fraction = np.searchsorted(base.edges.ids, self.points[name][0]), self.points[name][1]
                locations.arcs[row], locations.fraction[row] = base.edges.arcs[edge], (fraction, 1 - fraction)
            else:
                locations.node[row] = base.positions(np.array([name]))[0]
        return locations

    def expected(self, sources, targets):
        return np.array([[self.costs_from(source).get(target, math.inf) for target in targets] for source in sources])

    def routes(self, method, sources, targets, paths=True):
        runner = self.in_memory.runner(method)
        return find_routes(self.routing, runner, self.locate(sources), self.locate(targets), paths=paths)

    def route(self, source, target):
        found = self.routes("dijkstra", [source], [target])
        return found.cost[0], self.routing.base.edge_ids(found.paths[0]).tolist()

    def check_method(self, method, names):
        sources, targets = [name for name in names for _ in names], names * len(names)
        expected, found = self.expected(names, names).ravel(), self.routes(method, sources, targets)
        assert found.cost == pytest.approx(expected, rel=1e-9), method
        assert self.routes(method, sources, targets, paths=False).cost == pytest.approx(expected, rel=1e-9), method
        for source, target, cost, arcs in zip(sources, targets, found.cost, found.paths, strict=True):
            self.oracle.validate_path(source, target, cost, self.routing.base.edge_ids(arcs))


def sample(graph, random, nodes=5, points=4):
    along = random_points(graph, random, points)
    return Streets(graph, along), [*random.permutation(graph.node_ids)[:nodes].tolist(), *along]


#     4
#     |          Edges 1, 2 and 3 meet at node 2.
# 1 - 2 - 3 - 5  Node 3 is a bend, and 5 a dead end.
JUNCTION = "1-2:1 2-3:1 2-4:1 3-5:1"


def test_route_turns_back_at_a_dead_end_and_not_at_the_next_bend():
    streets = Streets(with_turns(sketch(JUNCTION), [([1, 3], 2, BAN)]))
    assert streets.route(1, 4) == (6, [1, 2, 4, 4, 2, 3])
    assert streets.route(4, 1) == (2, [3, 1])


def test_route_turns_back_at_a_barrier():
    streets = Streets(with_turns(sketch(JUNCTION), [([1, 3], 2, BAN), ([2, 4], 3, BAN)]))
    assert streets.route(1, 4) == (4, [1, 2, 2, 3])
    assert streets.route(1, 5) == (math.inf, [])


def test_ban_over_three_edges_spares_a_route_that_starts_in_its_middle():
    streets = Streets(with_turns(sketch("1>2:1 2>3:1 3>4:1 3>5:1"), [([1, 2, 3], 2, BAN)]))
    assert [streets.route(*pair)[0] for pair in ((1, 4), (2, 4), (1, 5))] == [math.inf, 2, 3]


def test_overlapping_turns_are_all_paid():
    turns = [([1, 2, 3], 2, 10), ([2, 3], 3, 100), ([2, 3], 3, 1000), ([2, 3, 4], 3, 10_000)]
    assert Streets(with_turns(sketch("1>2:1 2>3:1 3>4:1 4>5:1"), turns)).route(1, 5)[0] == 11_114


def test_ring_without_a_junction_can_be_travelled():
    streets = Streets(with_turns(sketch("1>2:1 2>3:1 3>1:1 4>5:1 5>6:1"), [([4, 5], 5, 1)]), {"p": (1, 0.5)})
    assert [streets.route(*pair) for pair in ((3, 2), ("p", 1), (2, "p"))] == [
        (2, [3, 1]),
        (2.5, [1, 2, 3]),
        (2.5, [2, 3, 1]),
    ]


@given(street_graphs(turns=(0, 0.1, 0.5, 1.5)), generators)
@settings(max_examples=4 * settings().max_examples)
def test_routes_matrices_and_reaches_equal_the_oracle(graph, random):
    streets, names = sample(graph, random)
    routing, locations, expected = streets.routing, streets.locate(names), streets.expected(names, names)
    for method in ("astar", "ch", "labels"):
        streets.check_method(method, names)
    for kind in (None, "ch", "labels"):
        index = streets.in_memory.indexes.get(kind)
        measure = functools.partial(cost_matrix, routing.searched, kind=kind, index=index, threads=1)
        assert location_matrix(routing, locations, locations, measure) == pytest.approx(expected, rel=1e-9), kind
    for sources in (names[:1], names[-1:], names[1::3] or names):
        costs = streets.expected(sources, graph.node_ids.tolist()).min(axis=0)
        budget = random.choice([*costs[np.isfinite(costs)], 1.0]) * (1 + 1e-9)
        nodes, cost = nodes_within(routing, ReachSearch(routing.searched), streets.locate(sources), budget)
        assert sorted(nodes) == np.flatnonzero(costs <= budget).tolist()
        assert cost == pytest.approx(costs[nodes], rel=1e-9) and (np.diff(cost) >= 0).all()


@given(street_graphs(turns=(0, 0.5, 1.5)), generators)
@settings(max_examples=settings().max_examples // 3)
def test_every_exact_method_obeys_turns_on_awkward_graphs(graph, random):
    streets, names = sample(graph, random, nodes=3, points=3)
    for method in METHODS:
        try:
            streets.in_memory.runner(method)
        except NotApplicable as refusal:  # a tiny graph may leave an index too small a budget
            assert "memory" in str(refusal), method
            continue
        streets.check_method(method, names)


def test_every_exact_method_obeys_turns_in_a_town():
    random = np.random.default_rng(1)
    town = with_bends(generate("delaunay", size=60, seed=1), random)
    streets, names = sample(with_turns(town, random_turns(town, random, 300)), random, nodes=4, points=3)
    assert len(streets.routing.layout.stretch) > len(streets.routing.layout.stretches.first)  # long turns added states
    for method in METHODS:
        streets.check_method(method, names)
    assert streets.in_memory.stored.keys() >= INDEX_KINDS.keys() - FOR_MAPS - {"region-weights"}
    assert streets.in_memory.stored["ch"].facts["shortcuts"] > 0
