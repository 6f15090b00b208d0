"""Car routes on real extracts are legal, by a checker that reads the files by itself."""

from itertools import islice

import numpy as np
import pytest

from tests.support.osm_checker import Checker
from tests.support.osm_maps import drawn

EXTRACTS = ["Helsinki.osm.pbf", "krems.osm.gz"]
OTHERS = ["West-Oakland.osm.bz2", "andorra.osm.gz", "andorra.osm.pbf", "bautzen.osm", "monaco.osm.gz", "monaco.osm.pbf"]
WHOLE = [pytest.param(name, 2000, marks=pytest.mark.long) for name in EXTRACTS + OTHERS]


@pytest.mark.parametrize(("name", "count"), [*((name, 300) for name in EXTRACTS), *WHOLE])
def test_no_route_is_illegal(db, data, name, count):
    streets, checker = db.load(data / "osm" / name, name="streets"), Checker(data / "osm" / name)
    nodes = [node for (node,) in db.sql("select id from waybase.nodes where graph = 'streets' order by id")]
    pairs = np.random.default_rng(1).choice(nodes, (3 * count, 2)).tolist()
    found = (route.nodes for pair in pairs if len((route := streets.route(*pair)).nodes) > 1)
    routes = list(islice(found, count))
    assert len(routes) == count
    assert [fault for route in routes if (fault := checker.fault(route))] == []


def test_simplified_extract_gives_the_same_costs(db, data):
    whole = db.load(data / "osm/Helsinki.osm.pbf", name="whole")
    merged = db.load(data / "osm/Helsinki.osm.pbf", name="merged", simplify=True)
    nodes = [node for (node,) in db.sql("select id from waybase.nodes where graph = 'merged' order by id")][::8]
    assert merged.info().edge_count < whole.info().edge_count * 0.6
    np.testing.assert_allclose(merged.matrix(nodes), whole.matrix(nodes), rtol=1e-9)


@pytest.mark.parametrize(
    ("route", "fault"),
    [
        ("abcd", None),
        ("abf", "breaks the restriction 1"),
        ("fbcg", "breaks the restriction 2"),
        ("hdcg", "breaks the restriction 3"),
        ("edh", "no open way"),
        ("cde", None),
        ("dei", "passes the barrier"),
        ("abcb", "turns back"),
        ("cgc", None),
        ("dhjka", "crosses destination-only"),
    ],
)
def test_checker_finds_each_kind_of_fault(tmp_path, route, fault):
    ways = dict.fromkeys(["ab", "bc", "cd", "dei", "bf", "cg", "ka"], "") | {"hjk": "access=destination"}
    restrictions = ["ab b bf no_right_turn", "bf bc cg no_u_turn", "hd d dei only_right_turn"]
    ways |= {"hd": "oneway=yes" if fault == "no open way" else ""}
    (tmp_path / "a.osm").write_text(drawn("abcdei\n fgh\nk  j", ways, {"e": "barrier=bollard"}, restrictions))
    found = Checker(tmp_path / "a.osm").fault(list(map(ord, route)))
    assert found is None if fault is None else fault in found
