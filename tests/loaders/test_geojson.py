import json

import pytest

from tests.loaders.samples import arcs, collection

METRES = {"crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::2056"}}}
STREET = [[0, 0], [3, 0], [4, 0]]


def test_lines_join_at_shared_vertices_and_not_where_they_only_cross(load):
    text = collection((STREET, {}), ([[3, 0, 410], [3, 4, 420]], {}), ([[1, -1], [1, 1]], None), **METRES)
    graph = load("a.geojson", text).graph
    assert [arc for arc in arcs(graph) if arc[0] < arc[1]] == [(1, 2, 3), (2, 3, 1), (2, 4, 4), (5, 6, 2)]
    assert not graph.directed and not graph.geographic


def test_degrees_are_measured_in_metres(load):
    loaded = load("a.geojson", collection(([[0, 60], [0.015, 60]], {})))
    assert loaded.graph.cost[0] == pytest.approx(834, abs=0.1) and loaded.understood["cost"] == "length in metres"


@pytest.mark.parametrize(
    ("properties", "expected"),
    [
        ({"oneway": True}, [(1, 2, 3), (2, 3, 1)]),
        ({"ONEWAY": -1}, [(2, 1, 3), (3, 2, 1)]),
        ({"junction": "roundabout", "source": "survey"}, [(1, 2, 3), (2, 3, 1)]),
        ({"cost": -1, "reverse_cost": 8}, [(2, 1, 6), (3, 2, 2)]),
    ],
)
def test_properties_give_direction_and_cost(load, properties, expected):
    assert arcs(load("a.geojson", collection((STREET, properties), **METRES)).graph) == expected


def test_chosen_cost_is_shared_by_length(load):
    text = collection((STREET, {"minutes": "2", "oneway": "yes"}), **METRES)
    assert arcs(load("a.geojson", text, cost="minutes").graph) == [(1, 2, 1.5), (2, 3, 0.5)]


def test_lines_that_name_their_ends_are_edges(load):
    graph = load("a.geojson", collection((STREET, {"id": 5, "u": 70, "v": 60}), **METRES)).graph
    assert arcs(graph) == [(60, 70, 4), (70, 60, 4)] and (graph.edge_ids.tolist(), graph.x.tolist()) == ([5], [4, 0])


def test_parts_of_a_multiline_are_not_joined_and_other_shapes_are_counted(load):
    shapes = {"MultiLineString": [[[0, 0], [1, 0]], [[2, 0], [4, 0]]], "Polygon": [], "Point": [9, 9]}
    features = [{"geometry": {"type": kind, "coordinates": shape}} for kind, shape in shapes.items()]
    loaded = load("a.geojson", json.dumps({"features": features}), planar=True)
    assert loaded.graph.cost.tolist() == [1, 2] and loaded.understood["skipped"] == "features that are not lines: 2"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (collection(([[2600000, 1200000], [0, 0]], {})), "planar=True"),
        (collection((STREET, {}), ([[0, 0], [None, 1]], {})), "feature 2: its coordinates"),
        (collection((STREET, {"cost": -2})), 'feature 1: cost "-2" is negative'),
        (collection(), "there are no lines"),
        ('{"features":\n[}', "line 2: the JSON is truncated or malformed"),
    ],
)
def test_fault_is_named(refusal, text, message):
    assert message in refusal("a.geojson", text)
