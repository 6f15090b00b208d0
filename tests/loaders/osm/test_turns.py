"""Restrictions, barriers and destination-only streets, judged by the routes that they leave."""

import math

import pytest

from tests.support.osm_maps import METRES, drawn
from tests.support.turn_oracle import TurnOracle

CROSS = """
 n
wxe
 s
"""
# One way in from the south, and one way out in each other direction.
ARMS = dict.fromkeys(["sx", "xn", "xw", "xe"], "oneway=yes")
COMB = """
abcde
 fgh
"""


@pytest.fixture
def plan(load):
    """The number of steps from a node to each other that can be reached, and what the reader understood."""

    def plan(start, *drawing, **options):
        loaded = load("a.osm", drawn(*drawing), cost="length", **options)
        costs = TurnOracle(loaded.graph).costs_from(ord(start))
        return {chr(node): round(cost / METRES) for node, cost in costs.items() if cost}, loaded.understood

    return plan


@pytest.fixture
def exits(plan):
    """The arms of the cross by which a route from the south can leave, and the line on restrictions."""

    def exits(*restrictions, ways=ARMS, **options):
        steps, understood = plan("s", CROSS, ways, None, restrictions, **options)
        return "".join(arm for arm in "wne" if arm in steps), understood["turn restrictions"]

    return exits


@pytest.mark.parametrize(
    ("restriction", "open_arms"),
    [
        ("sx x xw no_left_turn", "ne"),
        ("sx x xn only_straight_on", "n"),
        ("sx x xe only_right_turn", "e"),
        ("sx x xw,xe no_exit", "n"),
        ("sx x xw no_left_turn except=psv;bicycle", "ne"),
        ("sx x xw restriction:motorcar=no_left_turn", "ne"),
        ("sx x xw restriction:motor_vehicle=only_left_turn restriction=no_left_turn", "w"),
        ("sx x xw type=restriction:motorcar restriction=no_left_turn", "ne"),
        ("sx x xw no_left_turn restriction:conditional=none @ (Su)", "ne"),
    ],
)
def test_restriction_through_a_node(exits, restriction, open_arms):
    assert exits(restriction) == (open_arms, "1 applied")


@pytest.mark.parametrize(
    ("restriction", "reason"),
    [
        ("sx x xw no_left_turn except=bus; motorcar", "for other travellers"),
        ("sx x xw only_left_turn except=motor_vehicle", "for other travellers"),
        ("sx x xw restriction:hgv=no_left_turn", "for other travellers"),
        ("sx x xw type=restriction:hgv restriction=no_left_turn", "for other travellers"),
        ("sx x xw restriction:conditional=no_left_turn @ (Mo-Fr 07:00-09:00)", "conditional"),
        ("sx x xe no_right_turn_on_red", "conditional"),
        ("sx x zz only_left_turn", "with members that the file lacks"),
        ("sx zz xw no_left_turn", "with members that the file lacks"),
        ("xw x sx no_right_turn", "on closed ways"),
        ("sx - xw no_left_turn", "malformed"),
        ("- x xw no_left_turn", "malformed"),
        ("sx x - only_left_turn", "malformed"),
        ("sx n xw only_left_turn", "malformed"),
        ("sx x,n xw no_left_turn", "malformed"),
        ("sx x w no_left_turn", "malformed"),
        ("sx x xw,xe no_left_turn", "malformed"),
        ("sx x xw left", "malformed"),
        ("sx x xw note=unfinished", "malformed"),
        ("sx x sx only_straight_on", "malformed"),
    ],
)
def test_restriction_that_does_not_bind_is_skipped_and_counted(exits, restriction, reason):
    open_arms, line = exits(restriction)
    assert open_arms == "wne" and line.startswith(f"0 applied; 1 skipped, {reason}")
    assert line.endswith("(relation 1)") == (reason == "malformed")


def test_restriction_with_hours_in_old_tags_always_binds(exits):
    line = "1 applied (1 at all hours, though limited to some)"
    assert exits("sx x xw no_left_turn hour_on=7 hour_off=9") == ("ne", line)


@pytest.mark.parametrize(
    ("tags", "bike", "foot"),
    [
        ("no_left_turn", "ne", "wne"),
        ("no_left_turn except=bicycle", "wne", "wne"),
        ("restriction:motorcar=no_left_turn", "wne", "wne"),
        ("restriction:bicycle=only_left_turn", "w", "wne"),
    ],
)
def test_restriction_binds_by_mode(exits, tags, bike, foot):
    assert [exits(f"sx x xw {tags}", profile=profile)[0] for profile in ("bike", "foot")] == [bike, foot]


def test_no_entry_bans_every_way_that_it_names(plan):
    drawing = CROSS, dict.fromkeys(["sx", "wx", "ex", "xn"], "oneway=yes"), None, ["sx,wx x xn no_entry"]
    assert ["n" in plan(start, *drawing)[0] for start in "swe"] == [False, False, True]


def test_only_turn_binds_when_its_way_is_closed_or_cut_or_leads_the_other_way(exits):
    others = dict.fromkeys(["sx", "xw", "xe"], "oneway=yes")
    assert exits("sx x xn only_straight_on", ways=others | {"xn": "motor_vehicle=no"}) == ("", "1 applied")
    assert exits("sx x xz only_straight_on", ways=others | {"xz": ""}) == ("", "1 applied")
    assert exits("sx x xn only_straight_on", ways=others | {"xn": "oneway=-1"}) == ("", "1 applied")
    assert exits("sx x xn only_straight_on", ways=others | {"xn": "oneway=-1"}, profile="bike")[0] == "we"


def test_way_may_run_through_the_via_node_only_if_it_is_one_way(exits):
    assert exits("sxn x wxe no_right_turn", ways={"sxn": "oneway=yes", "wxe": "oneway=yes"}) == ("n", "1 applied")
    assert "malformed" in exits("sxn x xe no_right_turn", ways={"sxn": "", "xe": ""})[1]


def test_route_goes_round_a_ban_by_turning_at_a_dead_end(plan):
    assert plan("s", CROSS, "sx xn xw", None, ["sx x xw no_left_turn"])[0]["w"] == 4
    assert "w" not in plan("s", CROSS, "sx xn xw", None, ["sx x xw no_left_turn", "xn n xn no_u_turn"])[0]


def test_only_u_turn_sends_a_route_back(plan):
    steps, _ = plan("s", CROSS, "sx xn xw", None, ["sx x sx only_u_turn"])
    assert steps == {"x": 1}


@pytest.mark.parametrize("via", ["bc,dc", "dc,bc"], ids=["in order", "out of order"])
def test_ban_through_ways_binds_only_the_whole_sequence(plan, via):
    ways = dict.fromkeys(["ab", "fb", "bc", "de", "dh", "cg"], "oneway=yes") | {"dc": "oneway=-1"}
    drawing = COMB, ways, None, [f"ab {via} dh no_right_turn"]
    assert set(plan("a", *drawing)[0]) == set("bcdeg") and set(plan("f", *drawing)[0]) == set("bcdegh")


def test_only_through_ways_bans_every_exit_once_a_route_is_on_them(plan):
    ways = dict.fromkeys(["ab", "bcd", "de", "bf", "cg", "dh"], "oneway=yes")
    assert set(plan("a", COMB, ways, None, ["ab bcd de only_straight_on"])[0]) == set("bcdef")


def test_overlapping_restrictions_all_bind(plan):
    ways = dict.fromkeys(["ab", "fb", "bc", "cd", "de", "cg", "dh"], "oneway=yes")
    drawing = COMB, ways, None, ["ab bc cg no_right_turn", "bc cd dh no_right_turn", "fb bc,cd de no_straight_on"]
    assert [set(plan(start, *drawing)[0]) - set("bcd") for start in "afb"] == [{"e"}, {"g"}, {"e", "g"}]


def test_via_ways_with_a_gap_are_malformed(plan):
    steps, understood = plan("a", COMB, "ab bc cd de dh", None, ["ab cd dh no_right_turn", "ab bc,de dh no_u_turn"])
    assert steps["h"] == 4 and understood["turn restrictions"] == "0 applied; 2 skipped, malformed (relation 1, 2)"


@pytest.mark.parametrize(
    ("tags", "passes"),
    [
        ("barrier=gate", "car bike foot"),
        ("barrier=toll_booth", "car bike foot"),
        ("barrier=bollard", "bike foot"),
        ("barrier=something_new", "bike foot"),
        ("barrier=bollard bollard=rising", "car bike foot"),
        ("barrier=bollard motor_vehicle=yes", "car bike foot"),
        ("barrier=stile", "foot"),
        ("barrier=wall", ""),
        ("barrier=wall foot=yes", "foot"),
        ("barrier=gate locked=yes", ""),
        ("barrier=gate access=private", ""),
        ("barrier=gate access=no bicycle=yes", "bike"),
        ("barrier=lift_gate access=destination", "car bike foot"),
        ("motorcar=no", "bike foot"),
        ("highway=crossing bicycle=no", "car bike foot"),
        ("barrier=kerb", "bike foot"),
        ("barrier=kerb kerb=lowered", "car bike foot"),
        ("barrier=kerb highway=crossing", "car bike foot"),
        ("barrier=height_restrictor", "car bike foot"),
        ("barrier=height_restrictor maxheight=2.2", "car bike foot"),
        ("barrier=height_restrictor maxheight=1.8 access=yes", "bike foot"),
        ("barrier=gate maxwidth:physical=1.5", "bike foot"),
    ],
)
def test_barrier_can_be_reached_but_not_passed(plan, tags, passes):
    for profile in ("car", "bike", "foot"):
        reached = [set(plan(start, "abc", "abc", {"b": tags}, profile=profile)[0]) for start in "acb"]
        beyond = profile in passes
        assert reached == [set("bc" if beyond else "b"), set("ba" if beyond else "b"), set("ac")], profile


def test_barrier_at_a_junction_blocks_every_turn_but_the_one_back(plan):
    steps, understood = plan("s", CROSS, "sxn wxe", {"x": "barrier=block"})
    assert steps == {"x": 1} and understood["barriers"] == "nodes that no route passes: 1"
    assert plan("a", COMB, "ab bc bf", {"c": "barrier=block"}, ["ab b bf no_right_turn"])[0]["f"] == 4


SHORTCUT = """
abcde
 f h
 igj
"""


@pytest.mark.parametrize("tags", ["access=destination", "motor_vehicle=customers", "hov=designated"])
def test_destination_street_can_be_reached_and_left_but_is_no_shortcut(plan, tags):
    ways = {"ab": "", "de": "", "bfigjhd": "", "bc": tags, "cd": tags}
    from_outside, understood = plan("a", SHORTCUT, ways)
    assert [from_outside[end] for end in "cde"] == [2, 3, 8] and plan("c", SHORTCUT, ways)[0]["e"] == 2
    assert understood["through traffic"] == "ways open only to reach a destination: 2"
    assert plan("a", SHORTCUT, ways, profile="bike")[0]["e"] == 4


@pytest.mark.parametrize("detour", ["ck", "cklc"], ids=["dead end", "loop"])
def test_detour_inside_does_not_make_a_destination_street_a_shortcut(plan, detour):
    ways = {"ab": "", "de": "", "bfigjhd": ""} | dict.fromkeys(["bcd", detour], "access=destination")
    steps, _ = plan("a", "  kl\nabcde\n f h\n\n\n igj", ways)
    assert (steps["k"], steps["e"]) == (3, 12)


def test_destination_street_that_is_the_only_link_stays_open(plan):
    assert plan("a", SHORTCUT, {"ab": "", "de": "", "bcd": "access=destination"})[0]["e"] == 4
    ways = {"ab": "", "de": "", "bfigjhd": "", "bcd": "access=destination"}
    assert plan("a", SHORTCUT, ways, {"g": "barrier=bollard"})[0]["e"] == 4


def test_mesh_of_destination_streets_is_left_open_and_counted(plan):
    rows = ["ABCDE", "FGHIJ", "KLMNO", "PQRST", "UVWXY"]
    mesh = dict.fromkeys([*rows, *map("".join, zip(*rows, strict=True))], "access=destination")
    picture = "\n".join([f"ab{rows[0]}cd", *(f"  {row}" for row in rows[1:]), " e     f"])
    steps, understood = plan("a", picture, mesh | {"abA": "", "Ecd": "", "befc": ""})
    assert steps["d"] == 8 and understood["through traffic"].endswith("too many paths to ban: 1")


def test_undirected_graph_keeps_barriers_but_no_restrictions(plan):
    steps, understood = plan("s", CROSS, ARMS, None, ["sx x xw no_left_turn"], undirected=True)
    assert steps["w"] == 2 and understood["turn restrictions"] == "not applied, because of undirected=True"
    assert plan("s", CROSS, ARMS, {"x": "barrier=bollard"}, undirected=True)[0].get("w", math.inf) == math.inf


def test_all_bans_can_be_left_out(exits):
    assert exits("sx x xw no_left_turn", turns="none") == (
        "wne",
        "not applied, nor are barriers, because of turns='none'",
    )
