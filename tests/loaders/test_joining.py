import math

import numpy as np
import pytest

from tests.support.lines import cost_between, frame
from waybase_algorithms.errors import InputError, WaybaseWarning
from waybase_loaders import ReadOptions, from_object

pytestmark = pytest.mark.filterwarnings("error::waybase_algorithms.errors.WaybaseWarning")

BERN = np.array([2_600_000, 1_200_000])
STREET = [(0, 0), (100, 0)]


def load(lines, crs="EPSG:2056", **options):
    placed = [np.array(line) + np.append(BERN, 0)[: len(line[0])] for line in lines]
    return from_object(frame(placed, "EPSG:2056").to_crs(crs), ReadOptions(**options))


@pytest.mark.parametrize(
    ("other", "cost"),
    [
        ([(100.4, 0), (200, 0)], 200),  # a gap
        ([(40, 0), (40, 50)], 90),  # a T
        ([(40, 0.4), (40, 50)], 90),
        ([(40, -0.4), (40, 50)], 90),  # an overshoot
        ([(99.7, 0.2), (100, 50)], 150),  # near the end, which is not cut off
    ],
)
def test_near_miss_is_counted_and_joined_when_asked(other, cost):
    with pytest.warns(WaybaseWarning, match=r"within 1 m of a line .* join=1.0"):
        apart = load([STREET, other])
    assert cost_between(apart.graph, BERN, BERN + other[1]) == math.inf and "near misses" in apart.understood
    assert cost_between(load([STREET, other], join=0.5).graph, BERN, BERN + other[1]) == pytest.approx(cost)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
@pytest.mark.parametrize("other", [[(104, 0), (200, 0)], [(100, 4), (100, 90)]])
def test_tolerance_is_in_metres_along_both_axes(crs, other):
    assert [len(load([STREET, other], crs, join=join).graph.node_ids) for join in (3.9, 4.1)] == [4, 3]


@pytest.mark.parametrize(
    "other",
    [
        [(50, -50), (50, 50)],  # a crossing
        [(50, 0, 9), (50, 50, 9)],  # it ends on a bridge
        [(100, 0), (100.3, 0), (100.6, 0), (150, 0)],  # short segments that are joined already
    ],
)
def test_what_is_no_miss_is_left_alone(other):
    lines = [[(*point, 0)[: len(other[0])] for point in STREET], other]
    assert load(lines, join=2).graph.cost.tolist() == load(lines).graph.cost.tolist()


def test_ring_that_nearly_closes_is_closed():
    graph = load([[(0, 0), (50, 0), (50, 50), (0, 50), (0, 0.3)]], join=1).graph
    assert len(graph.node_ids) == 1 and graph.cost[0] == pytest.approx(200, abs=0.4)


def test_shaken_grid_is_whole_again():
    random = np.random.default_rng(1)
    blocks = [np.array([(x, y), (x + 100, y)]) for x in range(0, 500, 100) for y in range(0, 501, 100)]
    lines = [line + random.uniform(-0.3, 0.3, (2, 2)) for line in blocks + [line[:, ::-1] for line in blocks]]
    graph = load(lines, join=1).graph
    assert (len(graph.node_ids), len(graph.cost)) == (36, 60) and graph.shapes is None


@pytest.mark.parametrize("join", [-1, math.nan, math.inf, "wide"])
def test_tolerance_is_a_distance(join):
    with pytest.raises(InputError, match="join="):
        load([STREET], join=join)
