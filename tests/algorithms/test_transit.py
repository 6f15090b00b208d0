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
from waybase_algorithms.grids.transit.rectangles import DECOMPOSITIONS, MAX_SIDE
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph

uniform_maps = strategies.maps(most_side=24, moves=[4], costs=[[1.0], [0.3], [0.0]])
decompositions = st.sampled_from(list(DECOMPOSITIONS))


def rectangles_of(grid, decomposition):
    return InMemoryGraph(grid).build("transit", decomposition=decomposition).arrays["rectangles"].tolist()


def wide_map():
    """Open ground that is longer than a rectangle may be, with a few long walls."""
    cells = np.ones((2 * MAX_SIDE + 10, 2 * MAX_SIDE + 40))
    cells[130, :-3] = cells[5:, 140] = cells[200, 150:] = np.inf
    cells[130, 0] = cells[200, 150] = 1
    return Grid(cells, moves=4)


@given(uniform_maps, decompositions)
def test_rectangles_cover_each_open_cell_once(grid, decomposition):
    covered = np.zeros(grid.cells.shape, int)
    for x, y, width, height in rectangles_of(grid, decomposition):
        covered[y : y + height, x : x + width] += 1
    assert (covered == np.isfinite(grid.cells)).all()


def test_largest_rectangle_is_taken_first():
    grid = draw("@...@", ".....", "@...@", moves=4)
    assert rectangles_of(grid, "largest-first") == [[1, 0, 3, 3], [0, 1, 1, 1], [4, 1, 1, 1]]


def test_quad_tree_merges_squares_that_share_a_side():
    grid = draw("......", "......", "..@@@@", "..@@@@", moves=4)
    assert rectangles_of(grid, "quad-tree") == [[0, 0, 6, 2], [0, 2, 2, 2]]


@pytest.mark.parametrize("decomposition", DECOMPOSITIONS)
def test_map_with_no_open_cell_has_no_rectangles(decomposition):
    assert rectangles_of(draw("@@", moves=4), decomposition) == []


@pytest.mark.parametrize("decomposition", DECOMPOSITIONS)
def test_longest_bridges_stay_exact(decomposition):
    grid = wide_map()
    in_memory = InMemoryGraph(grid)
    assert in_memory.build("transit", decomposition=decomposition).arrays["rectangles"][:, 2:].max() == MAX_SIDE
    sources, goals = random_pairs(in_memory.search_graph, 300)
    Oracle(grid).check(in_memory, "transit", np.repeat(sources[:15], 20), goals)


@given(uniform_maps, decompositions, st.sampled_from([1, 1.5, 100]))
def test_waypoints_span_open_ground_and_add_up_to_the_path(grid, decomposition, weight):
    in_memory, method = InMemoryGraph(grid), f"transit+weight={weight}"
    in_memory.build("transit", decomposition=decomposition)
    search_graph, pairs = in_memory.search_graph, random_pairs(in_memory.search_graph, 30)
    whole = Oracle(grid).check(in_memory, method, *pairs, bound=weight)
    brief = in_memory.runner(method).answer(*pairs, waypoints=True)
    assert (brief.cost == whole.cost).all() and (in_memory.runner(method).answer(*pairs).cost == whole.cost).all()
    for source, goal, waypoints, arcs in zip(*pairs, brief.paths, whole.paths, strict=True):
        assert (waypoints[0], waypoints[-1], len(set(waypoints))) == (source, goal, len(waypoints))
        cells = search_graph.geometry.cells[waypoints]
        assert np.abs(np.diff(cells, axis=0)).sum() == len(arcs)
        corners = np.minimum(cells[:-1], cells[1:]), np.maximum(cells[:-1], cells[1:]) + 1
        for (left, top), (right, bottom) in zip(*corners, strict=True):
            assert np.isfinite(grid.cells[top:bottom, left:right]).all()


def test_room_is_crossed_by_its_doors_alone():
    room = "@@.......@@"
    in_memory = InMemoryGraph(draw(room, "..........@", room, room, "@@.........", room, moves=4))
    ends = in_memory.search_graph.positions(np.array([11, 54]))
    answers = in_memory.runner("transit").answer(ends[:1], ends[1:], waypoints=True)
    assert in_memory.search_graph.geometry.cells[answers.paths[0]].tolist() == [
        [0, 1],
        [1, 1],
        [2, 1],
        [8, 4],
        [9, 4],
        [10, 4],
    ]
    assert answers.cost[0] == 13 and answers.expanded[0] <= 7


@pytest.mark.parametrize(
    ("graph", "reason"),
    [(sketch("1-2:1"), "4 moves"), (draw("..", moves=8), "4 moves"), (draw("12", moves=4), "cost the same")],
)
def test_other_graphs_are_refused(graph, reason):
    with pytest.raises(NotApplicable, match=reason):
        InMemoryGraph(graph).build("transit")
