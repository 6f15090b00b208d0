import math
from dataclasses import replace

import pytest

from tests.loaders.samples import QUERIES, plain
from waybase_algorithms.errors import InputError
from waybase_loaders import Edits, Place, read_edits, read_nodes, read_queries, write_table

EDIT_HEADER = "action,id,source,target,cost,reverse_cost,x,y\n"
EDITS = Edits(
    costs={17: 9.5, 18: (2, math.inf), (3, 4): 2},
    add=[(1, "Bern", 3), (1, 2, 3, 4)],
    remove=[19],
    block=[(5, 6)],
    unblock=[(7, 8)],
)


def meant(node):
    if isinstance(node, Place):
        return node.name if node.x is None else (node.x, node.y)
    return node


def scenario(*lengths):
    return "version 1.0\n" + "".join(f"0 my maps/a.map 9 8 1 2 3 4 {length}\n" for length in lengths)


def test_scenario_gives_cells_and_lengths(save):
    queries = read_queries(save("a.scen", scenario("2.83", "0")))
    assert (queries.sources[0], queries.targets[0], queries.map_size, queries.lines) == ((1, 2), (3, 4), (9, 8), [2, 3])
    assert queries.expected.tolist() == [2.83, math.inf]


@pytest.mark.parametrize(("length", "tolerance"), [("2.83", 5e-3), ("2141.07", 5e-3), ("2.82842712", 5e-9)])
def test_length_is_as_precise_as_it_was_written(save, length, tolerance):
    assert tolerance <= read_queries(save("a.scen", scenario(length))).tolerance[0] < 1.2 * tolerance


@pytest.mark.parametrize(
    ("text", "source", "target", "cost"),
    [
        (QUERIES["trips.csv"], "Zürich", "Bern", 1.5),
        ("from,to\n7.0,8\n", "7", "8", None),
        ("7 8\n9 10\n", "7", "8", None),
        ('source,target,cost\n"3,4",\'=a,inf\n', "3,4", "=a", math.inf),
        ("start_x,start_y,goal_x,goal_y\n1,2,3,4\n", (1, 2), (3, 4), None),
        ("from_lat,from_lon,to_lat,to_lon,distance\n47.5,8.5,46.5,7.5,\n", (8.5, 47.5), (7.5, 46.5), None),
    ],
)
def test_table_names_nodes_by_id_label_or_point(save, text, source, target, cost):
    queries = read_queries(save("a.csv", text))
    assert (*map(meant, (queries.sources[0], queries.targets[0])), plain(queries)["expected"][0]) == (
        source,
        target,
        cost,
    )


def test_queries_may_be_parquet(tmp_path):
    write_table({"source": [1], "target": [2]}, tmp_path / "a.parquet")
    assert read_queries(tmp_path / "a.parquet").targets == ["2"]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.scen", scenario("1") + "0 a.map 9 8 1 2 3\n", "line 3: expected 9 fields"),
        ("a.scen", scenario("-1"), 'length "-1" is negative'),
        ("a.scen", scenario("1") + "0 b.map 9 8 1 2 3 4 1\n", "not the map of line 2"),
        ("a.csv", "source,target\n1,\n", 'line 2: target "" is empty'),
        ("a.csv", "x1,y1,x2,y2\n1,2,3,\n", "is not a coordinate"),
        ("a.csv", "here,there\n1,2\n", "x1,y1,x2,y2"),
    ],
)
def test_faulty_queries_are_refused(save, name, text, message):
    with pytest.raises(InputError, match=message):
        read_queries(save(name, text))


@pytest.mark.parametrize(
    ("text", "nodes"),
    [
        ("7\n\n8\n", ["7", "8"]),
        ("New York\nname\n3,4\n", ["New York", "name", "3,4"]),
        ("Depots\nid,x,y\n7,1,2\n", [(1, 2)]),
        ("label\nNew York\n", ["New York"]),
        ("lat;lon\n47,5;8,5\n", [(8.5, 47.5)]),
    ],
)
def test_nodes_come_as_a_table_or_a_bare_list(save, text, nodes):
    assert list(map(meant, read_nodes(save("a.txt", text)))) == nodes


def test_edits_as_a_table(save):
    rows = "cost,17,,,9.5\ncost,18,,,2,-1\ncost,,,,2,,3,4\nadd,,1,Bern,3\nAdd,,1,2,3,4\nremove,19\nblock,,,,,,5,6\n"
    assert read_edits(save("a.csv", EDIT_HEADER + rows + "unblock,,,,,,7,8\n")) == replace(
        EDITS, add=[("1", "Bern", 3), ("1", "2", 3, 4)]
    )


def test_edits_as_json(save):
    text = """{"costs": {"17": 9.5, "18": [2, null], "3,4": 2}, "add": [[1, "Bern", 3], [1, 2, 3, 4]],
               "remove": [19], "block": [[5, 6]], "unblock": [[7, 8]]}"""
    assert read_edits(save("a.json", text)) == EDITS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("action,id\nshut,1\n", 'line 2: action "shut" is not one of'),
        ("action,id\ncost,1\n", "cost needs a value for cost"),
        ("action,id,cost\ncost,1,-2\n", 'cost "-2" is negative'),
        ("action,id,cost\ncost,1,2\ncost,1,3\n", "line 3: the cost of 1 was already changed"),
        ("action,x,y\nblock,1.5,2\n", "not a whole number"),
        ("id,cost\n1,2\n", "no column for the action"),
        ("action,id\n", "no changes"),
        ('{"cost": {}}', "some of the keys costs"),
        ('{"add": [[1, 2]]}', "add item 1: it has the wrong form"),
    ],
)
def test_faulty_edits_are_refused(save, text, message):
    with pytest.raises(InputError, match=message):
        read_edits(save("a.txt", text))
