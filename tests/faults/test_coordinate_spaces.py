"""Coordinates are measured in the system that they are in."""

import json
import math
import subprocess
import sys
import warnings

import networkx as nx
import pyproj
import pytest

from tests.loaders.samples import collection
from tests.support.lines import GIS_NAMES, cost_between, frame, save_frame
from waybase_algorithms.errors import InputError, WaybaseWarning
from waybase_loaders import LossyExport, ReadOptions, from_object, read_graph, write_graph
from waybase_loaders.coordinates.systems import parse_crs, transform

pytestmark = pytest.mark.filterwarnings("error::waybase_algorithms.errors.WaybaseWarning")

MERCATOR = [(1113194.908, 8399737.89), (1115421.298, 8399737.89)]
ON_THE_GROUND = pyproj.Geod(ellps="WGS84").inv(10, 60, 10.02, 60)[2]
CASES = [
    ("EPSG:4283", [(150, -60), (150.02, -60), (150.02, -60.01)], 2223.9),
    ("EPSG:3857", MERCATOR, ON_THE_GROUND),
    ("EPSG:2263", [(1_000_000, 200_000), (1_001_000, 200_000)], 304.8006),  # in US survey feet
    ("EPSG:25832", [(500_000, 5_400_000), (500_300, 5_400_400)], 500),
    ("EPSG:4807", [(0, 50), (0, 50.01)], 1000.18),  # in grads
]


def load(path, **options):
    return read_graph(path, ReadOptions(**options)).graph


def write(folder, name, text):
    (folder / name).write_text(text)
    return folder / name


@pytest.mark.parametrize("name", GIS_NAMES)
@pytest.mark.parametrize(("crs", "line", "metres"), CASES)
def test_line_is_measured_on_the_ground(tmp_path, name, crs, line, metres):
    graph = load(save_frame(frame([line], crs), tmp_path / name))
    assert cost_between(graph, line[0], line[-1]) == pytest.approx(metres, rel=1e-5)
    assert (graph.crs, graph.cost_unit, graph.x[0], graph.y[0]) == (crs, "m", *line[0])


@pytest.mark.parametrize(("crs", "line", "metres"), CASES[:2])
def test_every_interface_gives_metres(db, cli, tmp_path, crs, line, metres):
    path = save_frame(frame([line], crs), tmp_path / "a.geojson")
    assert crs in cli("load", path).out
    assert db.graph("a").route(line[0], line[-1]).cost == pytest.approx(metres, rel=1e-5)
    assert cli("route", "a", 1, len(line), "--json").json["cost"] == pytest.approx(metres, rel=1e-5)
    assert db.sql("select sum(cost) from waybase.edges")[0][0] == pytest.approx(metres, rel=1e-5)


def test_option_names_the_system_in_every_format(tmp_path):
    (x1, y1), (x2, y2) = MERCATOR
    nodes = write(tmp_path, "n.csv", f"id,x,y\n1,{x1},{y1}\n2,{x2},{y2}\n")
    write(tmp_path, "a.co", f"v 1 {x1} {y1}\nv 2 {x2} {y2}\n")
    write(tmp_path, "a_node.tntp", f"node\tx\ty\t;\n1\t{x1}\t{y1}\t;\n2\t{x2}\t{y2}\t;\n")
    graphs = [
        load(write(tmp_path, "a.csv", "source,target,cost\n1,2,5\n"), coords=nodes, crs="3857"),
        load(write(tmp_path, "b.csv", f"source,target,cost,x1,y1,x2,y2\n1,2,5,{x1},{y1},{x2},{y2}\n"), crs="epsg:3857"),
        load(write(tmp_path, "a.gr", "p sp 2 1\na 1 2 5\n"), crs="EPSG:3857"),
        load(
            write(tmp_path, "a_net.tntp", "<NUMBER OF LINKS> 1\n<END OF METADATA>\n1 2 9 6 5 ;\n"),
            crs="EPSG:3857",
        ),
        load(write(tmp_path, "a.geojson", collection((MERCATOR, {"cost": 5}))), crs="EPSG:3857"),
        load(save_frame(frame([MERCATOR], None, cost=[5]), tmp_path / "a.shp"), crs="EPSG:3857"),
    ]
    for graph in graphs:
        assert (graph.crs, graph.geographic, graph.x.tolist(), graph.cost[0]) == ("EPSG:3857", False, [x1, x2], 5)
        assert graph.metres_per_unit == pytest.approx(0.5, rel=0.01)
    assert [graph.length[0] for graph in graphs[:3] + graphs[4:]] == pytest.approx([ON_THE_GROUND] * 5)


@pytest.mark.parametrize(
    ("stated", "crs", "geographic"),
    [("epsg:4283", "EPSG:4283", True), ("+proj=utm +zone=32 +datum=WGS84", "EPSG:32632", False)],
)
def test_graphs_of_osmnx_state_their_system(tmp_path, stated, crs, geographic):
    theirs = nx.DiGraph([(1, 2, {"length": 5.0})], crs=stated)
    for node, (x, lon) in {1: (10.0, 9.0), 2: (20.0, 9.1)}.items():
        theirs.nodes[node].update({"x": x, "y": 30.0} | ({} if geographic else {"lon": lon, "lat": 48.0}))
    nx.write_graphml(theirs, tmp_path / "a.graphml")
    theirs.graph["crs"] = pyproj.CRS(stated)
    for graph in (load(tmp_path / "a.graphml"), from_object(theirs).graph):
        assert (graph.crs, graph.geographic, graph.x.tolist()) == (crs, geographic, [10, 20])


@pytest.mark.parametrize("name", [*GIS_NAMES, "a.csv", "a.graphml", "a.gr"])
@pytest.mark.parametrize(
    ("crs", "line"), [*(case[:2] for case in CASES[:2]), ("+proj=tmerc +lon_0=9.5 +datum=WGS84", [(0, 9), (50, 9)])]
)
def test_every_export_keeps_the_system(tmp_path, name, crs, line):
    graph = from_object(frame([line], crs)).graph
    with warnings.catch_warnings(action="ignore", category=LossyExport):
        again = load(write_graph(graph, tmp_path / name)[0])
    assert pyproj.CRS(again.crs).equals(crs, ignore_axis_order=True) and again.x.tolist() == graph.x.tolist()


@pytest.mark.parametrize("name", GIS_NAMES)
@pytest.mark.parametrize(("height", "cost"), [(9, math.inf), (1, math.inf), (0.1, 200)])
def test_bridge_is_no_junction(tmp_path, name, height, cost):
    road = [(2_600_000 + x, 1_200_000, 0) for x in (-100, 0, 100)]
    bridge = [(2_600_000, 1_200_000 + y, height) for y in (-100, 0, 100)]
    loaded = read_graph(save_frame(frame([road, bridge], "EPSG:2056"), tmp_path / name))
    assert cost_between(loaded.graph, road[0], bridge[0]) == cost
    assert ("levels" in loaded.understood) == math.isinf(cost)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
def test_line_cut_at_the_antimeridian_is_one(tmp_path, crs):
    halves = frame([[(179.99, 60), (180, 60)], [(-180, 60), (-179.99, 60)]]).to_crs(crs)
    graph = load(save_frame(halves, tmp_path / "a.geojson"))
    start, end = halves.geometry[0].coords[0], halves.geometry[1].coords[1]
    assert len(graph.node_ids) == 3 and cost_between(graph, start, end) == pytest.approx(1114, rel=0.002)


@pytest.mark.parametrize(
    ("line", "members", "options", "message"),
    [
        ([[8.5412, 47.3769], [8.5433, 47.3771]], {"crs": "EPSG:3857"}, {}, "look like degrees"),
        ([[0, 0], [3, 0]], {"crs": "EPSG:2056"}, {}, "lie far from where"),
        ([[0, 0], [3, 0]], {"crs": "my grid"}, {}, "is not a known coordinate system"),
        (MERCATOR, {"crs": "EPSG:3857"}, {"crs": "EPSG:3395"}, "does not transform them"),
    ],
)
def test_doubtful_system_warns(tmp_path, line, members, options, message):
    with pytest.warns(WaybaseWarning, match=message):
        load(write(tmp_path, "a.geojson", collection((line, {}), **members)), **options)


def test_lines_that_may_be_degrees_are_not_measured_in_silence(tmp_path):
    with pytest.warns(WaybaseWarning, match="states no coordinate system"):
        load(save_frame(frame([[(8, 47), (8.02, 47)]], None), tmp_path / "a.shp"))


def test_metres_in_a_dimacs_file_are_not_taken_for_degrees_in_silence(tmp_path):
    write(tmp_path, "a.co", "v 1 500000 5400000\nv 2 500300 5400400\n")
    with pytest.warns(WaybaseWarning, match="Gulf of Guinea"):
        load(path := write(tmp_path, "a.gr", "p sp 2 1\na 1 2 5\n"))
    assert load(path, crs="EPSG:25832").length.tolist() == [500]


@pytest.mark.parametrize("crs", ["foo", "EPSG:99999999", "EPSG:4978", "EPSG:5703"])
def test_what_is_no_system_of_a_map_is_refused(crs):
    with pytest.raises(InputError, match="Give a code such as"):
        parse_crs(crs)


def test_system_needs_coordinates(tmp_path):
    with pytest.raises(InputError, match="describes coordinates, and there are none"):
        load(write(tmp_path, "a.csv", "source,target\n1,2\n"), crs="EPSG:3857")


def test_points_are_x_before_y_whatever_the_authority_says():
    assert transform([(10, 60)], "EPSG:4326", "EPSG:3857")[0] == pytest.approx(MERCATOR[0])


def test_results_in_geojson_state_the_system(db, tmp_path):
    db.load(frame([MERCATOR], "EPSG:3857"), name="a").reach(1, 5000, output=tmp_path / "a.geojson")
    assert json.loads((tmp_path / "a.geojson").read_text())["crs"]["properties"]["name"].endswith("EPSG::3857")


def test_plain_loads_import_no_gis_library(tmp_path):
    write(tmp_path, "a.csv", "source,target,cost,name\n1,2,5,High\n")
    write(tmp_path, "a.nodes.csv", "id,lon,lat\n1,8,47\n2,8.1,47\n")
    write(tmp_path, "a.gr", "p sp 2 1\na 1 2 5\n")
    write(tmp_path, "a.co", "v 1 8000000 47000000\nv 2 8100000 47000000\n")
    program = (
        "import sys, waybase_loaders as w; print(*(w.read_graph(name).graph.crs for name in ('a.csv', 'a.gr')), "
        "{'pyproj', 'shapely', 'pyogrio'} & set(sys.modules))"
    )
    output = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    assert output.split() == ["EPSG:4326", "EPSG:4326", "set()"]


def test_esris_code_may_be_written_as_epsgs():
    assert parse_crs("urn:ogc:def:crs:EPSG::102100") == parse_crs("ESRI:102100")
    with pytest.raises(InputError, match="not a known"):
        parse_crs("EPSG:100001")
