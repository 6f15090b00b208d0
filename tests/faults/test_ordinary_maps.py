"""Maps load as people save them: with endpoints, from NumPy, as CSV, and as drawings."""

import math

import numpy as np
import pytest

from waybase_algorithms.errors import InputError, WaybaseWarning
from waybase_loaders import ReadOptions, read_graph

pytestmark = pytest.mark.filterwarnings("error::waybase_algorithms.errors.WaybaseWarning")
WALL = math.inf
BEND = [[1, WALL, 1], [1, 1, 1]]


@pytest.fixture
def read(tmp_path):
    def read(name, text, **options):
        (tmp_path / name).write_text(text, "utf-8")
        return read_graph(tmp_path / name, ReadOptions(**options)).graph.cells.tolist()

    return read


def test_endpoint_of_a_warehouse_is_open(read):
    assert read("a.map", "type octile\nheight 2\nwidth 3\nmap\nE@S\n.E.\n") == BEND


@pytest.mark.parametrize("format", ["grid", "map"])
@pytest.mark.parametrize(
    ("text", "wall"),
    [
        (".#.\n...\n", None),
        ("S#G\r\n...  \r\n\r\n", None),
        (". # .\n. . .\n", None),
        ('".","#","."\n".",".","."\n', None),
        (".█.\n...", None),
        ("1,inf,1\n1,1,1\n", None),
        ("1,#,1\n1,1,1\n", None),
        ("1,0,1\n1,1,1\n", 0),
        ("0;1;0;\n0;0;0;\n", 1),
        ("1,0;0,0;1,0\n1,0;1,0;1,0\n", 0),
        ("0\t1\t0\n0\t0\t0\n", 1),
        ("# my floor\n1.0e+00  0.0e+00 1.0e+00\n 1 1 1\n", 0),
        ("010\n000\n", 1),
        ("1,,1\n1,1,1\n", math.nan),
        ("True,False,True\nTrue,True,True\n", None),
        (",0,1,2\n0,1,0,1\n1,1,1,1\n", 0),
        ('"","V1","V2","V3"\n"1",1,0,1\n"2",1,1,1\n', 0),
    ],
)
def test_grid_saved_as_text(read, format, text, wall):
    assert read("a.csv", text, format=format, wall=wall) == BEND


@pytest.mark.parametrize("separator", [",", "\t"])
def test_empty_cells_keep_their_place(read, separator):
    text = "1,2,\n,,\n1,,3\n,,\n".replace(",", separator)
    assert read("a.csv", text, format="grid", wall=math.nan) == [[1, 2, WALL], [WALL] * 3, [1, WALL, 3]]


def test_drawing_needs_no_format_and_spaces_may_be_its_floor(read):
    assert read("a.txt", ".#.\n...\n") == BEND
    assert read("a.txt", "# #\n   \n# #\n", format="grid") == [[WALL, 1, WALL], [1, 1, 1], [WALL, 1, WALL]]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("1,0\n1,1\n", {"format": "grid"}, "either could be the wall"),
        ("1,2\n1\n", {"format": "grid"}, "line 2: the row has 1 cells"),
        ("1,2\n1,x\n", {"format": "grid"}, 'line 2: "x" at x = 1 is not a number'),
        ("1,2\n1,-1\n", {"format": "grid"}, "x = 1, y = 1 is negative"),
        (".#\n.?\n", {"format": "grid"}, r'line 2: "\?" at x = 1 is not a cell'),
        ("1,0,1\n1,1,1\n", {"wall": 0}, "format='grid'"),
    ],
)
def test_unclear_grid_is_refused(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read("a.csv", text, **options)


def test_row_that_may_number_the_columns_warns(read):
    with pytest.warns(WaybaseWarning, match="line 1 was read as cells"):
        read("a.csv", "0,1,2\n1,0,1\n", format="grid", wall=0)


@pytest.mark.parametrize(
    "values", [np.array(BEND), np.asfortranarray(BEND), np.array(BEND, ">f4"), np.isfinite(BEND)], ids=str
)
def test_numpy_file_is_a_map(tmp_path, values):
    np.save(tmp_path / "a.npy", values)
    np.savez_compressed(tmp_path / "a.npz", floor=values)
    assert [read_graph(tmp_path / name).graph.cells.tolist() for name in ("a.npy", "a.npz")] == [BEND, BEND]


def test_numpy_file_is_never_unpickled(tmp_path):
    np.save(tmp_path / "a.npy", np.array([[1, None]]))
    with pytest.raises(InputError, match="2-D array of numbers"):
        read_graph(tmp_path / "a.npy")


def test_grid_routes_from_the_command_line(db, cli, tmp_path):
    (tmp_path / "floor.csv").write_text("0,1,0\n0,0,0\n")
    cli("load", tmp_path / "floor.csv", "--format", "grid", "--wall", "1", "--moves", "4")
    assert db.graph("floor").route((0, 0), (2, 0)).cost == 4
