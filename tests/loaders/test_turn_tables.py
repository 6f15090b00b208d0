"""Tables of turns, and TNTP's zones."""

import dataclasses
import math
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pytest

from waybase_loaders import LossyExport, ReadOptions, read_graph, source_files, write_graph

#  1 --10-- 2 ==20,21== 3 --30-> 4 <-41,40-> 5      20 and 21 are parallel; 40 and 41 are opposite one-way edges
EDGES = "id,source,target,time_s,reverse_time_s\n"
EDGES += "10,1,2,1,1\n20,2,3,1,1\n21,2,3,2,2\n30,3,4,1,-1\n40,4,5,1,-1\n41,5,4,1,-1\n"
ZONES = "<NUMBER OF LINKS> 5\n<FIRST THRU NODE> 4\n" + "".join(
    f"{source} {target} 900 1.5 {cost} ;\n"
    for source, target, cost in ((1, 4, 0), (4, 5, 10), (5, 2, 0), (4, 3, 0), (3, 5, 0))
)


def listed(graph):
    turns = graph.turns
    paths = [turns.edges.values[start:end].tolist() for start, end in pairwise(turns.edges.first)]
    assert len(set(turns.ids)) == len(paths)
    return list(zip(paths, turns.via.tolist(), turns.cost.tolist(), strict=True))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('edges,via,cost\n"{10,20}",2,\n"[20, 30]",,4.5\n', [([10, 20], 2, math.inf), ([20, 30], 3, 4.5)]),
        ('id,path,cost\n5,"{10,20,30}",Infinity\n', [([10, 20, 30], 2, math.inf)]),
        ("from_edge,to_edge\n20,21\n", [([20, 21], 2, math.inf), ([20, 21], 3, math.inf)]),
        ("from_edge,to_edge,via,cost\n20,20,3,NULL\n", [([20, 20], 3, math.inf)]),
        ("from_edge;to_edge;cost (min)\n40;41;0,5\n", [([40, 41], 5, 30)]),
    ],
)
def test_turns_are_read_in_each_form(load, save, text, expected):
    assert listed(load("a.csv", EDGES, turns=save("t.csv", text)).graph) == expected


def test_turns_may_be_a_data_frame(load):
    turns = pa.table({"path": [[10, 20], [20, 30]], "cost": [None, 2.0]})
    assert listed(load("a.csv", EDGES, turns=turns).graph) == [([10, 20], 2, math.inf), ([20, 30], 3, 2)]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("10 30,,", "t.csv line 2: the edges 10 and 30 do not meet."),
        ("10 20 10,,", "the edges 20 and 10 do not meet at the end of 20 that comes after 10"),
        ("10 99,,", "the graph has no edge 99"),
        ("10 20,3,", "does not pass from the edge 10 to 20 at the node 3, but at 2"),
        ("10 20,Bern,", 'via "Bern" is not a node'),
        ("10,,", "is not two or more edge ids"),
        ("10 20,,-1", 'cost "-1" is not a cost'),
    ],
)
def test_a_faulty_turn_is_named(refusal, save, row, message):
    assert message in refusal("a.csv", EDGES, turns=save("t.csv", f"edges,via,cost\n{row}\n"))


def test_turns_apply_to_any_network(load, save):
    turns = save("t.csv", "from_edge,to_edge\n1,2\n")
    assert listed(load("a.gr", "p sp 3 2\na 1 2 5\na 2 3 5\n", turns=turns).graph) == [([1, 2], 2, math.inf)]


@pytest.mark.parametrize("name", ["b.csv", "b.parquet", "b.gpkg"])
def test_exported_turns_come_back(load, save, tmp_path, name):
    graph = load("a.csv", EDGES, turns=save("t.csv", "path,cost\n10 20 30,\n20 21,3\n")).graph
    write_graph(graph, tmp_path / name)
    assert listed(read_graph(tmp_path / name).graph) == listed(graph)
    assert read_graph(tmp_path / name, ReadOptions(turns="none")).graph.turns is None


@pytest.mark.parametrize("name", ["b.csv", "b.gpkg"])
def test_export_with_a_turn_over_a_closed_edge_loads_again(load, save, tmp_path, name):
    graph = load("a.csv", EDGES, turns=save("t.csv", "path,cost\n10 20 30,\n21 30,3\n")).graph
    cost, reverse = (np.where(graph.edge_ids == 20, np.inf, costs) for costs in (graph.cost, graph.reverse_cost))
    with pytest.warns(LossyExport, match=r"turns over closed edges \(1\)"):
        write_graph(dataclasses.replace(graph, cost=cost, reverse_cost=reverse), tmp_path / name)
    assert listed(read_graph(tmp_path / name).graph) == [([21, 30], 3, 3)]


def test_the_file_of_turns_is_part_of_the_source(save):
    edges, beside, named = (save(name, EDGES) for name in ("a.csv", "a.turns.csv", "t.csv"))
    assert source_files(edges) == [edges, beside]
    assert source_files(edges, ReadOptions(turns=named)) == [edges, named]


def test_no_route_passes_through_a_zone(db, cli, save):
    file = save("z_net.tntp", ZONES)
    graph = db.load(file, name="z")
    assert graph.matrix([1, 3], [2, 3]).tolist() == [[10, 0], [0, 0]]
    assert cli("route", "z", 1, 2, "--json").json["cost"] == 10
    graph.build("labels")
    assert db.sql("select max(agg_cost) from waybase.route('z', 1, 2)")[0][0] == 10
    assert db.load(file, name="both", undirected=True).route(2, 1).cost == 10
    assert db.load(file, name="open", turns="none").route(1, 2).cost == 0
    assert read_graph(file).graph.attributes.to_pylist()[0] == {"capacity": 900, "length": 1.5}
