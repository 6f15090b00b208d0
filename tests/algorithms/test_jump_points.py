"""Jump point search."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import strategies
from tests.support.oracle import Oracle
from tests.support.sketches import draw, sketch
from waybase_algorithms.errors import NotApplicable
from waybase_algorithms.graphs.model import Grid
from waybase_algorithms.graphs.sampling import random_pairs
from waybase_algorithms.grids.jps import index
from waybase_algorithms.grids.jps.directions import EAST, SOUTH, WEST
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph
from waybase_loaders import generate, read_graph, read_queries

with_and_without_bounds = pytest.mark.parametrize("bounds", ["always", "never"])


def indexed(graph, bounds):
    in_memory = InMemoryGraph(graph)
    in_memory.build("jps", bounds=bounds)
    return in_memory


def assert_exact_between_all_cells(graph, bounds):
    in_memory = indexed(graph, bounds)
    pairs = np.indices([in_memory.search_graph.node_count] * 2).reshape(2, -1)
    costs = in_memory.runner("jps").answer(*pairs).cost
    np.testing.assert_allclose(costs, Oracle(graph).costs(*in_memory.search_graph.ids[pairs]), rtol=1e-12)


def test_jump_ends_past_a_corner_or_at_a_wall():
    stored = InMemoryGraph(draw("......", "..@...")).build("jps")
    assert stored.arrays["distances"][:6, EAST].tolist() == [3, 2, 1, -2, -1, 0]
    assert stored.arrays["distances"][:6, WEST].tolist() == [0, -1, 1, 2, 3, 4]
    assert stored.arrays["distances"][:6, SOUTH].tolist() == [-1, -1, 0, -1, -1, -1]
    assert stored.facts["corners"] == 2


@pytest.mark.parametrize(
    ("rows", "cost"), [((".@", "@."), math.inf), ((".@", ".."), 2), ((".....", "....."), 3 + math.sqrt(2)), ((".",), 0)]
)
def test_corners_are_not_cut(rows, cost):
    graph = draw(*rows)
    in_memory = InMemoryGraph(graph)
    assert Oracle(graph).check(in_memory, "jps", [0], [in_memory.search_graph.node_count - 1]).cost[0] == cost


@with_and_without_bounds
@given(graph=strategies.maps(most_side=20, moves=[8], costs=[[1.0], [0.1], [0.0]]))
def test_every_pair_of_cells_gets_its_true_cost(bounds, graph):
    assert_exact_between_all_cells(graph, bounds)


@with_and_without_bounds
@given(random=strategies.generators, period=st.integers(2, 6))
def test_ties_round_a_repeating_pattern_lose_no_path(bounds, random, period):
    tile = np.where(random.random((period, period)) < 0.2, np.inf, 1.0)
    tile[0, 0] = 1.0
    assert_exact_between_all_cells(Grid(np.tile(tile, (9, 9))[:18, :18]), bounds)


def test_goal_bounds_save_expansions():
    graph = generate("rooms", size=96, room=8)
    pairs = random_pairs(InMemoryGraph(graph).search_graph, 200)
    bounded, plain = (Oracle(graph).check(indexed(graph, bounds), "jps", *pairs) for bounds in ("always", "never"))
    assert bounded.expanded.sum() < 0.75 * plain.expanded.sum()


def test_goals_are_bounded_unasked_only_while_that_is_cheap(monkeypatch):
    in_memory = InMemoryGraph(draw("...", ".@.", "..."))
    assert "boxes" in in_memory.build("jps").arrays
    monkeypatch.setattr(index, "MAX_BOUNDING_WORK", 10)
    assert "boxes" not in in_memory.build("jps").arrays


def test_longest_side_fits():
    cells = np.ones((2, 2**15 - 1))
    cells[0, -3] = np.inf
    in_memory = InMemoryGraph(Grid(cells))
    ends = in_memory.search_graph.positions(np.array([0, 2**15 - 2]))
    assert in_memory.runner("jps").answer(ends, ends[::-1]).cost == pytest.approx([2**15 - 4 + 2 * math.sqrt(2)] * 2)


@pytest.mark.parametrize(
    ("graph", "reason"),
    [
        (sketch("1-2:1"), "8 moves"),
        (draw("..", moves=4), "8 moves"),
        (draw(".2"), "cost the same"),
        (Grid(np.ones((1, 2**15))), "32,767"),
    ],
)
def test_other_graphs_are_refused(graph, reason):
    with pytest.raises(NotApplicable, match=reason):
        InMemoryGraph(graph).build("jps")


@with_and_without_bounds
@pytest.mark.parametrize("name", ["bg512/AR0011SR", "rooms/32room_000"])
def test_scenario_lengths_are_met(data, name, bounds):
    graph, queries = read_graph(data / f"grids/{name}.map").graph, read_queries(data / f"grids/{name}.map.scen")
    in_memory, row = indexed(graph, bounds), [1, graph.cells.shape[1]]
    sources, goals = (
        in_memory.search_graph.positions(np.array(cells) @ row) for cells in (queries.sources, queries.targets)
    )
    assert (abs(in_memory.runner("jps").answer(sources, goals).cost - queries.expected) <= queries.tolerance).all()
    Oracle(graph).check(in_memory, "jps", sources[::300], goals[::300])
