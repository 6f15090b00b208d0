"""No output replaces an input, or a file that the user did not name."""

import shlex
from pathlib import Path

import pytest
from PIL import Image

from waybase import InputError

EDGES, NODES = "source,target,cost\n1,2,10\n2,3,10\n", "id,x,y\n1,0,0\n2,1000,0\n3,2000,500\n"
ROS = "image: floor.png\nresolution: 0.05\norigin: [0, 0, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"


@pytest.fixture(autouse=True)
def folder(db, tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    Path("roads.csv").write_text(EDGES)
    Path("roads.nodes.csv").write_text(NODES)
    Path("floor.yaml").write_text(ROS)
    Image.new("L", (6, 6), 255).save("floor.png")


def files():
    return {str(path): path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def as_by_the_first_release(db):
    db.sql("DELETE FROM waybase_store.sources")


@pytest.mark.parametrize("source", ["floor.png", "floor.yaml"])
def test_a_plot_leaves_the_map_that_was_loaded(db, cli, source):
    before = files()
    floor = db.load(source)
    assert cli("plot", "floor", "--json").json == {"file": "floor-2.png"}
    assert floor.plot() == Path("floor-2.png")  # its own picture is drawn again
    assert files().keys() == before.keys() | {"floor-2.png"} and files().items() >= before.items()


def test_a_default_name_passes_over_every_file_of_the_users(db):
    roads = db.load("roads.csv")
    Path("roads.html").write_text("mine")
    Path("roads-2.html").symlink_to("absent.html")
    Path("roads-3.html").mkdir()
    assert roads.report() == Path("roads-4.html")
    Path("roads-4.html").write_text("annotated")
    assert roads.report() == Path("roads-5.html")
    assert [Path(name).read_text() for name in ("roads.html", "roads-4.html")] == ["mine", "annotated"]


def test_a_picture_that_became_a_source_is_not_drawn_over(db):
    picture = db.load("roads.csv").plot()
    db.load(picture, "traced")
    assert db.graph("roads").plot() == Path("roads-2.png")


def test_a_named_file_is_replaced(db):
    Path("old.png").write_text("mine")
    assert db.load("roads.csv").plot("old.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("recorded", [True, False])
@pytest.mark.parametrize(
    "command",
    [
        "plot floor --output floor.png",
        "plot floor --output link.png",
        "plot roads --output floor.png",
        "route floor 0,0 5,5 --plot ../work/floor.png",
        "export roads roads.csv",
        "export roads roads.nodes.csv",
        "export roads hard.csv",
        "export roads roads.csv.gz",  # its table of nodes would be the source's
        "export floor floor.yaml --format map",
        "matrix roads --from 1 --output roads.csv --store m",
        "reach roads 1 --budget 5 --output roads.nodes.csv",
        "sql 'select 1' --output roads.csv",
        "matrix roads --sources stops.csv --output stops.csv",
        "matrix roads --from 1 --targets stops.csv --output ./stops.csv",
        "reach roads --sources stops.csv --budget 5 --output stops.csv",
        "db backup roads.csv",
    ],
)
def test_an_input_is_refused_as_an_output(db, cli, command, recorded):
    db.load("floor.yaml"), db.load("roads.csv")
    if not recorded:
        as_by_the_first_release(db)
    Path("link.png").symlink_to("floor.png")
    Path("hard.csv").hardlink_to("roads.csv")
    Path("stops.csv").write_text("id\n1\n2\n")
    before = files()
    done = cli(*shlex.split(command))
    assert done.status == 2 and "another file" in done.err
    assert files() == before and db.sql("SELECT FROM waybase.matrices") == []


def test_a_source_is_guarded_when_it_was_named_by_an_option_or_a_link(db):
    Path("roads.nodes.csv").rename("points.csv")
    Path("latest.csv").symlink_to("roads.csv")
    roads = db.load("latest.csv", coords="points.csv")
    Path("latest.csv").unlink()
    for name in ("points.csv", "roads.csv"):
        with pytest.raises(InputError, match="source of the graph 'latest'"):
            roads.export(name)


def test_an_export_replaces_its_own_companion_and_no_other(db):
    roads = db.load("roads.csv")
    assert roads.export("copy.csv") == roads.export("copy.csv") == [Path("copy.csv"), Path("copy.nodes.csv")]
    for companion, named in (("copy.nodes.csv", "copy.csv"), ("other.co", "other.gr")):
        Path(companion).write_text("mine")
        before = files()
        with pytest.raises(InputError, match=f"{companion} belongs with {named}"):
            roads.export(named)
        assert files() == before


@pytest.mark.filterwarnings("ignore:In DIMACS")
@pytest.mark.parametrize("name", ["copy.csv", "copy.csv.gz", "copy.parquet", "copy.gr"])
def test_an_export_is_repeated_over_one_that_another_home_wrote(db, name, tmp_path, monkeypatch):
    roads = db.load("roads.csv")
    written = roads.export(name)
    monkeypatch.setenv("WAYBASE_HOME", str(tmp_path / "another"))
    assert len(written) == 2 and roads.export(name) == written


@pytest.mark.parametrize(
    "command", ["export roads {}", "reach roads 1 --budget 99 --output {}", "route roads 1 3 --output {}"]
)
def test_a_shapefile_replaces_only_its_own_sidecars(db, cli, command):
    db.load("roads.csv")
    assert [cli(*command.format("ours.shp").split()).status for _ in range(2)] == [0, 0]
    Path("theirs.dbf").write_text("mine")
    before = files()
    assert "theirs.dbf belongs with theirs.shp" in cli(*command.format("theirs.shp").split()).err
    assert files() == before


def test_a_file_of_places_is_refused_as_the_output_in_python(db):
    roads, stops = db.load("roads.csv"), Path("stops.csv")
    stops.write_text("id\n1\n2\n")
    for call in (lambda: roads.matrix([1], stops, output="stops.csv"), lambda: roads.reach(stops, 5, output=stops)):
        with pytest.raises(InputError, match="would change the input"):
            call()


def test_an_export_may_feed_another_graph_again_but_not_its_own(db):
    roads = db.load("roads.csv")
    copy = db.load(roads.export("copy.csv")[0])
    roads.edit(costs={1: 4.0})
    assert db.load(roads.export("copy.csv")[0], replace=True).route(1, 3).cost == 14
    with pytest.raises(InputError, match="source of the graph 'copy'"):
        copy.export("copy.csv")


@pytest.mark.parametrize("name", ["absent/out.csv", "roads.csv/out.csv", "out.bad", ".", "x" * 300 + ".csv", "a\0.csv"])
def test_an_output_is_checked_before_the_work(db, name):
    roads = db.load("roads.csv")
    for call in (lambda: roads.matrix([999], output=name), lambda: roads.reach(999, 1, output=name)):
        with pytest.raises(InputError, match=r"written|file") as raised:
            call()
        assert "999" not in str(raised.value)


def test_the_demo_leaves_a_file_with_its_pictures_name(cli, monkeypatch):
    small = [("demo-rooms", "rooms", {"size": 16}, "differential", ["astar"])]
    monkeypatch.setattr("waybase.cli.demo.TOUR", small)
    monkeypatch.setattr("waybase.cli.demo.PICTURED_ROUTE", ((1, 1), (2, 2)))
    Path("demo-rooms.png").write_text("mine")
    assert cli("demo", "--json").json["picture"] == "demo-rooms-2.png"
    assert Path("demo-rooms.png").read_text() == "mine"
