"""Matrices and reach against SciPy."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import dijkstra

from tests.support import strategies
from tests.support.oracle import Oracle
from tests.support.sketches import draw, sketch
from waybase_algorithms.many_to_many import ReachSearch, cost_matrix
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph

ANY_GRAPH = st.one_of(strategies.graphs(), strategies.maps())


@pytest.mark.parametrize("kind", [None, "ch", "labels"])
@given(graph=ANY_GRAPH, random=strategies.generators)
def test_matrix_holds_true_costs(kind, graph, random):
    in_memory = InMemoryGraph(graph)
    if kind:
        in_memory.build(kind)
    sources, targets = (random.integers(in_memory.search_graph.node_count, size=random.integers(12)) for _ in range(2))
    table = cost_matrix(in_memory.search_graph, sources, targets, kind, in_memory.indexes.get(kind))
    expected = dijkstra(Oracle(graph).matrix)[np.ix_(sources, targets)]
    np.testing.assert_allclose(table, expected, rtol=1e-13, strict=True)


@given(graph=ANY_GRAPH, random=strategies.generators)
def test_reach_gives_all_within_the_budget_cheapest_first(graph, random):
    search_graph, true_costs = InMemoryGraph(graph).search_graph, dijkstra(Oracle(graph).matrix)
    finder = ReachSearch(search_graph)
    for source_count in (1, 3, 1):
        sources = random.integers(search_graph.node_count, size=source_count)
        expected = true_costs[sources].min(axis=0)
        budget = random.choice(expected)
        nodes, costs = finder.within(sources, budget)
        assert set(np.flatnonzero((expected <= budget) & (expected < np.inf))) <= set(nodes)
        assert len(set(nodes)) == len(nodes) and (np.diff(costs) >= 0).all() and costs[-1] <= budget
        np.testing.assert_allclose(costs, expected[nodes], rtol=1e-12)


def test_budget_is_inclusive():
    assert sorted(ReachSearch(InMemoryGraph(sketch("1>2:2 1>3:2 2>3:2")).search_graph).within([0], 2)[0]) == [0, 1, 2]
    assert ReachSearch(InMemoryGraph(sketch("1>2:0.1 2>3:0.2")).search_graph).within([0], 0.3)[1].tolist() == [
        0,
        0.1,
        0.3,
    ]
    assert ReachSearch(InMemoryGraph(draw("..", "..")).search_graph).within([0], math.sqrt(2))[1].tolist() == [
        0,
        1,
        1,
        math.sqrt(2),
    ]


def test_nothing_is_reached_from_nowhere():
    assert [len(column) for column in ReachSearch(InMemoryGraph(sketch("1>2:1")).search_graph).within([], 5)] == [0, 0]
