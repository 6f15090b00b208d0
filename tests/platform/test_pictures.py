"""Pictures, checked by their pixels and by the text that an SVG keeps in comments."""

import subprocess
import sys
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from PIL import Image

from tests.support.sketches import draw, edge_list, sketch
from waybase import InputError, MissingIndex, NotApplicable, StaleIndex
from waybase.plots import colours
from waybase.plots.indexes import index_panel, kinds_with_pictures
from waybase.plots.plotting import base_layer_of

ROOMS = ["....@....", "....@....", ".........", "....@....", "....@...."]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    return tmp_path / "work"


def where(file, colour):
    """The (y, x) of each pixel of this colour."""
    pixels = np.asarray(Image.open(file).convert("RGB"), float)
    return np.argwhere(np.abs(pixels - 255 * np.array(to_rgb(colour))).max(axis=2) < 12)


def texts(file):
    parser = ElementTree.XMLParser(target=ElementTree.TreeBuilder(insert_comments=True))
    root = ElementTree.parse(file, parser).getroot()
    assert not any(str(element.tag).endswith("script") for element in root.iter())
    return [element.text.strip() for element in root.iter(ElementTree.Comment)]


def snapshot_of(graph):
    return graph._tracker.current()


def test_map_is_drawn_with_its_first_row_on_top(put):
    file = put(draw("@@..", "....", "....", "....")).plot()
    width, height = Image.open(file).size
    y, x = np.median(where(file, colours.WALL), axis=0)
    assert file.name == "g.png" and x < width / 3 and y < height / 3


def test_only_the_expanded_cells_are_painted(put):
    file = put(draw(*["." * 30] * 5)).plot(route=((0, 2), (12, 2)), methods="dijkstra")
    assert np.percentile(where(file, colours.FROM_START)[:, 1], 99) < Image.open(file).width * 14 / 30
    assert len(where(file, colours.ROUTE)) > 500


def test_each_method_gets_a_panel_with_its_cost_and_its_count(put):
    graph = put(draw(*ROOMS, moves=4))
    shown = texts(graph.plot("both.svg", route=(0, 8), methods=["dijkstra", "astar+weight=2"]))
    count = graph.route(0, 8, "dijkstra").expanded
    assert {"dijkstra", "astar+weight=2 (inexact)", f"cost 12 · {count} nodes expanded", "route"} <= set(shown)


@pytest.mark.parametrize("route, caption", [((1, 3), "no path"), ((2, 2), "cost 0")])
def test_route_may_be_missing_or_empty(put, route, caption):
    file = put(sketch("1-2:1 2-2:0 3-4:1")).plot("g.svg", route=route)
    assert any(text.startswith(caption) for text in texts(file))


def test_short_route_is_drawn_close_up(put):
    base = base_layer_of(snapshot_of(put(draw(*["." * 200] * 200))))
    low, high = base.view_of(np.array([0, 203]))
    assert (low.tolist(), high.tolist()) == ([0, 0], [32, 32])
    assert base.view_of(np.array([0, 200 * 200 - 1])).size.tolist() == [200, 200]


def test_north_is_up_and_metres_are_square_across_the_180th_meridian(put):
    x, y = np.array([179.9, -179.9, 179.9, np.nan]), np.array([60.0, 60.0, 60.1, np.nan])
    graph = put(sketch("1-2:1 1-3:1 3-4:1", x=x, y=y, geographic=True))
    corner, east, north, _ = base_layer_of(snapshot_of(graph)).node_positions
    assert [*(east - corner), *(north - corner)] == pytest.approx([1, 0, 0, -1], abs=0.01)
    assert len(where(graph.plot(route=(2, 4)), colours.ROUTE)) > 500


@pytest.mark.parametrize(
    "model",
    [
        draw("."),
        draw("." * 3000),
        draw(*"." * 700),
        edge_list([], nodes=[7]),
        sketch("1-2:1", x=np.zeros(2), y=np.zeros(2)),
        sketch("1-2:1", x=np.array([0, 1e300]), y=np.zeros(2)),
    ],
)
def test_degenerate_shapes_give_a_picture_of_a_sensible_size(put, model):
    graph = put(model)
    node = int(snapshot_of(graph).search_graph.ids[0])
    for file in (graph.plot("a.png"), graph.plot("b.png", reach=node, budget=0)):
        assert all(100 < side < 3000 for side in Image.open(file).size)


def test_large_graph_without_coordinates_is_refused(put):
    with pytest.raises(NotApplicable, match=r"no coordinates.*coords="):
        put(edge_list([(node, node + 1, 1, 1) for node in range(2500)])).plot()


def test_svg_holds_many_edges_as_an_image(db):
    file = db.generate("delaunay", "roads", size=6000).plot("roads.svg")
    assert "<image" in file.read_text() and file.stat().st_size < 600_000


@pytest.mark.parametrize("kind", kinds_with_pictures())
def test_index_is_drawn_by_name_or_by_kind(db, kind):
    graph = db.generate("rooms", "g", size=25, moves=4)
    graph.build(kind, "mine")
    assert graph.plot("a.png", index="mine").read_bytes() == graph.plot("b.png", index=kind).read_bytes()
    tints = colours.ramp(2) if kind == "swamps" else [colours.paler(patch) for patch in colours.PATCHES[:2]]
    assert all(len(where("a.png", tint)) > 1000 for tint in tints)


def test_neighbouring_rectangles_differ_in_colour(db):
    graph = db.generate("random-grid", "g", size=40, moves=4, blocked=0.1)
    graph.build("transit")
    snapshot = graph._tracker.current(lambda snapshot: snapshot.indexes)
    search_graph, index = snapshot.search_graph, snapshot.fresh["transit"]
    colour = index_panel(db._session.store, snapshot, index).area_of_each(search_graph.node_count)
    rectangle, tail, head = snapshot.arrays_of(index)["rectangle"], search_graph.forward.tail, search_graph.forward.head
    assert ((colour[tail] == colour[head]) == (rectangle[tail] == rectangle[head])).all()


def test_index_must_be_fresh_and_have_a_shape(put):
    graph = put(draw(*ROOMS, moves=4))
    with pytest.raises(MissingIndex, match="waybase build g transit"):
        graph.plot(index="transit")
    graph.build("transit")
    graph.build("additive")
    with pytest.raises(NotApplicable, match="no picture"):
        graph.plot(index="additive")
    graph.edit(block=[(0, 0)])
    with pytest.raises(StaleIndex):
        graph.plot(index="transit")


def test_reach_is_drawn_in_bands_up_to_its_budget(put):
    shown = texts(put(draw("." * 40)).plot("g.svg", reach=[0, 39], budget=9))
    assert {"Within a cost of 9", "20 of 40 nodes", "≤ 2", "≤ 8", "≤ 9"} <= set(shown)


@pytest.mark.parametrize("name", ["<script>", "$x$", r"$x^$ & _y", "a-->" * 50])
def test_names_and_labels_stay_text(put, folder, name):
    graph = put(sketch("1-2:1", labels=["$a_$", "東"]), name)
    assert graph.plot().resolve() == folder / f"{name}.png"
    svg = graph.plot("g.svg").read_text()
    assert r"\u6771" in texts("g.svg")
    assert "Oblique" not in svg  # mathtext would be italic


def test_drawing_leaves_matplotlib_as_it_was(put):
    before = dict.copy(matplotlib.rcParams)  # reading them through their own class would choose a backend
    put(draw(*ROOMS)).plot(route=(0, 8))
    assert dict.copy(matplotlib.rcParams) == before


def test_matplotlib_is_imported_only_to_draw_and_pyplot_never():
    script = (
        "import sys, waybase.cli, waybase.database; assert 'matplotlib' not in sys.modules;"
        "import waybase.report; assert 'matplotlib.pyplot' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_command_writes_the_file_that_it_names(put, cli, folder):
    put(draw(*ROOMS))
    assert cli("plot", "g", "0,0", "8,4", "--method", "astar", "--json").json == {"file": "g.png"}
    assert cli("plot", "g", "0,0", "--budget", 0, "--output", "near.SVG").out == "Wrote near.SVG.\n"
    assert sorted(file.name for file in folder.iterdir()) == ["g.png", "near.SVG"]


@pytest.mark.parametrize(
    "arguments, message",
    [
        (["--output", "g.jpg"], "must end in .png or .svg"),
        (["--output", "nowhere/g.png"], "cannot be written"),
        (["0,0"], "two nodes"),
        (["0,0", "4,0"], "is blocked"),
        (["--method", "astar"], "Give its start and its goal"),
        (["--budget", "3"], "needs both"),
        (["0,0", "--budget", "-1"], "zero or more"),
        (["0,0", "1,1", "--index", "portals"], "Ask for one"),
        (["--index", "nonsense"], "no index 'nonsense'"),
    ],
)
def test_bad_request_writes_nothing(put, cli, folder, arguments, message):
    put(draw(*ROOMS))
    outcome = cli("plot", "g", *arguments)
    assert outcome.status == 2 and message in outcome.err
    assert not list(folder.iterdir())


def test_reach_needs_a_start(put):
    with pytest.raises(InputError, match="one or more nodes"):
        put(draw("..")).plot(reach=[], budget=1)


def test_a_graph_is_drawn_after_a_write_in_sql(db, put, tmp_path):
    graph = put(sketch("1-2:1"))
    db.sql("UPDATE waybase.edges SET cost = 2")
    assert graph.plot(tmp_path / "g.png").read_bytes().startswith(b"\x89PNG")
    assert "2 nodes · 1 edge" in graph.report(tmp_path / "g.html").read_text("utf-8")
