import osmium
import pytest

from tests.loaders.samples import GRAPHS, arcs, plain
from waybase_loaders import read_graph

METRES = 1111.9508  # a hundredth of a degree along the equator
BOTH, FORWARD, BACKWARD, CLOSED = {(1, 2), (2, 1)}, {(1, 2)}, {(2, 1)}, set()


def nodes(*ids):
    return "".join(f'<node id="{node}" lon="{place / 100}" lat="0"/>' for place, node in enumerate(ids))


def way(tags, *ids):
    pairs = (tag.replace("_mph", " mph").split("=") for tag in f"highway={tags}".split())
    parts = [f'<nd ref="{node}"/>' for node in ids] + [f'<tag k="{key}" v="{value}"/>' for key, value in pairs]
    return f'<way id="{abs(ids[0])}">{"".join(parts)}</way>'


def extract(*elements):
    return f'<osm version="0.6">{"".join(elements)}</osm>'


@pytest.fixture
def street(load):
    """The costs of a way from 1 to 2, beside a street that keeps the graph from being empty."""

    def street(tags, **options):
        graph = load("a.osm", extract(nodes(1, 2, 8, 9), way(tags, 1, 2), way("residential", 8, 9)), **options).graph
        return {(source, target): cost for source, target, cost in arcs(graph) if source < 8}

    return street


@pytest.mark.parametrize(
    ("tags", "car", "bike", "foot"),
    [
        ("residential", BOTH, BOTH, BOTH),
        ("residential oneway=yes", FORWARD, FORWARD, BOTH),
        ("residential oneway=-1", BACKWARD, BACKWARD, BOTH),
        ("residential oneway=reversible", CLOSED, CLOSED, BOTH),
        ("residential oneway=yes oneway:bicycle=no", FORWARD, BOTH, BOTH),
        ("residential oneway=yes cycleway=opposite_lane", FORWARD, BOTH, BOTH),
        ("primary junction=roundabout", FORWARD, FORWARD, BOTH),
        ("primary junction=roundabout oneway=no", BOTH, BOTH, BOTH),
        ("motorway", FORWARD, CLOSED, CLOSED),
        ("motorway oneway=no access=yes", BOTH, CLOSED, CLOSED),
        ("trunk motorroad=yes", BOTH, CLOSED, CLOSED),
        ("footway", CLOSED, CLOSED, BOTH),
        ("footway access=yes bicycle=yes", CLOSED, BOTH, BOTH),
        ("footway oneway:foot=yes", CLOSED, CLOSED, FORWARD),
        ("cycleway", CLOSED, BOTH, CLOSED),
        ("track", CLOSED, BOTH, BOTH),
        ("track motor_vehicle=yes", BOTH, BOTH, BOTH),
        ("service access=private", CLOSED, CLOSED, CLOSED),
        ("service access=destination", BOTH, BOTH, BOTH),
        ("service access=no foot=yes", CLOSED, CLOSED, BOTH),
        ("service vehicle=no", CLOSED, CLOSED, BOTH),
        ("service motor_vehicle=no motorcar=yes", BOTH, BOTH, BOTH),
        ("service motor_vehicle=agricultural;forestry", CLOSED, BOTH, BOTH),
        ("service area=yes", CLOSED, CLOSED, BOTH),
        ("construction foot=yes", CLOSED, CLOSED, CLOSED),
    ],
)
def test_profiles_follow_the_tags(street, tags, car, bike, foot):
    assert [set(street(tags, profile=profile)) for profile in ("car", "bike", "foot")] == [car, bike, foot]


@pytest.mark.parametrize(
    ("tags", "profile", "speeds"),
    [
        ("primary", "car", (65, 65)),
        ("primary maxspeed=50", "car", (40, 40)),
        ("primary maxspeed=30_mph", "car", (38.624256, 38.624256)),
        ("primary maxspeed=10knots", "car", (14.816, 14.816)),
        ("primary maxspeed=60;40", "car", (32, 32)),
        ("primary maxspeed=DE:zone30", "car", (24, 24)),
        ("primary maxspeed=DE:urban", "car", (40, 40)),
        ("primary maxspeed=none", "car", (112, 112)),
        ("primary maxspeed=0", "car", (65, 65)),
        ("primary maxspeed=50 maxspeed:backward=20", "car", (40, 16)),
        ("primary maxspeed=50", "bike", (15, 15)),
        ("primary bicycle=dismount", "bike", (5, 5)),
        ("primary maxspeed=50", "foot", (5, 5)),
    ],
)
def test_time_is_length_over_speed(street, tags, profile, speeds):
    assert list(street(tags, profile=profile).values()) == pytest.approx([METRES / speed * 3.6 for speed in speeds])


def test_cost_may_be_length(street):
    assert street("motorway", cost="length") == {(1, 2): pytest.approx(METRES)}


def test_way_is_cut_where_it_leaves_the_extract(load):
    loaded = load("a.osm", extract(nodes(1, 2, 4, 5, 7), way("motorway", 1, 2, 3, 4, 5, 6, 7)))
    assert [arc[:2] for arc in arcs(loaded.graph)] == [(1, 2), (4, 5)] and len(loaded.graph.node_ids) == 4
    assert "where their ways are cut: 2" in loaded.understood["skipped"]


@pytest.mark.parametrize("ids", [(2**40, 5, 3), (-1, 7, -3)], ids=["unsorted", "from an editor"])
def test_nodes_keep_their_ids_in_any_order(load, ids):
    graph = load("a.osm", extract(way("motorway", *ids), nodes(*ids))).graph
    assert dict(zip(graph.node_ids.tolist(), graph.x, strict=True)) == dict(zip(ids, (0, 0.01, 0.02), strict=True))


def test_way_deleted_in_an_editor_is_left_out(load):
    deleted = way("motorway", 2, 3).replace("<way", '<way action="delete"')
    assert len(load("a.osm", extract(nodes(1, 2, 3), way("motorway", 1, 2), deleted)).graph.cost) == 1


def test_pbf_gives_what_xml_does(save, tmp_path):
    xml = save("a.osm", GRAPHS["town.osm"])
    with osmium.SimpleWriter(str(tmp_path / "a.osm.pbf")) as writer:
        osmium.apply(str(xml), writer)
    assert plain(read_graph(tmp_path / "a.osm.pbf").graph) == plain(read_graph(xml).graph)


def test_wrong_profile_or_cost_is_explained(refusal):
    assert "Choose from car, bike, foot" in refusal("a.osm", GRAPHS["town.osm"], profile="boat")
    assert "time or length" in refusal("a.osm", GRAPHS["town.osm"], cost="toll")
    assert "another profile=" in refusal("a.osm", extract(nodes(1, 2), way("footway", 1, 2)))
