import datetime
from decimal import Decimal
from uuid import UUID

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet
import pytest

from tests.loaders.samples import GRAPHS, arcs, plain
from waybase_algorithms.errors import InputError
from waybase_loaders import ReadOptions, from_columns, read_graph

HEADER = "source,target,cost\n"


@pytest.mark.parametrize("header", ["source,target,cost", "From,To,Weight", "u,v,length (km)", "A,B,Travel Time"])
def test_usual_column_names_are_known(load, header):
    assert arcs(load("a.csv", f"{header}\n5,{2**63 - 1},2.5\n").graph) == [(5, 2**63 - 1, 2.5)]


def test_options_name_other_columns(load):
    options = {"source_column": "von", "target_column": "nach", "cost": "km", "id_column": "nr"}
    loaded = load("a.csv", "nr,nach,von,cost,km\n9,1,2,8,3\n", **options)
    assert arcs(loaded.graph) == [(2, 1, 3)] and loaded.graph.edge_ids.tolist() == [9]
    assert loaded.understood["columns"] == "edge id = nr, source = von, target = nach"
    assert loaded.understood["skipped"] == 'columns "cost"'
    assert loaded.understood["attributes"] == '"cost"'


def test_text_names_become_labels(load):
    graph = load("a.csv", HEADER + '007,NA,1\n"Bern, Hbf",\'; drop table x,2\n').graph
    assert graph.labels == ["007", "NA", "Bern, Hbf", "'; drop table x"] and graph.node_ids.tolist() == [1, 2, 3, 4]


def test_ids_from_a_data_frame_stay_ids(load):
    assert arcs(load("a.csv", HEADER + "1.0,2.0,3\n").graph) == [(1, 2, 3)]


def test_negative_cost_closes_a_direction_beside_reverse_cost(load):
    text = "id,source,target,cost,reverse_cost,km\n4,1,2,-1,5,7\n5,2,3,1,2,8\n6,3,4,-1,-1,9\n"
    loaded = load("a.csv", text)
    assert arcs(loaded.graph) == [(2, 1, 5), (2, 3, 1), (3, 2, 2)] and loaded.graph.edge_ids.tolist() == [4, 5]
    assert "closed in both directions: 1" in loaded.understood["skipped"]
    assert arcs(load("a.csv", text, cost="km").graph) == [(2, 1, 7), (2, 3, 8), (3, 2, 8)]
    assert arcs(load("a.csv", text, undirected=True).graph) == [(1, 2, 5), (2, 1, 5), (2, 3, 1), (3, 2, 1)]


@pytest.mark.parametrize(
    ("column", "value", "pairs"),
    [
        ("oneway", "yes", [(1, 2)]),
        ("one_way", "FALSE", [(1, 2), (2, 1)]),
        ("oneway", "-1", [(2, 1)]),
        ("Type", "Undirected", [(1, 2), (2, 1)]),
        ("oneway", "f\n3,4,1,t", [(1, 2), (2, 1), (3, 4)]),
        ("oneway", "F\n3,4,1,T\n5,5,1,B", [(1, 2), (4, 3), (5, 5), (5, 5)]),
        ("type", "road", [(1, 2)]),
        ("oneway,reversed", "False,False", [(1, 2)]),
    ],
)
def test_column_may_give_the_direction(load, column, value, pairs):
    graph = load("a.csv", f"source,target,cost,{column}\n1,2,1,{value}\n").graph
    assert [arc[:2] for arc in arcs(graph)] == pairs


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (GRAPHS["snap.txt"], [(0, 1, 1), (1, 2, 1), (2, 0, 1)]),
        ("# Undirected graph: a.txt\n# Nodes: 2 Edges: 1\n0\t1\n", [(0, 1, 1), (1, 0, 1)]),
        ("% KONECT\n1  2 0.5\n2\t3 4\n", [(1, 2, 0.5), (2, 3, 4)]),
        ("1,2,5\n2,3,6\n", [(1, 2, 5), (2, 3, 6)]),
        ("1 2 0,5\n2 3 6\n", [(1, 2, 0.5), (2, 3, 6)]),
        ("a b 1\nstart end 2\n", [("a", "b", 1), ("start", "end", 2)]),
        ("3 2\n1 2 5\n2 3 6\n", [(1, 2, 5), (2, 3, 6)]),
        ("# target source weight\n1 2 5\n", [(2, 1, 5)]),
    ],
)
def test_list_needs_no_header(load, text, expected):
    assert arcs(load("a.txt", text).graph) == expected


def test_doubtful_list_needs_options(load, refusal):
    assert "format='list'" in refusal("a.csv", "ann,bob\nbob,cy\n")
    assert arcs(load("a.csv", "ann,bob\nbob,cy\n", format="list").graph) == [("ann", "bob", 1), ("bob", "cy", 1)]
    assert '"column4"' in refusal("a.txt", "0 1 2 5\n1 2 3 6\n")
    options = {"source_column": "column2", "target_column": "column3", "cost": "column4"}
    assert arcs(load("a.txt", "0 1 2 5\n1 2 3 6\n", **options).graph) == [(1, 2, 5), (2, 3, 6)]
    assert "line 1: this line is not like" in refusal("a.txt", "7 9\n1 2 5\n2 3 6\n")
    assert "line 1 was read as an edge" in load("a.txt", "3 2\n1 2\n2 3\n").understood["warning"]


def test_node_table_gives_labels_positions_and_isolated_nodes(load, save):
    nodes = save("n.csv", "id,name,lat,lon\n2,Bern,46.9,7.4\n9,,,\n1,Chur,46.8,9.5\n")
    graph = plain(load("a.csv", HEADER + "1,2,3\n", coords=nodes).graph)
    assert (graph["node_ids"], graph["labels"]) == ([1, 2, 9], ["Chur", "Bern", None])
    assert (graph["x"], graph["geographic"]) == ([9.5, 7.4, None], True)


def test_node_table_is_matched_by_the_column_that_the_edges_use(load, save):
    save("a.nodes.csv", "id,name,x,y\n1,Bern,1,2\n2,Sion,3,4\n3,Chur,5,6\n")
    graph = load("a.csv", HEADER + "Chur,Bern,3\n").graph
    assert (graph.labels, graph.node_ids.tolist(), graph.x.tolist()) == (["Bern", "Sion", "Chur"], [1, 2, 3], [1, 3, 5])
    assert arcs(graph) == [("Chur", "Bern", 3)]
    save("a.nodes.csv", "id,osmid,x,y\n0,1,1,2\n1,2,3,4\n")
    assert load("a.csv", HEADER + "1,2,3\n").graph.x.tolist() == [1, 3]


@pytest.mark.parametrize(("x", "geographic"), [("0.1234,4.5", False), ("8.5417,8.5523", True), ("80,81", False)])
def test_x_and_y_are_degrees_only_if_they_look_it(load, x, geographic):
    text = f"source,target,cost,x1,x2,y1,y2\n1,2,3,{x},{x}\n"
    assert load("a.csv", text).graph.geographic == geographic
    assert not load("a.csv", text, planar=True).graph.geographic


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        ("id,lon,lat\n1,47,120\n", 'n.csv line 2: lat "120" is outside ±90'),
        ("id,x,y\n1,0,0\n1,1,1\n", "line 3: this node is also at line 2"),
        ("id,x,y\n7,0,0\n", "belong together"),
        ("id,x,y\n1,0,\n", "Give both coordinates"),
        ("id,east,north\n1,0,0\n", "no column for x"),
    ],
)
def test_faulty_node_table_is_refused(save, refusal, nodes, message):
    assert message in refusal("a.csv", HEADER + "1,2,3\n", coords=save("n.csv", nodes))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "1,2,3\n\n2,3,n/a\n", 'a.csv line 4: cost "n/a" is not a number'),
        (HEADER + '"a\nb",c,3\nc,d,-1\n', 'line 4: cost "-1" is negative'),
        (HEADER + "1,2,nan\n", "is not a number"),
        (HEADER + "1,2,\n", "is missing"),
        (HEADER + "1,,3\n", 'line 2: target "" is empty'),
        (HEADER + "1,2,3\nNULL,2,3\n", "stands for a missing id"),
        (HEADER + "1.23457E+11,2,3\n", "was rounded"),
        (HEADER + "1,2,3,5\n", "this row has 4"),
        (HEADER + "1,2,3\n2,3", "line 3"),
        (HEADER + '1,"2,3\n', "quotation marks"),
        (HEADER, "no rows"),
        ("source,target,toll\n1,2,3\n", "cost='1'"),
        ("source,target,cost,Cost \n1,2,3,4\n".replace("cost", "COST"), "mean the same"),
        ("id,source,target\n1,1,2\n1,2,3\n", "is already the edge on line 2. Change it, or have"),
        ("source,target,cost,reverse_cost\n1,2,3,\n", "write -1"),
        ("source,target,cost,oneway\n1,2,3,maybe\n", "is not yes, no or -1"),
        ("von,nach\n1,2\n", "source_column="),
        ("von,nach,2024\n1,2,3\n2,3,4\n", "source_column="),
    ],
)
def test_fault_is_named(refusal, text, message):
    assert message in refusal("a.csv", text)


def test_parquet_columns_keep_every_digit(tmp_path):
    columns = {"u": [2**62 + 1], "v": [1e15], "length": [0.1 + 0.2], "geometry": [b"\xff"]}
    pyarrow.parquet.write_table(pa.table(columns), tmp_path / "a.parquet")
    assert arcs(read_graph(tmp_path / "a.parquet").graph) == [(2**62 + 1, 10**15, 0.1 + 0.2)]


def test_workbook_may_have_a_title_and_a_sheet_of_nodes(tmp_path):
    sheets = {
        "Notes": [["Surveyed in May"]],
        "Roads": [["All roads"], [], [None, "From", "To", "Cost"], [None, 1, 2, 1.234], [], [None, 2, 3.0, "4"]],
        "Nodes": [["Id", "Label"], [1, "a"], [2, "b"], [3, "c"]],
    }
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    loaded = read_graph(tmp_path / "a.xlsx")
    assert arcs(loaded.graph) == [("a", "b", 1.234), ("b", "c", 4)] and 'sheet "Notes"' in loaded.understood["skipped"]
    book["Roads"]["D6"] = datetime.date(2024, 5, 1)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match='sheet "Roads" row 6: Cost "2024-05-01'):
        read_graph(tmp_path / "a.xlsx")


def test_columns_in_memory_take_pgroutings_form():
    columns = {"id": np.array([7, 8]), "source": [1, 2], "target": [2, 3], "cost": [Decimal("1.5"), -1]}
    columns |= {"reverse_cost": [None, 2.0], "x1": [0, 1], "y1": [0, 0], "x2": [1, 5], "y2": [0, 6]}
    graph = from_columns(columns, "table ways", ReadOptions(), nodes={"id": [3, 4], "label": ["end", None]}).graph
    assert arcs(graph) == [(1, 2, 1.5), ("end", 2, 2)] and plain(graph)["x"] == [0, 1, 5, None]
    with pytest.raises(InputError, match='table ways row 2: source "" is empty'):
        from_columns({**columns, "source": [1, None]}, "table ways")


def test_uuids_are_labels_and_intervals_are_seconds():
    one, other = UUID(int=1), UUID(bytes=b"a" * 16)
    columns = {"source": [one], "target": [other], "time": [datetime.timedelta(minutes=1, milliseconds=500)]}
    assert arcs(from_columns(columns, "a query").graph) == [(str(one), str(other), 60.5)]
