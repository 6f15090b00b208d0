import csv
import datetime
import io
import json
import math
import os
import warnings
from dataclasses import replace
from decimal import Decimal

import igraph
import networkx as nx
import numpy as np
import pyarrow.parquet
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.loaders.samples import arcs, plain
from tests.support.oracle import Oracle
from tests.support.sketches import draw, edge_list, sketch
from tests.support.strategies import maps
from waybase_algorithms.errors import InputError
from waybase_loaders import (
    LossyExport,
    ReadOptions,
    from_object,
    read_graph,
    to_igraph,
    to_networkx,
    write_graph,
    write_table,
)

AWKWARD = ["=1+1", "'=1+1", "-5", "@a", "'; drop table x; --", "007", "12", "NULL", 'a,"b"', "a\nb", "<&>", "# a", "id"]
LABELS = st.sampled_from(AWKWARD) | st.text(st.characters(categories=("L", "N", "P", "S")), min_size=1, max_size=5)
IDS = st.integers(-3, 9) | st.integers(-(2**63), 2**63 - 1)
COSTS = st.sampled_from([0.0, 1.0, 1.234]) | st.floats(0, 1e290)


@st.composite
def awkward_graphs(draw):
    ids, directed = draw(st.lists(IDS, min_size=1, max_size=6, unique=True)), draw(st.booleans())
    costs = st.tuples(COSTS | st.just(math.inf), COSTS) | st.tuples(COSTS, st.just(math.inf))
    edge = st.tuples(st.sampled_from(ids), st.sampled_from(ids), costs if directed else COSTS.map(lambda c: (c, c)))
    rows = [(source, target, *pair) for source, target, pair in draw(st.lists(edge, min_size=1, max_size=8))]

    def one_each(values, count=None, **more):
        return draw(st.lists(values, min_size=count or len(ids), max_size=count or len(ids), **more))

    graph = replace(edge_list(rows, ids, directed), edge_ids=np.sort(one_each(IDS, len(rows), unique=True)))
    if draw(st.booleans()):
        graph = replace(graph, labels=[None, *one_each(LABELS, unique=True)][draw(st.booleans()) :][: len(ids)])
    if draw(st.booleans()):
        x, y = np.array(one_each(st.tuples(st.floats(-180, 180), st.floats(80, 90)))).T
        x[1:2] = y[1:2] = np.nan
        geographic = draw(st.booleans())
        graph = replace(graph, x=x, y=y, geographic=geographic, crs="EPSG:4326" if geographic else None)
    return replace(graph, labels=graph.labels if any(graph.labels or ()) else None)


@pytest.mark.parametrize("name", ["a.csv", "a.csv.gz", "a.parquet", "a.graphml", "a.geojson"])
@given(graph=awkward_graphs())
def test_export_loads_again_unchanged(tmp_path_factory, name, graph):
    path = tmp_path_factory.mktemp("export") / name
    assert set(write_graph(graph, path)) == set(path.parent.iterdir())
    assert plain(read_graph(path).graph) == plain(graph)


@given(graph=awkward_graphs())
def test_dimacs_keeps_ids_labels_and_arcs(tmp_path_factory, graph):
    path = tmp_path_factory.mktemp("export") / "a.gr"
    with warnings.catch_warnings(action="ignore", category=LossyExport):
        write_graph(graph, path)
    again = read_graph(path).graph
    assert (again.node_ids.tolist(), again.labels, again.geographic) == (
        graph.node_ids.tolist(),
        graph.labels,
        graph.geographic,
    )
    assert sorted(map(repr, arcs(again))) == sorted(map(repr, arcs(graph)))
    if graph.x is not None:
        np.testing.assert_allclose([again.x, again.y], [graph.x, graph.y], 0, 1e-6 if graph.geographic else 0)


@pytest.mark.parametrize("convert", [to_networkx, to_igraph])
@given(graph=awkward_graphs())
def test_objects_load_again_unchanged(convert, graph):
    def edges(graph):
        ends = [graph.source, graph.target] if graph.directed else np.sort([graph.source, graph.target], axis=0)
        return sorted(zip(graph.edge_ids, *ends, graph.cost, graph.reverse_cost, strict=True))

    again = from_object(convert(graph)).graph
    kept = ("node_ids", "labels", "x", "y", "geographic", "directed")
    assert edges(again) == edges(graph) and all(plain(again)[name] == plain(graph)[name] for name in kept)


@given(grid=maps())
def test_map_loads_again_unchanged_and_as_edges_keeps_its_distances(tmp_path_factory, grid):
    folder = tmp_path_factory.mktemp("export")
    assert plain(read_graph(*write_graph(grid, folder / "a.map")).graph) == plain(grid)
    edges = read_graph(write_graph(grid, folder / "a.csv")[0]).graph
    pairs = np.zeros_like(edges.node_ids), edges.node_ids
    assert Oracle(edges).costs(*pairs) == pytest.approx(Oracle(grid).costs(*pairs))


def test_formula_stays_text_in_a_spreadsheet(tmp_path):
    _, nodes = write_graph(sketch("1>2:1", labels=["=1+1", "+41 31"]), tmp_path / "a.csv")
    assert list(csv.reader(nodes.read_text().splitlines()))[1:] == [["1", "'=1+1"], ["2", "'+41 31"]]


def test_padded_label_is_kept_or_refused(tmp_path):
    graph = sketch("1>2:1", labels=[" a\r", "\ufeffb"])
    for name in ("a.parquet", "a.graphml", "a.geojson"):
        assert read_graph(write_graph(graph, tmp_path / name)[0]).graph.labels == graph.labels
    with pytest.raises(InputError, match="CSV cannot keep the label"):
        write_graph(graph, tmp_path / "a.csv")


def test_other_libraries_read_our_graphml(tmp_path):
    (path,) = write_graph(sketch("1-2:1 2>3:2", labels=["a", None, "c"]), tmp_path / "a.graphml")
    assert nx.dijkstra_path_length(nx.read_graphml(path), "2", "1") == 1
    assert igraph.Graph.Read_GraphML(str(path)).distances(0, weights="weight") == [[0, 1, 3]]


def test_dimacs_is_standard_and_says_what_it_drops(tmp_path):
    assert write_graph(sketch("1>2:5"), tmp_path / "a.gr")[0].read_text() == "p sp 2 1\na 1 2 5\n"
    with pytest.warns(LossyExport, match="arcs are numbered from 1"):
        write_graph(sketch("1-2:5"), tmp_path / "a.gr")


def test_earlier_export_leaves_no_labels_behind(tmp_path):
    write_graph(sketch("1>2:1", labels=["a", "b"]), tmp_path / "a.csv")
    write_graph(sketch("1>2:1"), tmp_path / "a.csv")
    assert read_graph(tmp_path / "a.csv").graph.labels is None


@pytest.mark.parametrize(
    ("graph", "name", "message"),
    [
        (sketch("1>2:1"), "a.map", "Only a map"),
        (draw("12345"), "a.map", "5 different costs"),
        (draw("."), "a.kml", "End it in one of .csv"),
        (draw("."), "absent/a.map", "cannot be written"),
    ],
)
def test_impossible_export_is_explained(tmp_path, graph, name, message):
    with pytest.raises(InputError, match=message):
        write_graph(graph, tmp_path / name)


def test_failed_write_leaves_the_old_file(save, tmp_path):
    path = save("a.geojson", "old")
    with pytest.raises(InputError, match="needs numbers"):
        write_table({"x": [1, "two"], "y": [1, 2]}, path)
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


RESULTS = {
    "=name": ["=1+1", None],
    "cost": np.array([-1.5, np.inf]),
    "sum": [Decimal(2**70), Decimal("0.25")],
    "at": [datetime.datetime(2024, 5, 1), None],
    "more": [{"a": [math.inf]}, {}],
}


def test_results_as_csv():
    stream = io.BytesIO()
    write_table(RESULTS, stream)
    assert stream.getvalue().decode().splitlines() == [
        "'=name,cost,sum,at,more",
        f'\'=1+1,-1.5,{2**70},2024-05-01T00:00:00,"{{""a"": [null]}}"',
        ",,0.25,,{}",
    ]


def test_results_as_json_and_parquet(tmp_path):
    write_table(RESULTS, tmp_path / "a.json")
    assert json.loads((tmp_path / "a.json").read_text())[1] == dict(
        zip(RESULTS, [None, None, 0.25, None, {}], strict=True)
    )
    write_table(RESULTS, tmp_path / "a.parquet")
    expected = {**RESULTS, "cost": [-1.5, None], "more": ['{"a": [null]}', "{}"]}
    assert pyarrow.parquet.read_table(tmp_path / "a.parquet").to_pydict() == expected


@pytest.mark.parametrize(
    ("axes", "geometry"),
    [
        ("x y", {"type": "Point", "coordinates": [0, 1]}),
        ("x1 y1 x2 y2", {"type": "LineString", "coordinates": [[0, 1], [2, 3]]}),
    ],
)
def test_results_as_geojson(tmp_path, axes, geometry):
    write_table({"cost": [5, 6], **{axis: [n, None] for n, axis in enumerate(axes.split())}}, tmp_path / "a.geojson")
    features = json.loads((tmp_path / "a.geojson").read_text())["features"]
    assert [(item["geometry"], item["properties"]["cost"]) for item in features] == [(geometry, 5), (None, 6)]


def test_export_writes_through_a_link_and_never_replaces_a_pipe(save, tmp_path):
    (tmp_path / "link.csv").symlink_to(save("real.csv", "old"))
    write_table({"a": [1]}, tmp_path / "link.csv")
    assert (tmp_path / "real.csv").read_text() == "a\n1\n"
    os.mkfifo(tmp_path / "pipe.csv")
    with pytest.raises(InputError, match="a device"):
        write_table({"a": [1]}, tmp_path / "pipe.csv")


def test_table_of_nodes_goes_by_the_ids_that_dimacs_restores(save, tmp_path):
    (path,) = write_graph(sketch("2>7:1"), tmp_path / "a.gr")
    assert read_graph(path, ReadOptions(coords=save("n.csv", "id,x,y\n7,70,0\n2,20,0\n"))).graph.x.tolist() == [20, 70]
