"""No wall is walked through: zeros in arrays and matrices, the unknown grey of ROS maps, and images."""

import io
import math
import warnings

import numpy as np
import pytest
from PIL import Image
from scipy.sparse import bsr_array, coo_array

from tests.loaders.samples import arcs
from waybase_algorithms.errors import InputError, WaybaseWarning
from waybase_loaders import ReadOptions, from_object, read_graph

pytestmark = pytest.mark.filterwarnings("error::waybase_algorithms.errors.WaybaseWarning")
WALL = math.inf


def cells_of(values, **options):
    return from_object(values, ReadOptions(**options)).graph.cells.tolist()


def ros_map(folder, pixels, settings):
    Image.fromarray(np.array([pixels], np.uint8)).save(folder / "floor.png")
    (folder / "floor.yaml").write_text(f"image: floor.png\nfree_thresh: 0.25\n{settings}\n")
    return folder / "floor.yaml"


def test_zero_in_an_array_warns_and_wall_blocks_it(db):
    with pytest.warns(WaybaseWarning, match="cells of 0 are open .* wall=0"):
        assert db.load(np.array([[255, 0, 255]]), name="free").route((0, 0), (2, 0)).cost == 255
    assert db.load(np.array([[255, 0, 255]]), name="walled", wall=0).route((0, 0), (2, 0)).cost == math.inf
    assert db.sql("select x from waybase.nodes where graph = 'walled' order by x") == [(0,), (2,)]


def test_zero_in_a_file_warns_on_the_command_line(db, cli, tmp_path):
    np.save(tmp_path / "floor.npy", np.array([[255, 0, 255]]))
    warnings.simplefilter("always")  # pytest restores the filters after each test
    assert "--wall 0" in cli("load", tmp_path / "floor.npy").err
    assert "--wall" not in cli("load", tmp_path / "floor.npy", "--wall", "0", "--replace").err
    assert db.graph("floor").route((0, 0), (2, 0)).cost == math.inf


@pytest.mark.parametrize(
    ("values", "wall", "cells"),
    [
        ([[2.5, 0, 3]], 0, [2.5, WALL, 3]),
        ([[1, 0, 1]], 0, [1, WALL, 1]),
        ([[0, 1, 0]], 1, [1, WALL, 1]),
        ([[0, 100, 0]], 100, [1, WALL, 1]),
        ([[2, -9999, 3]], -9999, [2, WALL, 3]),
        ([[2, math.nan, 3]], math.nan, [2, WALL, 3]),
        (np.array([[2, 0.1, 3]], np.float32), 0.1, [2, WALL, 3]),
        ([[0, WALL, 3]], WALL, [0, WALL, 3]),
        ([[False, True, False]], 1, [1, WALL, 1]),
        ([[True, False, True]], 0, [1, WALL, 1]),
        (np.ma.masked_equal([[2, 7, 3]], 7), None, [2, WALL, 3]),
        (np.ma.array([[True, True, True]], mask=[[0, 1, 0]]), None, [1, WALL, 1]),
    ],
)
def test_wall_names_the_blocked_value(values, wall, cells):
    assert cells_of(values, wall=wall) == [cells]


@pytest.mark.parametrize(
    ("values", "wall", "message"),
    [
        ([[0, 100, 50]], 100, "cells of 0 are open"),
        ([[0, WALL, 0]], None, "cells of 0 are open"),
        ([[1, 2, 3]], 255, "no cell is 255"),
        ([(1, 2, 5.0), (2, 3, 1.0)], None, "If its rows are edges"),
    ],
)
def test_array_that_may_mean_something_else_warns(values, wall, message):
    with pytest.warns(WaybaseWarning, match=message):
        cells_of(values, wall=wall)


def test_wall_must_be_a_number():
    with pytest.raises(InputError, match="wall= must be a number"):
        cells_of([[1, 2]], wall="#")


def test_stored_zero_of_a_matrix_warns_and_wall_removes_it(tmp_path):
    matrix = coo_array(([0.0, 2.0], ([0, 1], [1, 0])))
    (tmp_path / "m.mtx").write_text("%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 0\n2 1 2\n")
    for read, source in ((from_object, matrix), (read_graph, tmp_path / "m.mtx")):
        with pytest.warns(WaybaseWarning, match="a stored 0 is an edge"):
            assert read(source).graph.cost.tolist() == [0, 2]
        assert read(source, ReadOptions(wall=0)).graph.cost.tolist() == [2]
        assert read(source, ReadOptions(wall=WALL)).graph.cost.tolist() == [0, 2]


def test_padding_of_blocks_and_false_are_not_edges():
    assert arcs(from_object(bsr_array(np.array([[0, 2], [0, 0]]), blocksize=(2, 2))).graph) == [(0, 1, 2)]
    assert arcs(from_object(coo_array(([True, False], ([0, 1], [1, 0])))).graph) == [(0, 1, 1)]


@pytest.mark.parametrize(
    ("pixels", "settings"),
    [
        ([254, 205, 0], "mode: trinary"),
        ([254, 205, 0], "mode: scale"),
        ([1, 50, 255], "negate: 1"),
        ([0, 255, 100], "mode: raw"),
        ([254, 220, 0], "occupied_thresh: 0.1"),
        ([[254] * 3, [205] * 3, [0] * 3], ""),
        ([[254, 255], [254, 0], [0, 255]], "mode: scale"),
    ],
)
def test_unknown_cells_of_a_ros_map_are_blocked(tmp_path, pixels, settings):
    assert read_graph(ros_map(tmp_path, pixels, settings)).graph.cells.tolist() == [[1, WALL, WALL]]


def test_other_greys_follow_the_threshold_and_wall_opens_the_unknown(tmp_path):
    path = ros_map(tmp_path, [200, 205, 0], "")
    assert read_graph(path).graph.cells.tolist() == [[1, WALL, WALL]]
    assert read_graph(path, ReadOptions(wall=0)).graph.cells.tolist() == [[1, 1, WALL]]


def test_depot_has_only_its_white_pixels_open(data, db, cli):
    assert "unexplored space" in cli("load", data / "exports/depot.yaml").out
    white = (np.asarray(Image.open(data / "exports/depot.pgm")) > 205).sum()
    assert db.sql("select count(*) from waybase.nodes where graph = 'depot'") == [(white,)]


def image(folder, pixels):
    content = io.BytesIO()
    Image.fromarray(np.array([pixels], np.uint8)).save(content, "PNG")
    (folder / "floor.png").write_bytes(content.getvalue())
    return folder / "floor.png"


def test_image_with_other_colours_warns_and_wall_reads_it(tmp_path):
    with pytest.warns(WaybaseWarning, match="every cell is blocked"):
        read_graph(image(tmp_path, [0, 1, 0]))
    assert read_graph(image(tmp_path, [0, 1, 0]), ReadOptions(wall=1)).graph.cells.tolist() == [[1, WALL, 1]]
    with pytest.warns(WaybaseWarning, match="pale pixels are open"):
        read_graph(image(tmp_path, [255, 220, 255]))
    with pytest.raises(InputError, match="no pixel has the grey level 0"):
        read_graph(image(tmp_path, [255, 220, 255]), ReadOptions(wall=0))


def test_no_route_passes_through_a_zone_of_tntp(db, cli, tmp_path):
    links = "".join(f"{ends} 900 1 {10 * (ends == '4 5')} ;\n" for ends in ("1 4", "4 5", "5 2", "4 3", "3 5"))
    (tmp_path / "z.tntp").write_text(f"<NUMBER OF LINKS> 5\n<FIRST THRU NODE> 4\n{links}")
    assert cli("load", tmp_path / "z.tntp").status == 0
    graph = db.graph("z")
    assert graph.route(1, 2).cost == cli("route", "z", 1, 2, "--json").json["cost"] == 10
    assert graph.matrix([1, 3], [2, 3]).tolist() == [[10, 0], [0, 0]]
    assert sorted(graph.reach(1, budget=5).nodes) == [1, 3, 4]
    graph.build("labels")
    assert db.sql("select max(agg_cost) from waybase.route('z', 1, 2)")[0][0] == 10
