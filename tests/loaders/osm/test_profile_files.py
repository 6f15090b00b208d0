"""Profiles that a TOML file derives from the built-in ones."""

import re

import pytest

from tests.loaders.samples import GRAPHS
from tests.support.osm_maps import METRES, drawn
from waybase_loaders import ReadOptions, source_files

LORRY = """
share_of_limit = 0.9
[vehicle]
kind = "hgv"
height = 3.8
weight = 18
max_speed = 80
[speeds]
primary = 50
track = 20
residential = 30
living_street = 0
[surfaces]
gravel = 15
[access]
delivery = "yes"
"""


@pytest.mark.parametrize(
    ("tags", "speed"),
    [
        ("highway=primary", 50),
        ("highway=secondary", 55),
        ("highway=track", 20),
        ("highway=living_street maxspeed=20", None),
        ("maxspeed=50", 45),
        ("maxspeed=100", 80),
        ("maxspeed=100 maxspeed:hgv=60", 54),
        ("surface=gravel", 15),
        ("maxheight=3.5", None),
        ("maxweight=7.5", None),
        ("maxweight:hgv=12", None),
        ("hgv=no", None),
        ("motor_vehicle=no hgv=designated", 50),
        ("access=delivery", 50),
    ],
)
def test_file_changes_speeds_and_the_vehicle(street, save, tags, speed):
    costs = street(tags, profile=save("lorry.toml", LORRY))
    assert costs.get(">") == (speed and pytest.approx(METRES / speed * 3.6))


@pytest.mark.parametrize("tags", ["restriction:hgv=no_straight_on", "no_straight_on except=motorcar"])
def test_vehicle_obeys_its_own_restrictions(load, save, tags):
    restrictions = [f"ab b bc {tags}", "bc b ab no_straight_on except=hgv"]
    loaded = load("a.osm", drawn("abc", "ab bc", None, restrictions), profile=str(save("lorry.toml", LORRY)))
    assert loaded.graph.turns.edges.values.tolist() == [1, 2]
    assert loaded.understood["profile"].startswith("car as changed by lorry.toml, for hgv, 3.8 m high")


def test_file_may_change_another_base_and_the_delays(street, save):
    profile = save("slow.toml", 'base = "foot"\n[vehicle]\nmax_speed = 3.6\n[delays]\nsignal = 20\n')
    costs = street("highway=footway", {"b": "highway=traffic_signals"}, profile=profile)
    assert costs == pytest.approx({">": METRES + 20, "<": METRES})


def test_file_is_one_of_the_sources(save):
    extract, profile = save("a.osm", GRAPHS["town.osm"]), save("lorry.toml", LORRY)
    assert source_files(extract, ReadOptions(profile=profile)) == [extract, profile]
    assert source_files(extract, ReadOptions(profile="bike")) == [extract]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("[speeds\n", "not valid TOML.*line 1"),
        ("speed = 3", 'the file has no setting "speed". Choose from base'),
        ("speeds = 3", r"speeds must be a table"),
        ('base = "boat"', 'base is "boat". Choose from car, bike, foot'),
        ("[speeds]\nresidental = 20", 'no setting "residental"'),
        ("[surfaces]\ngravle = 20", 'no setting "gravle"'),
        ("[speeds]\nprimary = -5", "speeds.primary .* Give a number"),
        ("[speeds]\nprimary = nan", "speeds.primary .* Give a number"),
        ('[vehicle]\nheight = "3 m"', "vehicle.height .* with no unit"),
        ("[vehicle]\nmax_speed = 0", "vehicle.max_speed"),
        ("[vehicle]\nweight = 3500", "vehicle.weight .*tonnes"),
        ('base = "bike"\n[vehicle]\nkind = "hgv"', "vehicle.kind .* Choose from bicycle"),
        ("share_of_limit = 80", "share_of_limit .* to 2"),
        ('base = "foot"\nshare_of_limit = 0.5', "applies to motor vehicles"),
        ("[access]\nprivate = true", "access.private .* Choose from yes, destination, no"),
    ],
)
def test_mistake_in_the_file_is_named(refusal, save, content, message):
    assert re.search(f"mine.toml.*{message}", refusal("a.osm", GRAPHS["town.osm"], profile=save("mine.toml", content)))


def test_missing_file_is_named(refusal):
    assert "absent.toml: there is no such file" in refusal("a.osm", GRAPHS["town.osm"], profile="absent.toml")
