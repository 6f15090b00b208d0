import dataclasses
import datetime
import json
import math
import sqlite3
import warnings
from contextlib import closing
from dataclasses import replace

import geopandas
import numpy as np
import pyarrow as pa
import pyogrio
import pytest
import shapely

from tests.loaders.samples import arcs
from tests.support.lines import GIS_NAMES, cost_between, frame, save_frame
from tests.support.sketches import sketch
from tests.support.streets import ragged, streets
from waybase_algorithms.errors import InputError, WaybaseWarning
from waybase_loaders import (
    LossyExport,
    ReadOptions,
    from_object,
    read_graph,
    source_files,
    to_igraph,
    to_networkx,
    write_features,
    write_graph,
)

pytestmark = pytest.mark.filterwarnings("error::waybase_algorithms.errors.WaybaseWarning")

BERN = np.array([2_600_000, 1_200_000])
HIGH, LOW = BERN + np.array([(0, 0), (30, 40), (60, 0)]), BERN + np.array([(60, 0), (160, 0)])
TOWN = frame([HIGH, LOW], "EPSG:2056", name=["Hauptstraße", None], lanes=[2, 1], oneway=["no", "yes"])


def load(path, **options):
    return read_graph(path, ReadOptions(**options)).graph


def read_frame(path, **options):
    return geopandas.read_parquet(path) if path.suffix == ".parquet" else geopandas.read_file(path, **options)


def test_geopackage_comes_out_as_it_went_in(db, tmp_path):
    db.load(save_frame(TOWN, tmp_path / "town.gpkg")).export(path := tmp_path / "out.gpkg")
    assert pyogrio.list_layers(path).tolist() == [["edges", "LineString"], ["nodes", "Point"]]
    edges, nodes = (read_frame(path, layer=layer) for layer in ("edges", "nodes"))
    assert edges[TOWN.columns].equals(TOWN) and edges.crs == nodes.crs == TOWN.crs
    assert edges[["cost", "reverse_cost", "length_m"]].to_numpy().tolist() == [[100, 100, 100], [100, -1, 100]]
    assert nodes.get_coordinates().to_numpy().tolist() == [HIGH[0].tolist(), *LOW.tolist()]


@pytest.mark.parametrize("name", [*GIS_NAMES[:-1], "a.csv", "frame"])
def test_every_format_gives_the_same_graph(tmp_path, name):
    options = {"crs": "EPSG:2056"} if name == "a.csv" else {}
    graph = from_object(TOWN).graph if name == "frame" else load(save_frame(TOWN, tmp_path / name), **options)
    assert arcs(graph) == [(1, 2, 100), (2, 1, 100), (2, 3, 100)] and graph.crs == "EPSG:2056"
    assert ragged(graph.shapes) == [HIGH.tolist(), []]
    assert graph.attributes.to_pydict() == {"name": ["Hauptstraße", None], "lanes": [2, 1], "oneway": ["no", "yes"]}


def test_line_is_cut_where_another_meets_it_and_shares_its_cost():
    side = BERN + np.array([(30, 40), (30, 90)])
    graph = from_object(frame([HIGH, side], "EPSG:2056", id=[5, 6], minutes=[4, 1]), ReadOptions(cost="minutes")).graph
    assert (graph.cost.tolist(), graph.cost_unit) == ([2, 2, 1], "min")
    assert graph.attributes.to_pydict() == {"id": [5, 5, 6], "minutes": [2, 2, 1]}


def test_frame_of_osmnx_names_its_ends_in_its_index():
    edges = frame([HIGH, HIGH[::-1], LOW], "EPSG:2056", u=[1, 2, 2], v=[2, 1, 3], key=0, osmid=[[7, 8], [7, 8], 9])
    edges = edges.assign(oneway=[False, False, True], reversed=[False, True, False], length=[10.0, 10, 20])
    assert arcs(from_object(edges.set_index(["u", "v", "key"])).graph) == [(1, 2, 10), (2, 1, 10), (2, 3, 20)]


def test_undirected_geopackage_of_osmnx_keeps_its_one_way_streets(tmp_path):
    edges = frame([HIGH[::-1], LOW[::-1]], "EPSG:2056", u=[1, 2], v=[2, 3], key=0, osmid=[7, 9], length=[10.0, 20])
    edges = edges.assign(oneway=[False, True], reversed=False, **{"from": [2, 3], "to": [1, 2]})
    nodes = frame(shapely.points([HIGH[0], *LOW]), "EPSG:2056", osmid=[1, 2, 3], lon=7.4, lat=46.9)
    graph = load(save_frame(edges, save_frame(nodes, tmp_path / "a.gpkg", layer="nodes"), layer="edges"))
    assert arcs(graph) == [(1, 2, 10), (2, 1, 10), (3, 2, 20)] and graph.x.tolist() == [HIGH[0, 0], *LOW[:, 0]]


@pytest.mark.parametrize("encoding", ["WKB", "geoarrow"])
def test_geoparquet_in_either_encoding_with_a_bounding_box(tmp_path, encoding):
    graph = load(save_frame(TOWN, tmp_path / "a.parquet", geometry_encoding=encoding, write_covering_bbox=True))
    assert graph.cost.tolist() == [100, 100] and graph.attributes.column_names == ["name", "lanes", "oneway"]


@pytest.mark.parametrize("cell", ["SRID=2056;{wkt}", "{hex}"])
def test_text_of_postgis_states_its_system(save, cell):
    line = shapely.set_srid(shapely.LineString(HIGH), 2056)
    cell = cell.format(wkt=line.wkt, hex=shapely.to_wkb(line, hex=True, include_srid=True))
    graph = load(save("a.csv", f'source,target,the_geom\n1,2,"{cell}"\n'))
    assert (arcs(graph), graph.crs, graph.x.tolist()) == ([(1, 2, 100)], "EPSG:2056", [2_600_000, 2_600_060])


def test_table_with_a_broken_line_loads_as_it_would_without(save):
    with pytest.warns(WaybaseWarning, match=r"line 2: its geometry .* without their shapes"):
        assert arcs(load(save("a.csv", 'source,target,cost,wkt\n1,2,3,"LINESTRING (0 0, 1"\n'))) == [(1, 2, 3)]


@pytest.mark.parametrize("name", ["a.csv", "a.txt"])
def test_column_of_lines_needs_no_ends_beside_it(save, name):
    assert load(save(name, 'n,route_wkt\n1,"LINESTRING M (0 0 7, 3 4 8)"\n')).cost.tolist() == [5]


@pytest.mark.parametrize(
    "cell",
    ["GEOMETRYCOLLECTION(" * 999 + "POINT(0 0)" + ")" * 999, "010700000001000000" * 999],
    ids=["WKT", "WKB"],
)
def test_geometry_that_would_overflow_the_stack_is_refused(save, cell):
    with pytest.raises(InputError, match="line 3: its geometry has collections nested too deeply"):
        load(save("a.csv", f'n,geom\n1,"LINESTRING (0 0, 3 4)"\n2,{cell}\n'))


def test_named_edge_with_no_line_does_not_turn_lengths_into_hops():
    with pytest.raises(InputError, match="edge 1 has no line"):
        from_object(frame([None, LOW], "EPSG:2056", u=[1, 2], v=[2, 3]))


def test_parts_of_a_named_line_are_put_in_order():
    parts = shapely.MultiLineString([HIGH[1:], HIGH[:2], LOW[::-1]])
    graph = from_object(frame([parts], "EPSG:2056", u=[1], v=[2])).graph
    assert cost_between(graph, HIGH[0], LOW[1]) == 200 and shapely.LineString(graph.shapes.values).length == 200


def test_layer_is_chosen_or_asked_for(tmp_path):
    path = save_frame(TOWN, tmp_path / "a.gpkg", layer="roads")
    save_frame(TOWN.set_geometry(TOWN.centroid), path, layer="stops")
    assert read_graph(path).understood["skipped"] == 'layers "stops"'
    save_frame(TOWN[:1], path, layer="rails")
    with pytest.raises(InputError, match=r'several layers of lines: "roads", "rails". Pick one with layer='):
        load(path)
    assert len(load(path, layer="rails").cost) == 1


def test_edits_that_a_gis_has_not_yet_checkpointed_are_read(tmp_path):
    path = save_frame(TOWN, tmp_path / "a.gpkg", SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(path)) as database:
        database.executescript("PRAGMA journal_mode = wal; UPDATE a SET lanes = 5")
        assert load(path).attributes["lanes"].to_pylist() == [5, 5] and len(source_files(path)) == 2
        with pytest.raises(InputError, match="open in another program"):
            write_graph(load(path), path)


@pytest.mark.parametrize("part", ["a.gpkg", "a.fgb", "a.shp", "a.shx", "a.dbf", "a.zip"])
def test_file_that_was_cut_short_is_refused(tmp_path, part):
    path = save_frame(TOWN, tmp_path / part.replace("shx", "shp").replace("dbf", "shp"))
    whole = (tmp_path / part).read_bytes()
    (tmp_path / part).write_bytes(whole[: len(whole) // 2 if part == "a.gpkg" else -20])
    with pytest.raises(InputError, match=r"truncated|damaged"):
        load(path)


@pytest.mark.parametrize("name", ["a.gpkg", "a.fgb", "a.shp"])
def test_file_cannot_point_gdal_at_another(tmp_path, save, name):
    source = f"<SrcDataSource>{save_frame(TOWN, tmp_path / 'other.geojson')}</SrcDataSource>"
    with pytest.raises(InputError):
        load(save(name, f'<OGRVRTDataSource><OGRVRTLayer name="other">{source}</OGRVRTLayer></OGRVRTDataSource>'))


def test_shapefile_with_no_code_page_or_no_attributes_warns(tmp_path):
    path = save_frame(TOWN, tmp_path / "a.shp", encoding="cp1252")
    path.with_suffix(".cpg").unlink()
    with pytest.warns(WaybaseWarning, match="read as cp1252"):
        assert load(path).attributes["name"][0].as_py() == "Hauptstraße"
    path.with_suffix(".dbf").unlink()
    with pytest.warns(WaybaseWarning, match=r"its \.dbf file is missing"):
        assert not load(path).directed


def detailed():
    graph, offset = streets(), np.array([1e6, 2e5])
    return replace(
        graph, x=graph.x + 1e6, y=graph.y + 2e5, shapes=graph.shapes._replace(values=graph.shapes.values + offset)
    )


def details(graph):
    order = np.argsort(graph.edge_ids)
    edges = graph.attributes.take(order).to_pydict(), [ragged(graph.shapes)[at] for at in order], graph.length[order][1]
    return arcs(graph), graph.x.tolist(), graph.crs, graph.cost_unit, edges


@pytest.mark.parametrize("name", [*GIS_NAMES, "a.csv"])
def test_export_keeps_details_and_turns_and_may_be_repeated(tmp_path, name):
    def turns(graph):
        return sorted(zip(graph.turns.ids, ragged(graph.turns.edges), graph.turns.via, graph.turns.cost, strict=True))

    again = load(write_graph(detailed(), tmp_path / name)[0])
    assert details(again) == details(detailed()) and turns(again) == turns(detailed())
    plain = sketch("1>2:1", x=np.array([0.0, 5]), y=np.array([0.0, 5]))
    again = load(write_graph(plain, tmp_path / name)[0])
    assert (arcs(again), again.labels, again.crs, again.turns) == ([(1, 2, 1)], None, None, None)


@pytest.mark.parametrize("name", [*GIS_NAMES, "a.csv"])
def test_planar_graph_that_looks_like_degrees_stays_planar(tmp_path, name):
    graph = from_object(frame([[(8.5412, 47.37), (8.55, 47.38), (8.56, 47.37)]], None), ReadOptions(planar=True)).graph
    again = load(write_graph(graph, tmp_path / name)[0])
    assert (again.crs, again.attributes, ragged(again.shapes)) == (None, None, ragged(graph.shapes))


@pytest.mark.parametrize("convert", [to_networkx, to_igraph, "a.graphml"])
def test_graph_libraries_keep_details_and_are_warned_of_turns(tmp_path, convert):
    with pytest.warns(LossyExport, match=r"the turns \(2\) are left out"):
        copy = convert(detailed()) if callable(convert) else write_graph(detailed(), tmp_path / convert)[0]
    assert details(from_object(copy).graph if callable(convert) else load(copy)) == details(detailed())


def test_dimacs_says_what_it_drops(tmp_path):
    with pytest.warns(LossyExport, match=r"attributes, shapes, lengths, cost unit; the turns"):
        write_graph(detailed(), tmp_path / "a.gr")


@pytest.mark.parametrize("name", [*GIS_NAMES, "a.csv", "a.graphml"])
def test_awkward_attributes_and_numbers_do_not_change_the_graph(tmp_path, name):
    columns = {
        "source": ["survey"],
        "Cost": [9],
        "fid": ["x"],
        "geom": [[1]],
        "Name": ["a"],
        "name": ["b"],
        "x": [None],
    }
    columns |= {"a long name": [datetime.datetime(2024, 5, 1)], 'a long name "too"': [{"k": 1}]}
    graph = sketch(f"1>{2**63 - 1}:1e200", x=np.array([0.0, 5]), y=np.array([0.0, 5]), attributes=pa.table(columns))
    with warnings.catch_warnings(action="ignore", category=LossyExport):
        again = load(write_graph(graph, tmp_path / name)[0])
    assert arcs(again) == arcs(graph) and again.attributes.column(0).to_pylist() == ["survey"]


def test_shapefile_says_what_it_shortens(tmp_path):
    graph = replace(detailed(), attributes=pa.table({"description": ["é" * 200] * 4}))
    with pytest.warns(LossyExport, match='cut to 254 bytes; "description" is named "descriptio"'):
        write_graph(graph, tmp_path / "a.shp")


def test_other_layers_of_a_geopackage_are_kept(tmp_path):
    path = save_frame(TOWN, tmp_path / "a.gpkg", layer="parcels")
    write_graph(detailed(), path)
    write_graph(replace(detailed(), turns=None), path)
    assert read_frame(path, layer="parcels").equals(TOWN) and load(path).turns is None
    save_frame(TOWN, path, layer="nodes")
    with pytest.raises(InputError, match='a layer "nodes" that Waybase did not write'):
        write_graph(detailed(), path)


@pytest.mark.parametrize("beside", ["out.dbf", "out.prj", "out.nodes.shp", "out.shp.turns.csv"])
def test_export_replaces_no_file_beside_a_shapefile(put, save, tmp_path, beside):
    theirs = save(beside, "theirs")
    with pytest.raises(InputError, match=beside):
        put(detailed()).export(tmp_path / "out.shp")
    assert theirs.read_text() == "theirs" and not (tmp_path / "out.shp").exists()


@pytest.mark.parametrize("name", GIS_NAMES)
def test_features_are_written_as_gdal_reads_them(tmp_path, name):
    path = write_features({"cost": [1.5, 0]}, [HIGH, LOW[:1]], "EPSG:2056", tmp_path / name)[0]
    found = read_frame(path)
    assert found.crs == "EPSG:2056" and found["cost"].tolist() == [1.5, 0] and found.length.tolist() == [100, 0]


def test_row_with_no_line_has_no_geometry(tmp_path):
    (path,) = write_features({"cost": [math.inf]}, [None], "EPSG:4326", tmp_path / "a.geojson")
    assert json.loads(path.read_text())["features"] == [
        {"type": "Feature", "geometry": None, "properties": {"cost": None}}
    ]


@pytest.mark.parametrize("ending", ["gpkg", "fgb"])
def test_dates_and_times_come_back_with_their_types_and_zones(tmp_path, ending):
    noon = datetime.datetime(2024, 5, 1, 12, 30)
    in_berlin = pa.array([noon.replace(tzinfo=datetime.UTC), None], pa.timestamp("ms", "+02:00"))
    given = pa.table({"day": [noon.date(), None], "local": [noon, None], "zoned": in_berlin})
    if ending == "fgb":  # it has no type for a date
        given = given.drop_columns("day")
    lines = shapely.to_wkb([shapely.LineString([(8, 47), (8, 47 + step)]) for step in (0.1, -0.1)])
    source, copy = tmp_path / f"a.{ending}", tmp_path / f"b.{ending}"
    how = {"geometry_name": "geom", "geometry_type": "LineString", "crs": "EPSG:4326"}
    pyogrio.write_arrow(
        given.append_column("geom", pa.array(lines)), source, layer_options={"SPATIAL_INDEX": "NO"}, **how
    )
    graph = read_graph(source).graph
    named_zone = given.set_column(given.num_columns - 1, "zoned", in_berlin.cast(pa.timestamp("ms", "Europe/Berlin")))
    write_graph(dataclasses.replace(graph, attributes=named_zone), copy)
    assert graph.attributes.to_pylist() == read_graph(copy).graph.attributes.to_pylist() == given.to_pylist()
    assert pyogrio.read_info(copy, 0)["ogr_types"][-given.num_columns :] == pyogrio.read_info(source)["ogr_types"]
