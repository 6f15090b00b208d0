"""What the tags of a way mean for each profile."""

import pytest

from tests.loaders.samples import GRAPHS, arcs
from tests.support.osm_maps import METRES, drawn

BOTH, FORWARD, BACKWARD, CLOSED = "><", ">", "<", ""


@pytest.mark.parametrize(
    ("tags", "car", "bike", "foot"),
    [
        ("residential", BOTH, BOTH, BOTH),
        ("residential oneway=yes", FORWARD, FORWARD, BOTH),
        ("residential oneway=-1", BACKWARD, BACKWARD, BOTH),
        ("residential oneway=reversible", CLOSED, CLOSED, BOTH),
        ("residential oneway=alternating", BOTH, BOTH, BOTH),
        ("residential oneway=yes oneway:motor_vehicle=no", BOTH, FORWARD, BOTH),
        ("residential oneway=yes oneway:bicycle=no", FORWARD, BOTH, BOTH),
        ("residential oneway=yes cycleway=opposite_lane", FORWARD, BOTH, BOTH),
        ("residential oneway=-1 cycleway:both=opposite_track", BACKWARD, BOTH, BOTH),
        ("residential oneway=yes cycleway:left=lane cycleway:left:oneway=-1", FORWARD, BOTH, BOTH),
        ("residential oneway=yes cycleway:right=track cycleway:right:oneway=no", FORWARD, BOTH, BOTH),
        ("residential oneway=yes cycleway:right=separate cycleway:right:oneway=no", FORWARD, FORWARD, BOTH),
        ("residential oneway=yes cycleway:left=lane", FORWARD, FORWARD, BOTH),
        ("residential oneway=yes bicycle:backward=yes", FORWARD, BOTH, BOTH),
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
        ("causeway", CLOSED, CLOSED, CLOSED),
        ("causeway access=yes", BOTH, BOTH, BOTH),
        ("service access=private", CLOSED, CLOSED, CLOSED),
        ("service access=Private ", CLOSED, CLOSED, CLOSED),
        ("service access=destination", BOTH, BOTH, BOTH),
        ("service access=no foot=yes", CLOSED, CLOSED, BOTH),
        ("service vehicle=no", CLOSED, CLOSED, BOTH),
        ("service motor_vehicle=no motorcar=yes", BOTH, BOTH, BOTH),
        ("service motor_vehicle=agricultural;forestry", CLOSED, BOTH, BOTH),
        ("service motor_vehicle=delivery; destination", BOTH, BOTH, BOTH),
        ("service access=motor_vehicle;foot", BOTH, CLOSED, BOTH),
        ("service service=emergency_access", CLOSED, BOTH, BOTH),
        ("service area=yes", CLOSED, CLOSED, BOTH),
        ("primary motor_vehicle:backward=no", FORWARD, BOTH, BOTH),
        ("primary access=no vehicle:forward=yes foot:backward=yes", FORWARD, FORWARD, BACKWARD),
        ("primary access:forward=no motorcar=yes", BOTH, BACKWARD, BACKWARD),
        ("primary hgv=no psv=no", BOTH, BOTH, BOTH),
        ("construction foot=yes", CLOSED, CLOSED, CLOSED),
        ("primary construction=yes", CLOSED, CLOSED, BOTH),
        ("primary construction=minor", BOTH, BOTH, BOTH),
        ("primary smoothness=impassable", CLOSED, CLOSED, BOTH),
        ("primary impassable=yes", CLOSED, CLOSED, CLOSED),
        ("primary maxheight=1.8", CLOSED, BOTH, BOTH),
        ("primary maxheight:backward=1.8", FORWARD, BOTH, BOTH),
        ("path sac_scale=hiking", CLOSED, BOTH, BOTH),
        ("path sac_scale=mountain_hiking", CLOSED, CLOSED, BOTH),
        ("path sac_scale=difficult_alpine_hiking access=yes", CLOSED, CLOSED, BOTH),
        ("path sac_scale=mountain_hiking bicycle=designated", CLOSED, BOTH, BOTH),
        ("steps motor_vehicle=yes", CLOSED, CLOSED, BOTH),
        ("steps conveying=forward", CLOSED, CLOSED, FORWARD),
        ("footway conveying=backward", CLOSED, CLOSED, BACKWARD),
        ("steps conveying=yes oneway=yes", CLOSED, CLOSED, FORWARD),
        ("steps conveying=reversible", CLOSED, CLOSED, BOTH),
        ("elevator", CLOSED, CLOSED, BOTH),
        ("railway=platform", CLOSED, CLOSED, BOTH),
        ("public_transport=platform access=no", CLOSED, CLOSED, CLOSED),
        ("man_made=pier", CLOSED, CLOSED, BOTH),
        ("railway=rail access=yes", CLOSED, CLOSED, CLOSED),
        ("route=ferry", BOTH, BOTH, BOTH),
        ("route=ferry motor_vehicle=no", CLOSED, BOTH, BOTH),
        ("route=shuttle_train railway=rail", BOTH, CLOSED, CLOSED),
        ("route=shuttle_train bicycle=yes oneway=yes", FORWARD, FORWARD, CLOSED),
    ],
)
def test_profiles_follow_the_tags(street, tags, car, bike, foot):
    tags = tags if "=" in tags.split()[0] else f"highway={tags}"
    assert ["".join(street(tags, profile=profile)) for profile in ("car", "bike", "foot")] == [car, bike, foot]


@pytest.mark.parametrize(
    ("key", "too_small", "enough"),
    [
        (
            "maxheight",
            ["1.95", "1,9 m", "190 cm", "6'", "6' 5\"", "6 ft 5 in", "3;1.8"],
            ["2", "6'8\"", "default", "0"],
        ),
        ("maxheight:physical", ["1.8m"], ["2.1m"]),
        ("maxwidth", ["1.9", "6'2\""], ["2", "6'6\"", "none"]),
        ("width", ["1.5"], ["2.5", "narrow"]),
        ("maxlength", ["4", "15 ft"], ["5 m", "16'"]),
        ("maxweight", ["1.5", "1.8t", "1900 kg", "4000 lbs", "2 st"], ["2", "3.5 t", "2800 kg", "5000 lbs", "3 st"]),
    ],
)
def test_limit_closes_a_way_to_a_car_that_does_not_fit(street, key, too_small, enough):
    assert [value for value in too_small + enough if street(f"{key}={value}")] == enough


@pytest.mark.parametrize(
    ("tags", "profile", "speeds"),
    [
        ("", "car", (65, 65)),
        ("maxspeed=50", "car", (40, 40)),
        ("maxspeed=30 mph", "car", (38.624256, 38.624256)),
        ("maxspeed=10knots", "car", (14.816, 14.816)),
        ("maxspeed=60;40", "car", (32, 32)),
        ("maxspeed=DE:zone30", "car", (24, 24)),
        ("maxspeed=DE:urban", "car", (40, 40)),
        ("maxspeed=DE:rural", "car", (80, 80)),
        ("maxspeed=IT:rural", "car", (72, 72)),
        ("maxspeed=GB:nsl_single", "car", (77.248512, 77.248512)),
        ("source:maxspeed=FR:urban", "car", (40, 40)),
        ("maxspeed=none", "car", (112, 112)),
        ("maxspeed=signals", "car", (65, 65)),
        ("maxspeed=0", "car", (65, 65)),
        ("maxspeed=50 maxspeed:backward=20", "car", (40, 16)),
        ("maxspeed=100 maxspeed:advisory:forward=40", "car", (32, 80)),
        ("maxspeed=100 surface=gravel", "car", (40, 40)),
        ("surface=gravel smoothness=horrible", "car", (10, 10)),
        ("route=ferry", "car", (10, 10)),
        ("maxspeed=50", "bike", (15, 15)),
        ("maxspeed=10", "bike", (10, 10)),
        ("bicycle=dismount", "bike", (5, 5)),
        ("maxspeed=50", "foot", (5, 5)),
    ],
)
def test_time_is_length_over_speed(street, tags, profile, speeds):
    assert list(street(tags, profile=profile).values()) == pytest.approx([METRES / speed * 3.6 for speed in speeds])


@pytest.mark.parametrize(
    ("duration", "seconds"),
    [("20", 1200), ("0:20", 1200), ("01:30", 5400), ("00:01:30", 90), ("PT1H2M3S", 3723), ("P1DT2H", 93600)],
)
@pytest.mark.parametrize("kind", ["route=ferry", "route=shuttle_train", "bridge=movable"])
def test_duration_is_shared_among_the_edges_by_length(load, kind, duration, seconds):
    graph = load("a.osm", drawn("ab  c", {"abc": f"{kind} duration={duration}"})).graph
    assert [*graph.cost, *graph.reverse_cost] == pytest.approx([seconds / 4, seconds * 3 / 4] * 2)


def test_duration_of_a_ferry_that_leaves_the_extract_is_not_applied(load):
    loaded = load("a.osm", drawn("ab", {"abc": "route=ferry duration=10:00"}))
    assert loaded.graph.cost == pytest.approx([METRES / 10 * 3.6])
    assert loaded.understood["not applied"] == "durations of ways that are cut: 1"


@pytest.mark.parametrize(
    ("tags", "delays"),
    [
        ("highway=traffic_signals", (7, 7)),
        ("highway=traffic_signals traffic_signals:direction=forward", (7, 0)),
        ("highway=stop direction=backward", (0, 3)),
        ("barrier=lift_gate", (30, 30)),
        ("highway=street_lamp", (0, 0)),
    ],
)
def test_node_delays_those_who_reach_it(load, tags, delays):
    graph = load("a.osm", drawn("abc", "abc", {"b": tags})).graph
    free = METRES / 65 * 3.6
    assert [*graph.cost, *graph.reverse_cost] == pytest.approx([free + delays[0], free, free, free + delays[1]])
    assert graph.turns is None


@pytest.mark.parametrize(
    ("side_road", "delayed"),
    [("highway=residential", "d"), ("highway=primary", "acd"), ("highway=trunk", "ac")],
)
def test_junction_delays_those_who_give_way(load, side_road, delayed):
    ways = {"abc": "maxspeed=50", "bd": f"{side_road} maxspeed=50"}
    found = arcs(load("a.osm", drawn("abc\n d", ways)).graph)
    extra = {chr(source) + chr(target): round(cost - METRES / 40 * 3.6, 3) for source, target, cost in found}
    assert {pair: delay for pair, delay in extra.items() if delay} == {f"{start}b": 2 for start in delayed}


def test_length_has_no_delays(street):
    costs = street("highway=motorway", {"b": "highway=traffic_signals"}, cost="length")
    assert costs == {FORWARD: pytest.approx(METRES)}


def test_edges_keep_their_tags_and_lengths(load):
    ways = {"abc": "name=Große Straße ref=B 9 junction=roundabout source=survey", "cd": "route=ferry"}
    graph = load("a.osm", drawn("ab cd", ways)).graph
    rows = [{key: value for key, value in row.items() if value} for row in graph.attributes.to_pylist()]
    road = {"osm_way_id": 1, "name": "Große Straße", "ref": "B 9", "highway": "primary", "junction": "roundabout"}
    assert rows == [road, road, {"osm_way_id": 2, "route": "ferry"}]
    assert graph.length == pytest.approx([METRES, 2 * METRES, METRES])
    assert (graph.crs, graph.cost_unit) == ("EPSG:4326", "s")
    assert load("a.osm", drawn("ab cd", ways), cost="length").graph.cost_unit == "m"


def test_tags_that_are_not_applied_are_counted(load):
    ways = {
        "ab": "motor_vehicle:conditional=no @ (22:00-06:00) maxspeed=signals",
        "bc": "access=no access:conditional=yes @ (Su) maxspeed=fast",
        "cd": "access=sometimes oneway=perhaps maxheight=low",
        "de": "hgv:conditional=no @ (Su) parking:conditional=no @ (Su)",
        "ef": "route=ferry duration=long",
    }
    loaded = load("a.osm", drawn("abcdef", ways, {"d": "barrier=gate access:conditional=no @ (Su)"}))
    assert loaded.understood["not applied"].split("; ") == [
        "nodes with conditional tags: 1",
        "ways with a ferry or train but no readable duration: 1",
        "ways with conditional tags: 2",
        "ways with unknown access values: 1",
        "ways with unknown one-way values: 1",
        "ways with unreadable sizes or weights: 1",
        "ways with variable or unreadable speed limits: 1",
    ]
    assert loaded.understood["skipped"] == "ways closed to the car profile: 1"


def test_wrong_profile_or_cost_is_explained(refusal):
    assert "Choose from car, bike, foot" in refusal("a.osm", GRAPHS["town.osm"], profile="boat")
    assert "time or length" in refusal("a.osm", GRAPHS["town.osm"], cost="toll")
    assert "another profile=" in refusal("a.osm", drawn("ab", {"ab": "highway=footway"}))
