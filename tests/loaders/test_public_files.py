"""Every public file loads, and agrees with a reader that shares no code with ours."""

import bz2
import csv
import gzip
import json
import math
from itertools import cycle, pairwise
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
import scipy.io

from tests.loaders.samples import arcs, check_valid
from tests.support.oracle import Oracle
from waybase_loaders import ReadOptions, read_graph, read_queries


def rows(path):
    text = gzip.decompress(path.read_bytes()).decode() if path.suffix == ".gz" else path.read_text()
    return [line.split() for line in text.splitlines()]


def metres(start, end):
    """By the chord, where our readers use the haversine."""
    points = [
        (math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat))
        for lon, lat in np.radians([start, end])
    ]
    return 2 * 6_371_008.8 * math.asin(math.dist(*points) / 2)


def weighted(edges, kind=nx.MultiDiGraph):
    graph = kind()
    graph.add_weighted_edges_from((int(source), int(target), float(cost)) for source, target, cost in edges)
    return graph


def from_graphml(path, cost="weight", name=int):
    graph = nx.read_graphml(path, force_multigraph=True)
    for *_, values in graph.edges(data=True):
        values["weight"] = float(values.get(cost, 1))
    return nx.relabel_nodes(graph, name)


def from_metis(path):
    header, *lines = rows(path)
    step = 1 + (header[2] == "1")
    return weighted(
        (node, line[at], line[at + 1] if step == 2 else 1)
        for node, line in enumerate(lines, 1)
        for at in range(0, len(line), step)
    )


def from_matrix(path):
    graph = nx.from_scipy_sparse_array(scipy.io.mmread(path), create_using=nx.DiGraph)
    return nx.relabel_nodes(graph, lambda node: node + 1)


def from_pgrouting(path):
    edges = list(csv.reader(path.read_text().splitlines()))[1:]
    both_ways = [arc for _, one, other, cost, back in edges for arc in ((one, other, cost), (other, one, back))]
    return weighted(arc for arc in both_ways if float(arc[2]) >= 0)


def from_tntp(path):
    return weighted((row[0], row[1], row[4]) for row in rows(path) if row and row[0].isdigit())


def from_dimacs(path):
    return weighted(row[1:] for row in rows(path) if row[:1] == ["a"])


def by_position(key):
    return int(key.removeprefix("n"))


READERS = {
    "exports/network.graphml": lambda path: from_graphml(path, "length"),
    "exports/piedmont.graphml": lambda path: from_graphml(path, "length"),
    "exports/got-network.graphml": lambda path: from_graphml(path, name=str),
    "exports/GoT.graphml": lambda path: from_graphml(path, name=by_position),
    "exports/UC01.graphml": lambda path: from_graphml(path, name=by_position),
    "exports/lesmis.graph": from_metis,
    "exports/power.graph": from_metis,
    "exports/Ragusa16.mtx": from_matrix,
    "exports/chesapeake.mtx": from_matrix,
    "exports/ChicagoSketch_net.tntp": from_tntp,
    "exports/SiouxFalls_net.tntp": from_tntp,
    "exports/SiouxFalls_net.csv": lambda path: weighted(row[0].split(",")[1:4] for row in rows(path)[1:]),
    "exports/pgrouting_sample_edges.csv": from_pgrouting,
    "exports/p2p-Gnutella08.txt": lambda path: weighted((*row, 1) for row in rows(path)[1:]),
    "roads/rome99.gr": from_dimacs,
    "roads/bremen_dist.gr": from_dimacs,
    "roads/bremen_time.gr": from_dimacs,
}


def check_agreement(graph, theirs, names):
    """The same nodes, as many arcs, and the same distances from a few nodes to all others."""
    check_valid(graph)
    assert set(names) == set(theirs) and len(arcs(graph)) == theirs.to_directed(as_view=True).number_of_edges()
    oracle = Oracle(graph)
    for place in np.random.default_rng(0).integers(len(names), size=2):
        distances = nx.single_source_dijkstra_path_length(theirs, names[place])
        ours = oracle.costs(np.full(len(names), graph.node_ids[place]), graph.node_ids)
        np.testing.assert_allclose(ours, [distances.get(name, math.inf) for name in names], rtol=1e-6)


@pytest.mark.parametrize("name", READERS)
def test_graph_agrees_with_an_independent_reader(data, name):
    graph = read_graph(data / name, ReadOptions(cost="a0" if name.endswith("_net.csv") else None)).graph
    check_agreement(graph, READERS[name](data / name), graph.labels if "got-" in name else graph.node_ids.tolist())


@pytest.mark.parametrize("kind", "dt")
def test_new_york_has_the_files_arcs_and_positions(data, kind):
    path, coords = data / f"roads/USA-road-{kind}.NY.gr.gz", data / "roads/USA-road-d.NY.co.gz"
    graph = read_graph(path, ReadOptions(coords=coords)).graph
    expected = np.loadtxt(path, comments=("c", "p"), usecols=(1, 2, 3)).T
    assert np.array_equal([graph.source, graph.target, graph.cost], expected)
    assert (len(graph.node_ids), graph.x[0], graph.y[0], graph.geographic) == (264_346, -73.530767, 41.085396, True)


def test_geojson_agrees_with_an_independent_reader(data):
    theirs = nx.MultiDiGraph()
    for feature in json.loads((data / "exports/roads.geojson").read_text())["features"]:
        tags, geometry = feature["properties"], feature["geometry"]
        implied = tags.get("junction") == "roundabout" or tags.get("highway") == "motorway"
        oneway = tags.get("oneway", "yes" if implied else "no")
        for start, end in pairwise(map(tuple, geometry["coordinates"] if geometry["type"] == "LineString" else ())):
            for pair in {"yes": [(start, end)], "-1": [(end, start)]}.get(oneway, [(start, end), (end, start)]):
                theirs.add_edge(*pair, weight=metres(start, end))
    graph = read_graph(data / "exports/roads.geojson").graph
    check_agreement(graph, theirs, list(zip(graph.x, graph.y, strict=True)))


@pytest.mark.parametrize("name", ["West-Oakland.osm.bz2", "bautzen.osm", "krems.osm.gz", "monaco.osm.gz"])
def test_walking_network_agrees_with_an_independent_reader(data, name):
    path = data / "osm" / name
    root = ElementTree.fromstring(
        {".gz": gzip.decompress, ".bz2": bz2.decompress}.get(path.suffix, bytes)(path.read_bytes())
    )
    place = {int(node.get("id")): (float(node.get("lon")), float(node.get("lat"))) for node in root.iter("node")}
    kinds = (
        "trunk primary secondary tertiary unclassified residential road service living_street "
        "footway pedestrian steps platform corridor track path"
    )
    theirs = nx.MultiGraph()
    for way in root.iter("way"):
        tags = {tag.get("k"): tag.get("v") for tag in way.iter("tag")}
        usual = tags.get("highway", "").removesuffix("_link") in kinds.split() and tags.get("motorroad") != "yes"
        usual |= "platform" in (tags.get("railway"), tags.get("public_transport")) or tags.get("man_made") == "pier"
        allowed = tags.get("foot", tags.get("access", "yes")) in ("yes", "designated", "permissive", "destination")
        if allowed and (usual or ("foot" in tags and tags.get("highway", "construction") != "construction")):
            for start, end in pairwise(int(node.get("ref")) for node in way.iter("nd")):
                if start != end and start in place and end in place:
                    theirs.add_edge(start, end, weight=metres(place[start], place[end]))
    graph = read_graph(path, ReadOptions(profile="foot", cost="length")).graph
    check_agreement(graph, theirs, graph.node_ids.tolist())


def test_every_extract_loads(data):
    for path, profile in zip(sorted((data / "osm").iterdir()), cycle(["car", "bike"])):
        graph = read_graph(path, ReadOptions(profile=profile)).graph
        check_valid(graph)
        assert graph.geographic and not np.isnan(graph.x).any()


@pytest.mark.parametrize(("name", "darkest_free"), [("map", 206), ("depot", 206)])
def test_ros_map_agrees_with_its_pixels(data, name, darkest_free):
    cells = read_graph(data / f"exports/{name}.yaml").graph.cells
    pixels = np.frombuffer((data / f"exports/{name}.pgm").read_bytes()[-cells.size :], np.uint8)
    assert np.array_equal(np.isfinite(cells).ravel(), pixels >= darkest_free)


def test_every_map_and_scenario_loads(data):
    for path in (data / "grids").glob("*/*.map"):
        header, body = path.read_text().split("map\n")
        cells = read_graph(path).graph.cells
        if "swamp" not in header:
            assert np.array_equal(
                np.isfinite(cells).ravel(),
                np.isin(np.frombuffer("".join(body.split()).encode(), "S1"), [b".", b"G", b"S"]),
            )
    for path in (data / "grids").glob("*/*.scen"):
        assert len(read_queries(path).sources) == sum(len(row) >= 9 for row in rows(path))


def test_scenario_lengths_hold_on_the_loaded_map(data):
    for path in [data / "grids/dao/arena.map", data / "grids/gppc/rmtst01.map"]:
        grid, queries = read_graph(path).graph, read_queries(f"{path}.scen")
        costs = Oracle(grid).costs(
            *(np.array(cells) @ (1, grid.cells.shape[1]) for cells in (queries.sources, queries.targets))
        )
        assert np.isclose(costs, queries.expected, rtol=0, atol=queries.tolerance).all()
