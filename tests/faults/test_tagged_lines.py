"""The directions and the levels that drawn lines state in their attributes are obeyed."""

import json

import pytest

from tests.loaders.samples import arcs
from waybase import WaybaseWarning
from waybase_loaders import ReadOptions, read_graph

pytestmark = pytest.mark.filterwarnings("error::waybase.WaybaseWarning")

EAST, NORTH = [[8, 47], [8.01, 47]], [[8.01, 47], [8.01, 47.01]]


@pytest.fixture
def load(tmp_path):
    def load(*lines, **options):
        features = [
            {"type": "Feature", "properties": properties, "geometry": {"type": "LineString", "coordinates": line}}
            for line, properties in lines
        ]
        (tmp_path / "a.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        return read_graph(tmp_path / "a.geojson", ReadOptions(**options)).graph

    return load


@pytest.mark.parametrize(
    ("properties", "expected"),
    [
        ({"other_tags": '"lanes"=>"2","oneway"=>"yes"'}, [(1, 2)]),
        ({"other_tags": '"oneway"=>"-1"', "highway": "motorway"}, [(2, 1)]),
        ({"other_tags": '"oneway"=>"no"', "highway": "motorway"}, [(1, 2), (2, 1)]),
        ({"other_tags": '"junction"=>"roundabout"'}, [(1, 2)]),
        ({"other_tags": '"cycleway:oneway"=>"yes"'}, [(1, 2), (2, 1)]),
        ({"other_tags": None}, [(1, 2), (2, 1)]),
        ({"tags": {"highway": "primary", "oneway": "yes"}}, [(1, 2)]),
    ],
)
def test_tags_that_share_a_column_give_the_direction(load, properties, expected):
    assert [arc[:2] for arc in arcs(load((EAST, properties)))] == expected
    assert len(arcs(load((EAST, properties), direction_column="none"))) == 2


@pytest.mark.parametrize(("level", "nodes"), [(0, 3), (None, 3), (1, 4)])
def test_ends_on_different_levels_do_not_join(load, level, nodes):
    graph = load((EAST, {"F_ZLEV": 1, "T_ZLEV": 0}), (NORTH, {"F_ZLEV": level, "T_ZLEV": 0}))
    assert len(graph.node_ids) == nodes


def test_heights_too_close_for_a_bridge_warn(load):
    lines = [([[*point, height] for point in line], {}) for line, height in ((EAST, 410), (NORTH, 410.8))]
    with pytest.warns(WaybaseWarning, match="less than 2 apart"):
        assert len(load(*lines).node_ids) == 4
    assert len(load(*lines, join=2).node_ids) == 3
