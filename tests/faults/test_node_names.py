"""A name means the node that the user meant, through every interface and every reload."""

import threading

import networkx
import numpy as np
import pytest

import waybase
from tests.support.sketches import draw, sketch
from waybase import InputError, WaybaseWarning
from waybase.ingest import loading
from waybase_loaders import read_edits

pytestmark = pytest.mark.filterwarnings("error::waybase.WaybaseWarning")

DEPOT = "depot,1,1 1,2,10 2,3,100"


@pytest.fixture
def edges(tmp_path):
    def edges(rows, name="g.csv", header="source,target,cost"):
        (tmp_path / name).write_text("\n".join([header, *rows.split()]) + "\n")
        return tmp_path / name

    return edges


def ids_of(db):
    return {row.label: row.id for row in db.sql("select label, id from waybase.nodes")}


def test_an_integer_among_text_names_is_its_own_id(db, cli, edges):
    graph = db.load(edges(DEPOT))
    assert graph.route(1, 3).cost == graph.route("1", "3").cost == cli("route", "g", 1, 3, "--json").json["cost"] == 110
    assert graph.route("depot", 3).cost == 111
    graph.build("labels")
    assert db.sql("select max(agg_cost) from waybase.route('g', 1, 3)")[0][0] == 110
    with pytest.raises(InputError, match="no node 4"):
        graph.route(4, 3)


def test_an_edit_file_joins_the_nodes_that_it_names(db, cli, edges):
    graph = db.load(edges(DEPOT))
    assert cli("edit", "g", edges("add,1,3,0.5 add,3,4,2", "e.csv", "action,source,target,cost")).status == 0
    assert graph.matrix([1, "depot"], [2, 3, 4]).tolist() == [[10, 0.5, 2.5], [11, 1.5, 3.5]]


@pytest.mark.parametrize(
    ("rows", "source", "target"),
    [
        ("99999,1e+05,1 1e+05,100001,1", 99999, 100001),
        ("99999,1e+05,1 100000,1.2e+07,1", 99999, 12_000_000),
        ("a,1e+05,1 100000,b,1", "a", "b"),
        ("depot,1.0,1 1,2.0,1", "depot", 2),
        (f"a,{2**63 - 1},1 {2**63 - 1},-5,1", "a", -5),
    ],
)
def test_an_integer_is_one_node_however_it_is_spelled(db, edges, rows, source, target):
    assert db.load(edges(rows)).route(source, target).cost == 2


@pytest.mark.parametrize("name", ["1.23457E+11", "1.23457e+11", "1E+05", "1e+20"])
def test_an_id_that_may_have_been_rounded_is_refused(db, edges, name):
    with pytest.raises(InputError, match="was rounded"):
        db.load(edges(f"1,{name},1"))


def test_numbers_of_sections_stay_apart(db, edges):
    assert db.load(edges("1,1.0,1 1.0,1.1,1")).route(1, "1.1").cost == 2


def test_labels_keep_their_ids_when_the_graph_is_replaced(db, edges):
    graph = db.load(edges("Bern,Basel,1 Basel,Zug,10"))
    graph.matrix(["Bern"], ["Basel"], store="m")
    graph.build("labels")
    before = ids_of(db)
    db.load(edges("Aarau,Chur,500 Bern,Basel,1 Basel,Zug,10"), replace=True, rebuild=True)
    assert ids_of(db) == before | {"Aarau": 4, "Chur": 5}
    assert db.sql("select source, target from waybase.matrices")[0][:] == (before["Bern"], before["Basel"])
    assert graph.route("Bern", "Zug", "labels").nodes == [1, 2, 3]
    assert db.sql("select max(agg_cost) from waybase.route('g', 4, 5)")[0][0] == 500


def test_a_label_that_is_gone_keeps_its_id_from_others(db, edges):
    graph = db.load(edges("a,b,1 b,c,1"))
    db.load(edges("a,b,1 b,a,1"), replace=True)
    graph.edit(add=[("a", "e", 1)])
    assert ids_of(db) == {"a": 1, "b": 2, "e": 4}
    db.load(edges("d,a,1 a,b,1 b,a,1"), replace=True)
    assert ids_of(db) == {"a": 1, "b": 2, "d": 5}
    db.load(edges("c,d,1 d,e,1 e,c,1"), replace=True)
    assert ids_of(db) == {"c": 3, "e": 4, "d": 5}


def test_positions_follow_their_labels(db, edges):
    header = "source,target,cost,x1,y1,x2,y2"
    db.load(edges("a,b,1,0,0,10,0", header=header))
    graph = db.load(edges("c,b,1,20,0,10,0 b,a,1,10,0,0,0", header=header), replace=True)
    assert [(node.id, node.x) for node in graph.nodes(["a", "b", "c"])] == [(1, 0), (2, 10), (3, 20)]


def test_an_integer_name_takes_its_id_from_a_label_with_a_warning(db, edges):
    db.load(edges("a,b,1"))
    with pytest.warns(WaybaseWarning, match="1 was 'a'"):
        graph = db.load(edges("a,b,1 b,1,10"), replace=True)
    assert (ids_of(db)["b"], graph.route("a", 1).cost) == (2, 11)


def test_a_rebuild_is_right_when_another_load_gives_out_ids_meanwhile(db, edges, monkeypatch):
    graph = db.load(edges("a,b,1"))
    graph.build("labels")
    build, others = loading.build_alike, [edges("a,b,1 y,z,1", "other.csv")]

    def build_after_another_load(*arguments):
        if others:
            db.load(others.pop(), name="g", replace=True)
        return build(*arguments)

    monkeypatch.setattr(loading, "build_alike", build_after_another_load)
    db.load(edges("a,b,1 b,c,10 c,z,100"), replace=True, rebuild=True)
    assert ids_of(db) == {"a": 1, "b": 2, "z": 4, "c": 5}
    assert (
        graph.route("a", "c", "labels").cost == db.sql("select max(agg_cost) from waybase.route('g', 1, 5)")[0][0] == 11
    )


def test_loads_at_the_same_time_never_share_an_id(db, edges):
    files = [edges(f"n{number},hub,1", f"{number}.csv") for number in range(4)]
    threads = [threading.Thread(target=db.load, args=(file, "g"), kwargs={"replace": True}) for file in files]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    db.load(edges("n0,hub,1 n1,hub,1 n2,hub,1 n3,hub,1"), replace=True)
    assert sorted(ids_of(db).values()) == [1, 2, 3, 4, 5] and ids_of(db)["hub"] == 2


def test_an_id_that_is_another_nodes_label_warns(put, cli, edges):
    graph = put(sketch("1>2:1 2>3:10 3>4:100", labels=["depot", "1", "2", "3"]))  # as the first release stored DEPOT
    for ask in (lambda: graph.route(1, 3), lambda: graph.matrix(np.array([1])), lambda: graph.reach(3, 1)):
        with pytest.warns(WaybaseWarning, match="give the label as text"):
            ask()
    asked = cli("route", "g", 1, 3)
    assert "110" in asked.out and not asked.err
    cli("edit", "g", edges("add,1,3,0.5", "e.csv", "action,source,target,cost"))
    assert graph.route("1", "3").cost == 0.5


def test_tuples_name_the_nodes_of_a_networkx_grid(db, cli):
    grid = networkx.grid_2d_graph(3, 3)
    grid.remove_node((1, 1))
    networkx.set_node_attributes(grid, {(x, y): (10 * x, 10 * y) for x, y in grid}, "pos")
    graph = db.load(grid, name="g")
    assert graph.route((0, 0), (2, 0)).cost == cli("route", "g", "0,0", "2,0", "--json").json["cost"] == 2
    assert graph.matrix([[0, 0]], np.array([[2, 2]])).tolist() == [[4]]
    assert graph.route((0, 0), (19.5, 0.5)).cost == 2
    with pytest.warns(WaybaseWarning, match=r"\(1, 1\) is not one of them"):
        graph.route((1, 1), (2, 0))


def test_any_tuple_may_name_a_node(db):
    graph = db.load(networkx.Graph([(("a", np.int64(1)), (0, 0, 1)), ((0, 0, 1), (2, 5))]), name="g")
    assert graph.route(("a", 1), (2, 5)).cost == graph.route((0, 0, 1), (2, 5)).cost + 1 == 2


def test_a_cell_in_place_of_a_list_warns(db, put):
    graph = put(draw(*["." * 20] * 20))
    asks = (
        lambda: graph.routes([(5, 5), (6, 6)], (7, 7)),
        lambda: graph.matrix((5, 5), (15, 9)),
        lambda: db.jobs.matrix("g", (5, 5), store="m"),
    )
    for ask in asks:
        with pytest.warns(WaybaseWarning, match="read as two node ids"):
            ask()
    assert graph.matrix([(5, 5)], [(15, 5)]).tolist() == [[10]]
    assert graph.reach((5, 5), 0).nodes.tolist() == graph.reach([(5, 5)], 0).nodes.tolist() == [105]
    assert graph.run([(1, 2), (3, 4)])[0].queries == 2


def test_load_prints_all_that_it_understood(url, cli, edges):
    printed = " ".join(cli("load", edges("01,3,5", header="from,to,cost")).out.split())
    with waybase.connect() as db:
        understood = db.graph("g").info().understood
    assert 'labels such as "01"' in understood["nodes"]
    assert all(line in printed for line in understood.values())


def test_an_edit_file_reads_names_as_an_edge_table_does(db, cli, edges):
    graph, header = db.load(edges("1,2,10 2,100000,10")), "action,source,target,cost"
    for damaged, message in (("1.23457E+11", "was rounded"), ("#N/A", "a missing id")):
        assert message in cli("edit", "g", edges(f"add,1,{damaged},1", "e.csv", header)).err
    assert cli("edit", "g", edges("add,1,1e+05,3", "e.csv", header)).status == 0
    assert graph.route(1, 100000).cost == 3
    with pytest.warns(WaybaseWarning, match='"cost_back" is not used'):
        read_edits(edges("add,1,2,3,4", "e.csv", f"{header},cost_back"))


def test_a_padded_code_is_not_the_id_of_another_label(db, cli, edges):
    graph = db.load(edges("01,02,1 02,07,10"))
    assert "no node '03'" in cli("route", "g", "01", "03").err
    assert cli("edit", "g", edges("add,01,03,0.5", "e.csv", "action,source,target,cost")).status == 0
    assert graph.matrix(["01"], ["03", "07"]).tolist() == [[0.5, 11]]
