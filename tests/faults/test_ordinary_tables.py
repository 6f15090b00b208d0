"""Tables as other programs write them are read, and those that are partial or oversize are refused."""

import datetime
import gzip
import zipfile

import networkx
import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.loaders.samples import arcs
from waybase import InputError, WaybaseWarning
from waybase_loaders import ReadOptions, from_object, limits, read_graph, source_files

pytestmark = pytest.mark.filterwarnings("error::waybase.WaybaseWarning")


@pytest.fixture
def load(tmp_path):
    def load(text, name="g.txt", **options):
        (tmp_path / name).write_text(text.replace(" / ", "\n") + "\n")
        return read_graph(tmp_path / name, ReadOptions(**options)).graph

    return load


@pytest.mark.parametrize(
    "text",
    [
        "source\t\ttarget\tcost / 1\t\t\t2\t\t5 / 2 \t 3 \t\t 6",
        "source \ttarget \tcost \t; / 1   \t \t2    \t \t5  \t \t; / 2   \t \t3   \t \t6 \t;",
        "source\ttarget\tcost / 1   2\t5 / 2   3   6",
        "1\t\t2\t\t5 / 2\t\t3\t\t6",
        "source\tnote\ttarget\tcost / 1\t\t2\t5 / 2\ta b\t3\t6",
        "1 2 {'weight': 5} / 2 3 {'weight': np.float64(6.0), 'name': 'a, b }'}",
        "1,2,{'weight': 5} / 2,3,{'weight': 6}",
        "Timetable, May / From Station,To Station,Minutes / 1,2,5 / 2,3,6",
        "Station 1,Station 2,Time (min) / 1,2,5 / 2,3,6",
        "orig,dest,km,shape / 1,2,5,straight / 2,3,6,curved",
        "from_stop_id;to_stop_id;travel_time_s;line / 1;2;5;a / 2;3;6;b",
    ],
)
def test_an_ordinary_table_needs_no_options(load, text):
    assert arcs(load(text)) == [(1, 2, 5), (2, 3, 6)]


def test_a_node_file_may_be_lined_up(load, tmp_path):
    (tmp_path / "b_node.tntp").write_text("Node \tX \tY \t;\n1   \t \t1.5   \t \t2.5 \t \t;\n2 \t \t3 \t \t4 \t \t;\n")
    graph = load("<NUMBER OF LINKS> 1 / 1 2 9 1 1 ;", "b_net.tntp")
    assert (graph.x.tolist(), graph.y.tolist()) == ([1.5, 3], [2.5, 4])


def test_networkx_edge_lists_load_as_they_are_written(load, tmp_path):
    networkx.write_edgelist(networkx.grid_2d_graph(1, 2), tmp_path / "a.edgelist")
    assert arcs(read_graph(tmp_path / "a.edgelist").graph) == [("(0, 0)", "(0, 1)", 1)]
    with pytest.warns(WaybaseWarning, match="1 of the 2 edges have no weight"):
        assert arcs(load("1 2 {'weight': 3.5} / 2 3 {}")) == [(1, 2, 3.5), (2, 3, 1)]
    with pytest.raises(InputError, match="line 2: expected two nodes and a dict"):
        load("1 2 {} / 2 3 {'weight': 3")


@pytest.mark.parametrize(
    ("header", "cell", "options", "cost", "unit"),
    [
        ("Minutes", "5", {}, 5, "min"),
        ("duration", "0:05:30", {}, 330, "s"),
        ("duration", "1 days 00:00:01.5", {}, 86401.5, "s"),
        ("duration", "PT5M30S", {"cost_unit": "min"}, 5.5, "min"),
        ("time (min)", "5:30", {}, 330, "s"),
        ("time", "5:30", {"cost_unit": "h"}, 5.5, "h"),
        ("time (m)", "5", {}, 5, None),
    ],
)
def test_durations_and_units_are_read(load, header, cell, options, cost, unit):
    graph = load(f"From Station,To Station,{header} / A,B,{cell}", **options)
    assert (arcs(graph), graph.cost_unit) == ([("A", "B", cost)], unit)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,time / 1,2,5:30", "may be minutes and seconds"),
        ("from,to,time / 1,2,0:05:30 / 2,3,7", 'line 3: time "7" has no unit'),
        ("from,to,Minutes,Km / 1,2,3,4", "no cost column"),
    ],
)
def test_a_cost_with_two_readings_is_refused(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_a_folder_of_parquet_parts_is_one_table(tmp_path):
    table = pa.table({"source": [1, 2], "target": [2, 3], "cost": [5, 6], "region": ["north", "south"]})
    pq.write_to_dataset(table, tmp_path / "roads", partition_cols=["region"])
    (tmp_path / "roads" / "_SUCCESS").touch()
    graph = read_graph(tmp_path / "roads").graph
    assert arcs(graph) == [(1, 2, 5), (2, 3, 6)] and graph.attributes["region"].to_pylist() == ["north", "south"]
    assert len(source_files(tmp_path / "roads")) == 2
    pq.write_table(pa.table({"id": [1]}), tmp_path / "roads" / "nodes.parquet")
    with pytest.raises(InputError, match="have different columns"):
        read_graph(tmp_path / "roads")


def workbook(path, *rows, replacing=(b"", b"")):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        members = {
            name: archive.read(name).replace(b"<v></v>", b"<v/>").replace(b"<v />", b"<v/>")
            for name in archive.namelist()
        }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content.replace(*replacing))
    return path


@pytest.mark.parametrize("saved", [b"<v/>", b"<v>0</v>"])
def test_a_formula_with_no_saved_value_is_refused(tmp_path, saved):
    rows = ["source", "target", "cost", "reverse_cost"], [1, 2, 5, "=C2*2"]
    with pytest.raises(InputError, match=r'row 2: reverse_cost is the formula "=C2\*2"'):
        read_graph(workbook(tmp_path / "a.xlsx", *rows, replacing=(b"<v/>", saved)))
    calculated = workbook(tmp_path / "a.xlsx", *rows, replacing=(b"<v/>", b"<v>10</v>"))
    assert arcs(read_graph(calculated).graph) == [(1, 2, 5), (2, 1, 10)]


def test_a_sheet_may_hold_durations_and_unused_formulas(tmp_path):
    rows = ["from", "to", "time", "note"], [1, 2, datetime.time(0, 5, 30), "=A2"], [2, 3, datetime.timedelta(hours=25)]
    assert arcs(read_graph(workbook(tmp_path / "a.xlsx", *rows)).graph) == [(1, 2, 330), (2, 3, 90_000)]


def test_small_files_that_unpack_to_huge_tables_are_refused(tmp_path, monkeypatch):
    ones = pa.array(np.ones(1_000_000, np.int8))
    with pq.ParquetWriter(tmp_path / "rows.parquet", pa.schema(dict.fromkeys("uv", pa.int8()))) as writer:
        for _ in range(10):
            writer.write_table(pa.table({"u": ones, "v": ones}))
    long_names = pa.DictionaryArray.from_arrays(ones, ["", "a" * 100_000])
    pq.write_table(pa.table({"u": long_names, "v": ones}), tmp_path / "text.parquet", store_schema=False)
    workbook(tmp_path / "rows.xlsx", ["u", "v"], [1, 2], replacing=(b'<row r="2"', b'<row r="223000000"'))
    (tmp_path / "rows.csv.gz").write_bytes(gzip.compress(b"u,v\n" + b"1,2\n" * 2000))
    monkeypatch.setattr(limits, "MAX_LINES", 1000)
    for name in ("rows.csv.gz", "rows.parquet", "text.parquet", "rows.xlsx"):
        with pytest.raises(InputError, match="the limit of"):
            read_graph(tmp_path / name)
        monkeypatch.undo()


def test_a_null_cost_names_its_edge_and_may_be_skipped(db, cli):
    query = "select * from (values (7, 1, 2, 5), (8, 2, 3, null)) as edges (id, source, target, cost)"
    refused = cli("load", "--query", query, "--name", "g")
    assert all(part in " ".join(refused.err.split()) for part in ('edge "8" from "2" to "3"', "--skip-missing-costs"))
    assert cli("load", "--query", query, "--name", "g", "--skip-missing-costs").status == 0
    info = db.graph("g").info()
    assert info.edge_count == 1 and "lack a cost" in info.understood["skipped"]


def test_a_query_may_repeat_an_edge_id(db):
    query = "select * from (values (7, 1, 2, 5), (7, 2, 1, 6) {}) as edges (id, source, target, cost)"
    route = db.load(query=query.format(""), name="pairs").route(2, 1)
    assert (route.cost, route.edges) == (6, [7])
    with pytest.warns(WaybaseWarning, match="given new ids from 9"):
        graph = db.load(query=query.format(", (8, 2, 3, 1), (8, 3, 4, 1)"), name="chains")
    assert graph.route(1, 4).edges == [7, 8, 9]


def test_the_users_table_is_read_whatever_its_other_columns_hold(db, put, tmp_path):
    for name in "ab":
        db.load({"source": [1, 2], "target": [2, 3], "cost": [10, 10]}, name=name)
    with pytest.raises(InputError, match="own view, which holds 2 graphs"):
        db.load(table="edges", name="mine")
    db.sql(
        "create table public.edges as select 1 id, 1 source, 3 target, 7 as cost, 'infinity'::timestamptz as until, "
        "'0044-03-15 BC'::date as since, '24:00'::time as closes, array['infinity'::date] as days, 'NaN'::numeric as n"
    )
    graph = db.load(table="edges", name="mine")
    assert graph.route(1, 3).cost == 7
    assert graph.to_networkx().edges[1, 3, 1]["until"] == "infinity"


def test_other_columns_are_kept_with_their_types(load):
    graph = load(
        "source,target,time_s,name,lanes,zip,length_km,lit / 1,2,5,'=Main,2,007,1.5,true / 2,3,6,,,12,,false",
        cost="time_s",
    )
    assert graph.attributes.to_pylist() == [
        {"name": "=Main", "lanes": 2, "zip": "007", "length_km": 1.5, "lit": True},
        {"name": None, "lanes": None, "zip": "12", "length_km": None, "lit": False},
    ]
    assert graph.cost_unit == "s" and graph.length[0] == 1500 and np.isnan(graph.length[1])
    assert load("source,target,length / 1,2,5").length is None
    assert load("source,target,length / 1,2,5", cost_unit="ft").length.tolist() == [1.524]


def test_rows_that_put_a_node_in_two_places_warn(load):
    with pytest.warns(WaybaseWarning, match="line 2: another row puts an end of this edge somewhere else"):
        load("from,to,cost,x1,y1,x2,y2 / Main,High,1,0,0,10,0 / Main,Mill,1,1000,0,1010,0")


def test_attributes_follow_their_rows(load):
    graph = load('source,target,cost,reverse_cost,name / 1,2,-1,-1,a / ,,,, / 2,3,1,1,"b,c" / 3,4,1,1')
    assert graph.attributes["name"].to_pylist() == ["b,c", None]


def test_data_frames_load():
    import pandas
    import polars

    columns = {"from": ["a", "b"], "to": ["b", "c"], "time": [datetime.timedelta(minutes=n) for n in (1, 2)]}
    columns["kind"] = ["road", None]
    indexed = pandas.DataFrame(columns | {"mixed": [1, "x"]}).astype({"kind": "category"}).set_index(["from", "to"])
    lazy = polars.DataFrame(columns).cast({"from": polars.Categorical}).lazy()
    for frame in (columns, pa.table(columns), indexed, lazy, lazy.collect()):
        graph = from_object(frame).graph
        assert (arcs(graph), graph.cost_unit) == ([("a", "b", 60), ("b", "c", 120)], "s")
        assert graph.attributes["kind"].to_pylist() == ["road", None]


def test_a_failed_formula_does_not_close_the_way_back(tmp_path):
    book = openpyxl.Workbook()
    for row in (["source", "target", "cost", "reverse_cost"], [1, 2, 3, None], [2, 3, 4, "#N/A"]):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match='row 3: reverse_cost "#N/A" is not a number'):
        read_graph(tmp_path / "a.xlsx")


def test_a_time_of_day_beside_a_duration_warns(load):
    text = "from,to,time,minutes / 1,2,08:05:00,4"
    with pytest.warns(WaybaseWarning, match="may hold times of day. Give cost='minutes'"):
        load(text)
    assert arcs(load(text, cost="minutes")) == [(1, 2, 4)]


@pytest.mark.parametrize("gap", ["NULL", "\\N", "#N/A"])
def test_a_missing_name_among_words_warns(load, gap):
    with pytest.warns(WaybaseWarning, match="is read as a node"):
        load(f"from,to,cost / Bern,{gap},1 / {gap},Chur,2")


def test_another_table_with_the_name_of_the_turns_does_not_stop_a_load(load, tmp_path):
    (tmp_path / "g.turns.csv").write_text("junction,left,right\n2,10,20\n")
    with pytest.warns(WaybaseWarning, match="has no columns of turns"):
        assert arcs(load("from,to,cost / 1,2,3", "g.csv")) == [(1, 2, 3)]


def test_networkx_leaves_missing_weights_out_of_a_weighted_list(tmp_path):
    networkx.write_weighted_edgelist(networkx.DiGraph([(1, 2, {"weight": 3.5}), (2, 3)]), tmp_path / "a.edgelist")
    with pytest.warns(WaybaseWarning, match="1 of the 2 edges have no weight"):
        assert arcs(read_graph(tmp_path / "a.edgelist").graph) == [(1, 2, 3.5), (2, 3, 1)]


def test_a_list_with_fewer_edges_than_its_comment_counts_warns(load):
    assert len(arcs(load("# Nodes: 3 Edges: 2 / 1 2 / 2 3"))) == 2
    with pytest.warns(WaybaseWarning, match="counts 1,000 edges, and the file has 2"):
        load("# Nodes: 3 Edges: 1000 / 1 2 / 2 3")
