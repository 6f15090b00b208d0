"""The attributes, lengths and shapes of edges in GraphML, NetworkX and igraph."""

import igraph
import networkx as nx
import numpy as np
import pytest
import shapely

from waybase_algorithms.errors import WaybaseWarning
from waybase_loaders import ReadOptions, from_object, read_graph, to_igraph, to_networkx, write_graph
from waybase_loaders.gis.geometries import as_wkt

BENT = "LINESTRING (8.0 47.0, 8.005 47.002, 8.01 47.0)"


def streets(geometry):
    """As OSMnx has them: 1 to 2 is bent, and 2 to 3 is straight and has no line."""
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from((node, {"x": x, "y": 47.0}) for node, x in ((1, 8.0), (2, 8.01), (3, 8.02)))
    graph.add_edge(1, 2, osmid=7, name="Seestraße", oneway=True, length=880.0, travel_time=60.0, geometry=geometry)
    graph.add_edge(2, 3, osmid=8, oneway=True, length=758.0, travel_time=50.0)
    return graph


@pytest.mark.parametrize("convert", [nx.MultiDiGraph, igraph.Graph.from_networkx])
@pytest.mark.parametrize("geometry", [BENT, shapely.from_wkt(BENT), shapely.from_wkt(BENT).reverse()])
def test_osmnx_graph_keeps_its_details(convert, geometry):
    graph = from_object(convert(streets(geometry)), ReadOptions(cost="travel_time")).graph
    assert (graph.cost_unit, graph.length.tolist(), as_wkt(graph.shapes)) == ("s", [880, 758], [BENT, None])
    assert graph.attributes.select(["osmid", "name"]).to_pydict() == {"osmid": [7, 8], "name": ["Seestraße", None]}
    assert "geometry" not in graph.attributes.column_names


def test_line_in_another_system_warns_and_stays_an_attribute():
    projected = "LINESTRING (423974 5205649, 424735 5205640)"
    with pytest.warns(WaybaseWarning, match="do not end at their nodes"):
        graph = from_object(streets(projected)).graph
    assert graph.shapes is None and graph.attributes["geometry"].to_pylist() == [projected, None]


def test_geometry_that_is_no_line_stays_an_attribute():
    graph = from_object(streets("bent")).graph
    assert graph.shapes is None and graph.attributes["geometry"].to_pylist() == ["bent", None]


def test_graphml_attributes_have_their_declared_types(tmp_path):
    values = {"lanes": 2, "grade": 0.5, "lit": True, "ref": "12"}
    nx.write_graphml(nx.DiGraph([(1, 2, {"weight": 1, "source": "survey", **values})]), tmp_path / "a.graphml")
    assert read_graph(tmp_path / "a.graphml").graph.attributes.to_pylist() == [{"attr_source": "survey", **values}]


def test_two_way_edge_comes_back_with_its_shape(tmp_path):
    options = ReadOptions(direction_column="oneway")
    source = streets(BENT)
    source.edges[1, 2, 0]["oneway"] = False
    graph = from_object(source, options).graph
    (path,) = write_graph(graph, tmp_path / "a.graphml")
    for loaded in (read_graph(path), from_object(to_networkx(graph)), from_object(to_igraph(graph))):
        assert as_wkt(loaded.graph.shapes) == [BENT, None] and loaded.graph.reverse_cost.tolist() == [880, np.inf]


def test_piedmont_matches_what_networkx_reads(data):
    graph, oracle = (
        read_graph(data / "exports/piedmont.graphml").graph,
        nx.read_graphml(data / "exports/piedmont.graphml"),
    )
    expected = sorted((int(u), int(v), float(d["length"]), d.get("name", "")) for u, v, d in oracle.edges(data=True))
    names = graph.attributes["name"].fill_null("").to_pylist()
    assert sorted(zip(graph.source, graph.target, graph.length, names, strict=True)) == expected
    assert (graph.cost_unit, str(graph.attributes["oneway"].type)) == ("m", "bool")
    # Its nodes have no positions, so its lines stay text.
    lines = [line for *_, line in oracle.edges(data="geometry") if line]
    assert graph.shapes is None and sorted(graph.attributes["geometry"].drop_null().to_pylist()) == sorted(lines)
