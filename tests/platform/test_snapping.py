"""Where points snap, why there is no path, and what a route says of its length and line."""

import dataclasses
import json
import math
from datetime import timedelta

import geopandas
import numpy as np
import pyarrow as pa
import pytest
import shapely
from hypothesis import given, settings

import waybase
from tests.support.sketches import draw, sketch
from tests.support.strategies import generators
from tests.support.turn_oracle import with_turns
from tests.support.turn_strategies import street_graphs, with_shapes

DEGREE = 111_195.08  # metres, along a meridian or the equator


def on_equator(text, metres, **more):
    """A sketch whose nodes lie these many metres east and north of 0, 0."""
    x, y = np.array(metres, float).T / DEGREE
    return sketch(text, x=x, y=y, geographic=True, crs="EPSG:4326", **more)


def at(east, north):
    return east / DEGREE, north / DEGREE


def trip(db, source, target):
    return db.sql("select * from waybase.trip('g', %s, %s, %s, %s)", [*source, *target])[0]


@given(street_graphs(turns=(0,), most_nodes=30), generators)
@settings(max_examples=settings().max_examples // 2)
def test_nearest_edge_equals_shapelys(db, put, graph, random):
    graph, lines = with_shapes(graph, random)
    is_open = np.isfinite(np.minimum(graph.cost, graph.reverse_cost))
    if not is_open.any():
        return
    handle, open_lines = put(graph, replace=True), [lines[edge] for edge in graph.edge_ids[is_open].tolist()]
    for has_tiles in (False, True):
        if has_tiles:
            handle.build("labels")
        for point in map(shapely.Point, random.uniform(-30, 130, (4, 2))):
            [found] = db.sql("select * from waybase.nearest_edge('g', %s, %s, 1000)", [point.x, point.y])
            assert found.distance == pytest.approx(shapely.distance(point, open_lines).min())
            assert lines[found.edge].interpolate(found.fraction, normalized=True).coords[0] == pytest.approx(found[3:])
            [node] = handle.nodes([(point.x, point.y)], snap="edge", within=1000)
            assert node.snap_distance == pytest.approx(math.dist((node.x, node.y), (point.x, point.y)))
            assert found.distance - 1e-9 <= node.snap_distance <= found.distance + 0.004 * math.hypot(100, 100)


# A main road along the equator, and north of it a car park that nothing joins to it.
def road_and_car_park(north):
    return on_equator("1-2:100 2-3:100 4-5:2", [(0, 0), (1000, 0), (2000, 0), (990, north), (1010, north)])


@pytest.mark.parametrize(
    ("car_park", "point", "passes_over"),
    [(100, (1000, 90), True), (300, (1000, 245), True), (300, (1000, 255), False), (100, (990, 100), False)],
)
def test_point_passes_over_an_island_within_200_metres(db, put, car_park, point, passes_over):
    streets = put(road_and_car_park(car_park))
    streets.build("labels")
    expected = 100 if passes_over else math.inf
    for snap in ("node", "edge"):
        route = streets.route(at(*point), 3, snap=snap)
        assert [route.cost, streets.matrix([at(*point)], [3], snap=snap)[0, 0]] == pytest.approx([expected] * 2)
        assert route.source_snap_distance == pytest.approx(point[1]) if passes_over else "2 nodes" in route.reason
    assert trip(db, at(*point), at(2000, 0)).cost == (pytest.approx(100) if passes_over else None)
    assert streets.nodes([at(*point)])[0].id in (4, 5)
    assert db.sql("select edge from waybase.nearest_edge('g', %s, %s)", at(*point))[0].edge == 3


def test_street_behind_a_barrier_is_an_island(db, put):
    metres = [(0, 0), (1000, 0), (2000, 0), (1000, 50), (1000, 100)]
    streets = put(
        with_turns(on_equator("1-2:100 2-3:100 2-4:5 4-5:5", metres), [([3, 4], 4, math.inf), ([4, 3], 4, math.inf)])
    )
    streets.build("labels")
    assert streets.route(at(1010, 90), 3, snap="edge").cost == pytest.approx(105)
    assert trip(db, at(1010, 90), at(2000, 0)).cost == pytest.approx(105)
    assert streets.route(at(1010, 90), 3).source == 4
    assert streets.route(5, 3).reason == (
        "The source is cut off: one-way edges, turn bans or barriers "
        "leave no way from it to the main network of 4 nodes."
    )


def test_no_part_is_an_island_unless_one_holds_half_of_the_nodes(put):
    streets = put(on_equator("1-2:1 3-4:1 5-6:1", [(0, 0), (50, 0), (0, 50), (50, 50), (0, 100), (50, 100)]))
    assert streets.route(at(0, 95), at(50, 95)).nodes == [5, 6]


def test_point_snaps_to_what_is_open(db, put):
    streets = put(on_equator("1-2:100 2-3:inf", [(0, 0), (1000, 0), (1000, 900)]))
    assert [streets.route(at(1000, 800), 1, snap=snap).cost for snap in ("node", "edge")] == [100, 100]
    assert db.sql("select edge, fraction from waybase.nearest_edge('g', %s, %s)", at(1000, 800))[0] == (1, 1)
    assert streets.route(1, 3).reason == "The target is cut off: no open edge enters it."


def test_point_lies_on_both_edges_of_a_street_stored_as_two(db, put):
    streets = put(on_equator("1>2:100 2>1:200", [(0, 0), (1000, 0)]))
    streets.build("labels")
    a, b = at(200, 5), at(700, -5)
    assert streets.routes([a, b], [b, a], snap="edge").cost == pytest.approx([50, 100])
    assert [trip(db, a, b).cost, trip(db, b, a).cost] == pytest.approx([50, 100])


def test_edge_across_the_antimeridian_is_found_from_both_sides(db, put):
    streets = put(sketch("1-2:100", x=np.array([179.99, -179.99]), y=np.zeros(2), geographic=True))
    streets.build("labels")
    a, b = (179.995, 0.0001), (-179.995, 0.0001)
    route, in_sql = streets.route(a, b, snap="edge"), trip(db, a, b)
    assert [route.cost, route.length, in_sql.cost, in_sql.length] == pytest.approx([50, DEGREE / 100] * 2)
    for line in (route.geometry, shapely.from_wkt(in_sql.geometry).coords):
        assert np.array(line) == pytest.approx(np.array([[179.995, 0], [-179.995, 0]]))


def test_far_point_is_refused_with_a_hint(db, put):
    streets = put(sketch("1-2:1", x=np.array([11.6, 11.61]), y=np.array([52.1, 52.1]), geographic=True))
    streets.build("labels")
    for ask in (
        lambda: streets.route((52.1, 11.6), 1, snap="edge"),
        lambda: trip(db, (52.1, 11.6), (11.6, 52.1)),
        lambda: db.sql("select * from waybase.nearest_edge('g', 52.1, 11.6)"),
    ):
        with pytest.raises(waybase.InputError, match="swapped"):
            ask()
    with pytest.raises(waybase.InputError, match="not a position"):
        streets.route((math.nan, 52.1), 1, snap="edge")
    with pytest.raises(waybase.InputError, match="not a position"):
        trip(db, (math.nan, 52.1), (11.6, 52.1))
    with pytest.raises(waybase.InputError, match="'node' or 'edge'"):
        streets.route(1, 2, snap="way")


def test_points_in_another_system_are_transformed_and_so_is_the_line(put, cli):
    # Web Mercator at 60° north, where a unit is half a metre.
    x, y = np.array([1113194.908, 1115421.298]), np.full(2, 8399737.89)
    streets = put(sketch("1-2:100", x=x, y=y, crs="EPSG:3857", metres_per_unit=0.5))
    route = streets.route((10.005, 60.0001), (10.015, 60.0), snap="edge", crs="EPSG:4326")
    assert [route.cost, route.length, route.source_snap_distance] == pytest.approx([50, 556.6, 11.13], rel=1e-3)
    assert route.geometry == pytest.approx(np.array([[10.005, 60], [10.015, 60]]))
    assert "--crs EPSG:4326" in cli("route", "g", "10,60", "2").err


def test_shape_written_in_sql_reaches_routes_and_leaves_indexes_fresh(db, put):
    streets = put(sketch("1-2:10 2-3:10", x=np.array([0.0, 30, 90]), y=np.zeros(3)))
    streets.build("labels")
    assert streets.route(1, 2).length == 30
    db.sql(
        "update waybase.edges set geometry = 'LINESTRING(0 0,0 40,30 0)', "
        """attributes = '{"name": "Hill"}' where id = 1"""
    )
    route = streets.route((-1.0, 36.0), 3, "labels", snap="edge")
    assert [route.cost, route.length, route.streets] == [pytest.approx(16), pytest.approx(114), ["Hill"]]
    assert route.geometry.tolist() == [[0, 36], [0, 40], [30, 0], [90, 0]]
    assert (route.nodes, route.edges) == ([2, 3], [1, 2])
    assert trip(db, (-1, 36), (90, 0)) == (pytest.approx(16), pytest.approx(114), "LINESTRING(0 36,0 40,30 0,90 0)")


def test_route_on_a_map_has_cells_and_a_length(db, put):
    floor = put(draw("2222@2", "2222@2"))
    floor.build("labels")
    route, in_sql = floor.route((0, 0), (1, 1)), trip(db, (0, 0), (1, 1))
    assert (route.geometry.tolist(), in_sql.geometry) == ([[0, 0], [1, 1]], "LINESTRING(0 0,1 1)")
    assert [route.length, in_sql.length, in_sql.cost / 2] == pytest.approx([math.sqrt(2)] * 3)
    assert floor.routes([(0, 0)], [(3, 1)], paths=True).length == pytest.approx([2 + math.sqrt(2)])
    cut_off = floor.route((0, 0), (5, 0))
    assert (cut_off.length, cut_off.geometry.shape, trip(db, (0, 0), (5, 0))) == (math.inf, (0, 2), (None,) * 3)
    assert cut_off.reason.startswith("The target is cut off: it lies in a part of 2 cells")


def test_route_without_coordinates_has_a_length_only_if_its_edges_do(put):
    route = put(sketch("1-2:1")).route(1, 2)
    assert (route.length, route.geometry) == (None, None)
    assert put(sketch("1-2:1", length=np.array([7.0])), "measured").route(2, 1).length == 7


@pytest.fixture
def town(put):
    names = pa.table({"name": ["High Street", "High Street", "=Mill Lane"]})
    graph = on_equator("1-2:60 2-3:60 3-4:600", [(0, 0), (1000, 0), (2000, 0), (3000, 0)])
    return put(dataclasses.replace(graph, cost_unit="s", attributes=names))


def test_command_prints_units_streets_and_snap_distances(town, cli):
    source = ",".join(map(str, at(500, 20)))
    printed = " ".join(cli("route", "g", source, 4, "--snap", "edge").out.split())
    for part in ("690 s (11 min 30 s)", "(2.50 km)", "High Street → =Mill Lane", "edge 1, 20 m from the point"):
        assert part in printed
    assert cli("route", "g", source, 4, "--json").json["geometry"][-1] == pytest.approx(at(3000, 0))
    for command in (("matrix", "g", "--from", source, "--to", 4), ("reach", "g", source, "--budget", "2min")):
        assert "20 m" in cli(*command, "--snap", "edge").out


def test_route_is_written_as_one_line(town, cli, tmp_path):
    import pyogrio

    assert cli("route", "g", 1, 4, "--output", tmp_path / "route.gpkg").status == 0
    [row] = (layer := pyogrio.read_dataframe(tmp_path / "route.gpkg")).itertuples()
    assert (layer.crs, row.cost, len(row.geometry.coords)) == ("EPSG:4326", 720, 4)
    town.route(1, 2, output=tmp_path / "route.geojson")
    [feature] = json.loads((tmp_path / "route.geojson").read_text())["features"]
    assert feature["properties"]["length"] == pytest.approx(1000)


@pytest.mark.parametrize(
    ("budget", "count"), [("2min", 3), ("119 s", 2), ("0.2h", 4), ("1min 59.9s", 2), ("60", 2), (60, 2)]
)
def test_budget_may_have_a_unit(town, budget, count):
    assert len(town.reach(1, budget).nodes) == count


def test_budget_in_a_unit_that_does_not_fit_is_refused(town, put):
    for graph, budget, cause in (
        (town, "2km", "is a distance"),
        (town, "2 weeks", "not a number"),
        (put(sketch("1-2:1"), "bare"), "2min", "cost_unit="),
    ):
        with pytest.raises(waybase.InputError, match=cause):
            graph.reach(1, budget)
    assert len(put(sketch("1-2:2000 2-3:1", cost_unit="m"), "metres").reach(1, "2km").nodes) == 2


def test_matrix_between_points_along_edges_cannot_be_stored_by_node(town):
    with pytest.raises(waybase.InputError, match="snap="):
        town.matrix([at(500, 0)], snap="edge", store="m")


def test_printed_amounts_are_rounded_where_the_unit_is_known(town, cli, tmp_path):
    source, output = ",".join(map(str, at(123.456, 7.891))), tmp_path / "route.gpkg"
    printed = " ".join(cli("route", "g", source, 4, "--snap", "edge", "--output", output).out.split())
    for part in ("712.6 s (11 min 53 s)", "2876.5 m (2.88 km)", "7.9 m from the point", f"wrote {output}"):
        assert part in printed
    assert "120 s (2 min)" in cli("route", "g", 1, 3).out


def test_budget_may_be_a_timedelta(town):
    assert town.reach(1, timedelta(minutes=2)).nodes.tolist() == [1, 2, 3]


def test_small_projected_graph_snaps_as_far_as_one_in_degrees(db, put):
    x, y = np.array([500_000.0, 500_100.0]), np.array([5_200_000.0, 5_200_000.0])
    graph = put(sketch("1-2:100", x=x, y=y, crs="EPSG:25832", metres_per_unit=1.0))
    graph.build("labels")
    near, far, goal = (500_040, 5_204_999), (500_040, 5_205_001), (500_100, 5_200_000)
    assert [graph.route(near, goal, snap="edge").cost, trip(db, near, goal).cost] == pytest.approx([60, 60])
    assert db.sql("select node from waybase.nearest_node('g', %s, %s)", near) == [(1,)]
    for ask in (lambda: graph.route(far, goal, snap="edge"), lambda: trip(db, far, goal)):
        with pytest.raises(waybase.InputError, match=r"5,?000 m"):
            ask()


def test_shapely_points_and_frames_of_points_are_places(db, town):
    points = [shapely.Point(*at(500, 20), 430), shapely.Point(at(1500, -20))]
    assert town.route(*points, snap="edge").cost == pytest.approx(60)
    assert town.reach(points[0], 31, snap="edge").nodes.tolist() in ([1, 2], [2, 1])
    projected = geopandas.GeoSeries(points, crs=4326).to_crs(3857)
    assert town.route(*projected, snap="edge", crs=projected.crs).cost == pytest.approx(60)
    frame = geopandas.GeoDataFrame({"id": [4, 3], "name": ["shop", "depot"]}, geometry=projected)
    latitude_first = {"lat": [point.y for point in points], "lon": [point.x for point in points]}
    for places in (points, projected, projected.array, frame, pa.table(latitude_first)):
        assert town.matrix(places, snap="edge") == pytest.approx(np.array([[0, 60], [60, 0]]))
    assert town.matrix(projected[:0], [1]).shape == (0, 1)
    for places in (points, frame):
        assert db.jobs.matrix("g", places, store="m").id > 0


def test_geometry_that_is_no_point_is_refused(town):
    line = shapely.LineString([at(0, 0), at(9, 9)])
    for places, cause in (
        ([line], "A LineString is not one position"),
        ([shapely.Point()], "An empty point"),
        (geopandas.GeoSeries([shapely.Point(0, 0), line]), "row 2: it is not a point"),
        (geopandas.GeoSeries([shapely.Point(0, 0), None]), "row 2"),
    ):
        with pytest.raises(waybase.InputError, match=cause):
            town.matrix(places)


def test_printed_matrix_names_a_point_along_an_edge_by_its_position(town, cli):
    printed = cli("matrix", "g", "--from", "0.001,0.0001", "--to", 4, "--snap", "edge").out
    assert printed.splitlines()[2].split() == ["0.001,0", "713.3"]
    assert "6.672\n" in cli("reach", "g", "0.001,0", "--snap", "edge", "--budget", 10).out


def test_reach_takes_a_row_of_a_line_as_one_point(town):
    point = town.route(2, 3).geometry[0]
    assert town.reach(point, 0).nodes.tolist() == town.reach(point.tolist(), 0).nodes.tolist() == [2]
    assert sorted(town.reach([1, 3], 0).nodes) == [1, 3]


@pytest.mark.parametrize("method", ["dijkstra", "nba"])
def test_route_between_free_edges_does_not_turn_back_on_them(put, method):
    line = put(sketch("1-2:0 2-3:0 3-4:0", x=np.arange(4.0), y=np.zeros(4)))
    for source, target, edges in [(0.5, 2.5, [1, 2, 3]), (2.5, 0.5, [3, 2, 1]), (0.5, 1.5, [1, 2]), (1.5, 0.5, [2, 1])]:
        route = line.route((source, 0.0), (target, 0.0), method, snap="edge")
        assert (route.edges, route.length) == (edges, abs(source - target))


def test_point_on_an_edge_is_within_any_limit(db, put):
    line = put(sketch("1-2:1", x=np.array([0.1, 97.3]), y=np.array([0.7, 31.9])))
    points = [(0.1 + 97.2 * share, 0.7 + 31.2 * share) for share in np.linspace(0.1, 0.9, 9).tolist()]
    assert len(line.nodes(points, snap="edge", within=0)) == len(points)
    for point in points:
        assert db.sql("select edge from waybase.nearest_edge('g', %s, %s, 0)", point) == [(1,)]


@pytest.mark.parametrize("snap", ["node", "edge"])
@given(graph=street_graphs(), random=generators)
@settings(max_examples=10)
def test_batch_has_the_nodes_edges_and_lengths_of_single_routes(put, snap, graph, random):
    """The batch is long enough for the lengths of all arcs to be kept."""
    graph, lines = with_shapes(graph, random)
    if not np.isfinite(np.minimum(graph.cost, graph.reverse_cost)).any():
        return
    streets, ends = put(graph, replace=True), graph.node_ids.tolist()
    if snap == "edge":
        is_open = np.isfinite(np.minimum(graph.cost, graph.reverse_cost))
        on_edges = [lines[edge].interpolate(0.3, normalized=True) for edge in graph.edge_ids[is_open].tolist()]
        ends += [point.coords[0] for point in on_edges]
    pairs = [(ends[source], ends[target]) for source, target in random.integers(len(ends), size=(40, 2))]
    singles = [streets.route(*pair, "dijkstra", snap=snap) for pair in pairs]
    batch = streets.routes(*zip(*pairs, strict=True), "dijkstra", paths=True, snap=snap)
    assert [nodes.tolist() for nodes in batch.nodes] == [route.nodes for route in singles]
    assert [edges.tolist() for edges in batch.edges] == [route.edges for route in singles]
    assert batch.length == pytest.approx([route.length for route in singles])
