"""What the readers get right reaches the command line, the stored graph and SQL."""

import gzip
import json

import pytest


def lines(*features):
    listed = [
        {"type": "Feature", "properties": properties, "geometry": {"type": "LineString", "coordinates": line}}
        for line, properties in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed})


ROAD, BRIDGE = [[0, 0, 0], [1, 0, 0], [2, 0, 0]], [[1, -1, 9], [1, 0, 9], [1, 1, 9]]
CROSS_STREETS = lines(
    ([[8, 47], [8.01, 47]], {"from": "Ash", "to": "Oak"}), ([[8, 47.01], [8.01, 47.01]], {"from": "Oak", "to": "Elm"})
)
CUT = lines(([[179, 0], [180, 0]], {"cost": 1}), ([[-180, 0], [-179, 0]], {"cost": 2}))
WAY = '<way id="1"><nd ref="1" lat="0" lon="0"/><nd ref="2" lat="0" lon="0.01"/><tag k="highway" v="path"/></way>'
ROUTES = [
    ("r.csv", "99999,1e+05,1 / 1e+05,100001,1", "", 99999, 100001, 2),
    ("codes.csv", "source,target,cost,oneway / 1,2,1,F / 2,3,1,T", "--direction-codes from-to", 3, 2, 1),
    ("tabs.txt", "source\t\ttarget\tcost / 1 \t 2\t\t5", "", 1, 2, 5),
    ("dicts.txt", "1 2 {'weight': 3.5} / 2 3 {}", "", 1, 3, 4.5),
    ("stations.csv", "From Station,To Station,Minutes / A,B,5", "", "A", "B", 5),
    ("durations.csv", "from,to,duration / 1,2,0:05:30", "", 1, 2, 330),
    ("streets.geojson", CROSS_STREETS, "", 1, 4, None),
    ("bridge.geojson", lines((ROAD, {}), (BRIDGE, {})), "", 1, 6, None),
    ("cut.geojson", CUT, "", 1, 3, 3),
    ("overpass.osm", f'<osm version="0.6">{WAY}</osm>', "--profile foot --cost length", 1, 2, 1111.95),
    ("endpoint.map", "type octile / height 1 / width 3 / map / .E.", "", 0, 2, 2),
]


def test_each_file_gives_its_route(db, cli, tmp_path):
    for name, text, options, source, target, cost in ROUTES:
        (tmp_path / name).write_text(text.replace(" / ", "\n") + "\n")
        assert cli("load", tmp_path / name, "--name", name, *options.split()).status == 0, name
        expected = cost and pytest.approx(cost, abs=0.01)
        assert cli("route", name, source, target, "--json").json["cost"] == expected, name
        graph = db.graph(name)
        graph.build("labels")
        ends = [node.id for node in graph.nodes([source, target])]
        assert db.sql("select max(agg_cost) from waybase.route('{}', {}, {})".format(name, *ends))[0][0] == expected


def test_each_refusal_says_what_to_do_and_stores_nothing(db, cli, tmp_path):
    for name, content, message in (
        ("codes.csv", b"source,target,cost,oneway\n1,2,1,F\n2,3,1,T\n", "--direction-codes"),
        ("claim.gr", b"p sp 50000000 1\na 1 2 3\n", "50,000,000"),
        ("rows.csv.gz", gzip.compress(b"1,2,3\n" * 10**6) * 223, "unpack"),
    ):
        (tmp_path / name).write_bytes(content)
        outcome = cli("load", tmp_path / name)
        assert outcome.status == 2 and message in outcome.err, name
    assert db.graphs() == []


def test_a_kept_column_is_printed_once_and_stays_among_the_skipped_in_json(db, cli, tmp_path):
    (tmp_path / "g.csv").write_text("source,target,cost,surface\n1,2,3,gravel\n")
    printed = cli("load", tmp_path / "g.csv").out
    assert printed.count('"surface"') == 1 and "skipped" not in printed.replace(str(tmp_path), "")
    assert cli("load", tmp_path / "g.csv", "--replace", "--json").json["understood"]["skipped"] == 'columns "surface"'
