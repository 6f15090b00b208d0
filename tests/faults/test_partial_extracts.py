"""OpenStreetMap files that hold history, positions on their ways or Overpass's forms load as the map that they mean."""

import json
import math

import osmium
import pytest

from tests.support.osm_maps import METRES, document, drawn, node, way
from waybase_loaders import read_graph

CORNER = {1: (0, 0), 2: (0.001, 0), 3: (0.001, 0.001)}
FILES = {
    "history.osh": document(
        *(node(id, 1000 * x, 1000 * y, marks='version="1"') for id, (x, y) in CORNER.items()),
        way(1, [1, 2, 3], marks='version="1"'),
        way(2, [1, 3], marks='version="1"'),
        way(2, [], "", 'version="2" visible="false"'),
    ),
    "overpass.osm": document(
        '<way id="1">',
        *(f'<nd ref="{id}" lat="{y}" lon="{x}"/>' for id, (x, y) in CORNER.items()),
        '<tag k="highway" v="primary"/></way>',
    ),
    "overpass.json": json.dumps(
        {
            "elements": [
                {"type": "way", "id": 1, "nodes": [1, 2, 3], "tags": {"highway": "primary"}},
                *({"type": "node", "id": id, "lat": y, "lon": x} for id, (x, y) in CORNER.items()),
            ]
        }
    ),
}


@pytest.mark.parametrize("name", FILES)
def test_route_goes_round_the_corner(db, cli, tmp_path, name):
    (tmp_path / name).write_text(FILES[name])
    assert cli("load", tmp_path / name, "--name", "streets", "--cost", "length").status == 0
    assert db.graph("streets").route(1, 3).cost == pytest.approx(2 * METRES)
    assert db.sql("select source, target from waybase.edges where graph = 'streets' order by id") == [(1, 2), (2, 3)]


def test_pbf_with_locations_on_ways_has_every_edge(data, tmp_path):
    original, located = data / "osm/monaco.osm.pbf", tmp_path / "located.osm.pbf"
    with osmium.SimpleWriter(osmium.io.File(str(located), "pbf,locations_on_ways=true")) as writer:
        locator = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        locator.ignore_errors()
        osmium.apply(str(original), locator, osmium.filter.EmptyTagFilter(), writer)
    expected, found = read_graph(original).graph, read_graph(located).graph
    assert len(found.cost) > 16_000 and found.cost.tolist() == expected.cost.tolist()
    assert found.turns.edges.values.tolist() == expected.turns.edges.values.tolist()


def test_load_prints_what_it_applied_and_what_it_did_not(db, cli, tmp_path):
    ways = {"ab": "oneway=yes", "bc": "maxspeed:conditional=30 @ (22:00-06:00)", "bd": "oneway=yes"}
    restrictions = ["ab b bd no_right_turn", "ab - bc no_straight_on", "bc c bc no_u_turn"]
    (tmp_path / "town.osm").write_text(drawn("abc\n d", ways, None, restrictions))
    printed = " ".join(cli("load", tmp_path / "town.osm").out.split())
    assert "2 applied; 1 skipped, malformed (relation 2)" in printed and "ways with conditional tags: 1" in printed
    assert db.graph("town").route(ord("a"), ord("d")).cost == math.inf
