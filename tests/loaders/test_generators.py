import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

from tests.loaders.samples import check_valid, plain
from tests.support.oracle import Oracle
from waybase_algorithms.errors import InputError
from waybase_loaders import GENERATORS, generate


def component_sizes(graph):
    return np.bincount(connected_components(Oracle(graph).matrix, directed=False)[1])


@pytest.mark.parametrize("kind", GENERATORS)
def test_seed_decides_the_graph(kind):
    first, again, other = (generate(kind, size=41, seed=seed) for seed in (1, 1, 2))
    check_valid(first)
    assert plain(first) == plain(again) != plain(other)


@pytest.mark.parametrize("size", [8, 9, 10, 33, 50])
def test_every_room_can_be_reached(size):
    assert len(component_sizes(generate("rooms", size=size, moves=4, seed=size))) == 1


@pytest.mark.parametrize(("doors", "count"), [(0, 15), (1, 24)])
def test_sixteen_rooms_have_from_a_tree_of_doors_to_all_of_them(doors, count):
    assert np.isfinite(generate("rooms", size=32, doors=doors).cells).sum() == 16 * 7 * 7 + count


@pytest.mark.parametrize("size", [2, 20, 21])
def test_maze_is_a_tree(size):
    oracle = Oracle(maze := generate("maze", size=size, moves=4))
    assert len(component_sizes(maze)) == 1 and oracle.matrix.nnz == 2 * (len(oracle.ids) - 1)


def test_random_grid_has_its_share_of_walls_and_its_costs():
    cells = generate("random-grid", size=100, blocked=0.2, max_cost=8).cells
    assert np.isinf(cells).mean() == pytest.approx(0.2, abs=0.02)
    assert np.unique(cells).tolist() == [*range(1, 9), np.inf] and np.isfinite(cells[[0, -1], [0, -1]]).all()


def test_delaunay_costs_are_lengths_and_most_of_it_is_connected():
    graph = generate("delaunay", size=2000)
    across, up = (axis[graph.source - 1] - axis[graph.target - 1] for axis in (graph.x, graph.y))
    assert graph.cost == pytest.approx(np.hypot(across, up)) and component_sizes(graph).max() > 1600


def test_random_graph_is_simple_with_the_expected_degree():
    graph = generate("random-graph", size=800)
    assert (graph.source < graph.target).all() and Oracle(graph).matrix.nnz == 2 * len(graph.cost)
    assert 2 * len(graph.cost) / 800 == pytest.approx(np.log(800) + 3, rel=0.05)


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        ("caves", {}, "Choose from rooms"),
        ("maze", {"size": 10**9}, "size= must be a whole number from 2 to 10,000"),
        ("maze", {"moves": 6}, "4 or 8"),
        ("maze", {"seed": -1}, "seed="),
        ("delaunay", {"moves": 4}, "moves= does not apply"),
        ("rooms", {"size": 4}, "does not fit"),
    ],
)
def test_wrong_option_is_explained(kind, options, message):
    with pytest.raises(InputError, match=message):
        generate(kind, **options)
