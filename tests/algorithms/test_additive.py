import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from tests.support import strategies
from tests.support.oracle import Oracle
from tests.support.sketches import draw, sketch
from waybase_algorithms.errors import NotApplicable
from waybase_algorithms.graphs.model import Grid
from waybase_algorithms.graphs.sampling import random_pairs
from waybase_algorithms.grids.additive.abstraction import MAX_LINE
from waybase_algorithms.jit.compiler import kernel
from waybase_algorithms.registry.catalogue import INDEX_KINDS, PARTS
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph
from waybase_algorithms.search.policies import begin_query, estimate

FORMS = ["additive", "additive-partial", "additive-full"]
maps = strategies.maps(most_side=10, moves=[4])
repair = INDEX_KINDS["additive"].repair


@kernel
def _estimate_all(heuristic, source, goal, estimates):
    begin_query(heuristic, source, goal)
    for node in range(len(estimates)):
        estimates[node] = estimate(heuristic, node, goal)


def estimates_of(in_memory, form, source, goal):
    estimates = np.empty(in_memory.search_graph.node_count)
    _estimate_all(PARTS[form].make(in_memory.search_graph, in_memory.build("additive").arrays), source, goal, estimates)
    return estimates


def distances_along(grid, goal, axis):
    """True distances once every move along the other axis is free."""
    oracle = Oracle(grid)
    arcs, place = oracle.matrix.tocoo(), np.divmod(oracle.ids, grid.cells.shape[1])[axis]
    costs = np.full(arcs.shape, np.inf)
    costs[arcs.row, arcs.col] = arcs.data * (place[arcs.row] != place[arcs.col])
    return dijkstra(csgraph_from_dense(costs, null_value=np.inf), indices=goal)


@given(maps, st.sampled_from(FORMS), strategies.generators)
def test_estimate_is_the_vertical_plus_the_horizontal_distance(grid, form, random):
    in_memory = InMemoryGraph(grid)
    source, goal = random.integers(in_memory.search_graph.node_count, size=2)
    expected = distances_along(grid, goal, axis=0) + distances_along(grid, goal, axis=1)
    assert estimates_of(in_memory, form, source, goal) == pytest.approx(expected, rel=1e-12)


def test_estimate_sees_round_a_wall():
    in_memory = InMemoryGraph(draw(".@.", ".@.", "...", moves=4))
    assert estimates_of(in_memory, "additive", source=0, goal=1).tolist() == [6, 0, 5, 1, 4, 3, 2]


def test_abstract_searches_are_counted_and_lazier_forms_do_less():
    cells = np.where(np.random.default_rng(0).random((60, 60)) < 0.25, np.inf, 1.0)
    in_memory = InMemoryGraph(Grid(cells, moves=4))
    pairs = random_pairs(in_memory.search_graph, 100)
    guided, partial, full = (in_memory.runner(f"astar+{form}").answer(*pairs).expanded for form in FORMS)
    assert guided.sum() < partial.sum() < full.sum() and (partial <= full).all()


@given(maps, strategies.generators)
def test_repaired_index_equals_a_new_one_after_any_edits(grid, random):
    arrays, edited = InMemoryGraph(grid).build("additive").arrays, Grid(grid.cells.copy(), moves=4)
    for _ in range(8):
        changed = random.integers(grid.cells.size, size=random.choice([0, 1, 1, 2, 10]))
        edited.cells.flat[changed] = random.choice([np.inf, np.inf, 1, 1, 0, 0.3, 8], len(changed))
        repair(arrays, edited, changed)
        np.testing.assert_equal(arrays, InMemoryGraph(edited).build("additive").arrays)


def test_repair_leaves_lines_away_from_the_edit_alone():
    grid = Grid(np.ones((20, 30)), moves=4)
    arrays = InMemoryGraph(grid).build("additive").arrays
    for array in arrays.values():
        array[...] = 1
    grid.cells[7, 12] = np.inf
    repair(arrays, grid, np.array([7 * 30 + 12]))
    for name, array in arrays.items():
        written = {line for line in range(len(array)) if (array[line] != 1).any()}
        assert written and written <= ({6, 7, 8} if name.startswith("rows") else {11, 12, 13})


@pytest.mark.parametrize(
    ("graph", "reason"),
    [
        (sketch("1-2:1"), "4 moves"),
        (draw("..", moves=8), "4 moves"),
        (draw("." * (MAX_LINE + 1), moves=4), "at most"),
    ],
)
def test_other_graphs_are_refused(graph, reason):
    with pytest.raises(NotApplicable, match=reason):
        InMemoryGraph(graph).build("additive")
