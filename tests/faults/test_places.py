"""A place's position is used, unless its id names the node that lies there."""

import json

import numpy as np
import pyogrio.raw
import pytest
import shapely

import waybase
from tests.support.sketches import draw, sketch
from waybase import InputError, WaybaseWarning
from waybase_loaders.coordinates.systems import transform

pytestmark = pytest.mark.filterwarnings("error::waybase.WaybaseWarning")

LINE = [[8.0, 47.0], [8.01, 47.0], [8.02, 47.0]]
WHOLE = pytest.approx(1516.7, abs=0.05)
SWISS = transform(np.array(LINE[::2]), "EPSG:4326", "EPSG:2056")


def features(*geometries):
    listed = [{"type": "Feature", "properties": {"id": n}, "geometry": shape} for n, shape in enumerate(geometries, 1)]
    return json.dumps({"type": "FeatureCollection", "features": listed})


POINTS = features(*({"type": "Point", "coordinates": point} for point in LINE[::2]))


@pytest.fixture
def save(tmp_path):
    def save(text, name="places.csv"):
        (tmp_path / name).write_text(text.replace(" / ", "\n") + "\n")
        return tmp_path / name

    return save


@pytest.fixture
def line(db, save):
    return db.load(save(features({"type": "LineString", "coordinates": LINE}), "line.geojson"))


def test_positions_win_over_ids_that_name_other_nodes(line, cli, save):
    for text in (
        "id,lat,lon / 1,47.0,8.0 / 2,47.0,8.02",
        "id,lat,lon / home,47.0,8.0 / school,47.0,8.02",
        "OBJECTID,POINT_X,POINT_Y / 1,8.0,47.0 / 2,8.02,47.0",
        "stop_id,name,stop_lat,stop_lon / 1,a,47.0,8.0 / 2,b,47.0,8.02",
        "Shops / ID;Latitude (deg);Longitude (deg) / 1;47,0;8,0 / 2;47,0;8,02",
        "id,xcoord,ycoord / 1,8.0,47.0 / 2,8.02,47.0",
        "id,latitud,longitud / 1,47.0,8.0 / 2,47.0,8.02",
        "id,INTPTLAT,INTPTLON / 1,+47.0,+008.0 / 2,+47.0,+008.02",
        "id,WKT / 1,POINT (8 47) / 2,POINT (8.02 47)",
        POINTS,
    ):
        assert cli("matrix", "line", "--sources", save(text), "--json").json["cost"][0][1] == WHOLE, text
        assert line.matrix(save(text))[0, 1] == WHOLE


def test_reach_and_queued_matrices_use_positions(db, line, cli, save):
    far = save("id,lat,lon / 1,47.0,8.02")
    assert cli("reach", "line", "--sources", far, "--budget", 1, "--json").json["nodes"] == [3]
    assert cli("matrix", "line", "--from", 1, "--targets", far, "--store", "a", "--queue").status == 0
    db.jobs.matrix("line", [1], far, store="b")
    assert cli("worker", "--once").status == 0
    assert [row.cost for row in db.sql("select cost from waybase.matrices")] == [WHOLE, WHOLE]


@pytest.mark.parametrize(
    ("header", "options"),
    [
        ("from_id,to_id,from_lon,from_lat,to_lon,to_lat", []),
        ("source,target,pickup_longitude,pickup_latitude,dropoff_longitude,dropoff_latitude", []),
        ("from,to,olon,olat,dlon,dlat", []),
        ("source,target,a1,b1,a2,b2", ["--source-column", "a1,b1", "--target-column", "a2,b2", "--queue"]),
    ],
)
def test_queries_use_their_positions(db, line, cli, save, header, options):
    assert cli("run", "line", "--queries", save(f"{header} / 1,2,8.0,47.0,8.02,47.0"), *options).status == 0
    if "--queue" in options:
        cli("worker", "--once")
    assert [row.cost for row in db.sql("select cost from waybase.results")] == [WHOLE]


def test_options_name_the_columns(line, cli, save):
    def cost(*options):
        return cli("matrix", "line", "--sources", places, *options, "--json").json["cost"][0][1]

    places = save("id,e,n / 1,8.00001,47.00001 / 2,8.02,47.0")
    assert cost("--x-column", "e", "--y-column", "n") == WHOLE
    assert cost("--id-column", "id") == pytest.approx(758.3, abs=0.1)
    with pytest.warns(WaybaseWarning, match='"e", "n" may hold positions'):
        waybase.read_nodes(places)


def test_an_id_chooses_among_the_nodes_that_lie_there(put, save):
    graph = put(sketch("1>3:5 2>3:7", x=np.array([8, 8, 8.1]), y=np.full(3, 47.0), geographic=True))
    assert graph.matrix(save("id,lon,lat / 2,8.000001,47 / 1,8,47 / 3,,"), [3]).tolist() == [[7], [5], [0]]


def test_labels_win_over_ids_that_count_the_rows(put, save):
    graph = put(sketch("1>2:5 2>3:7", labels=["Bern", "Olten", "Basel"]))
    assert graph.matrix(save("id,name / 1,Olten / 2,Basel"))[0, 1] == 7
    assert graph.matrix(save("id,name / 1,home / 2,school"))[0, 1] == 5


def test_cells_win_on_a_map(put, save):
    assert put(draw("....")).matrix(save("id,x,y / 1,0,0 / 2,3,0"))[0, 1] == 3


def test_ids_are_used_with_a_warning_where_the_graph_has_no_coordinates(put, save):
    with pytest.warns(WaybaseWarning, match="has no coordinates"):
        assert put(sketch("1>2:5")).matrix(save("id,x,y / 1,0,0 / 2,3,0"))[0, 1] == 5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,lat,lon / a,47,8 / b,47,east", 'places.csv line 3: lon "east" is not a number'),
        ("id,lat,lon / 1,47,8.02 / 2,,", "places.csv line 3: It has no position"),
        ("id,lat,lon / a,47,8 / b,8,47", "places.csv line 3: The point 47,8 .* may be swapped"),
        ("id / 1 / 9", "places.csv line 3: The graph 'line' has no node 9"),
        ("home_lat,home_lon,work_lat,work_lon / 47,8,47,8", "x_column="),
        (features({"type": "Point", "coordinates": [8, 47]}, {"type": "Polygon"}), "feature 2: it is not a point"),
    ],
)
def test_a_bad_row_is_reported_with_its_line(line, save, text, message):
    with pytest.raises(InputError, match=message):
        line.matrix(save(text))


def test_places_are_transformed_into_the_graphs_system(put, line, save, tmp_path):
    projected = put(sketch("1>2:5", x=SWISS[:, 0].copy(), y=SWISS[:, 1].copy(), crs="EPSG:2056"))
    in_degrees = save("lon,lat / 8,47 / 8.02,47"), save(POINTS, "points.geojson")
    assert [projected.matrix(places)[0, 1] for places in in_degrees] == [5, 5]
    table = save(" / ".join(["x,y", *(f"{x},{y}" for x, y in SWISS)]))
    assert line.matrix(waybase.read_nodes(table, crs="EPSG:2056"))[0, 1] == WHOLE
    points = shapely.to_wkb(shapely.points(SWISS))
    pyogrio.raw.write(str(tmp_path / "a.gpkg"), points, [], [], geometry_type="Point", crs="EPSG:2056")
    assert line.matrix(tmp_path / "a.gpkg")[0, 1] == WHOLE


@pytest.mark.parametrize(
    "text", ['id,location / 1,"47.0, 8.02"', "id,place / 1,POINT (8 47)", "id,px,py / 1,8,47", "id,lat,lgn / 1,47,8"]
)
def test_positions_that_are_not_used_warn(save, text):
    with pytest.warns(WaybaseWarning, match="may hold positions"):
        waybase.read_nodes(save(text))
