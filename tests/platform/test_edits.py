"""Edits and revisions, from Python and from SQL."""

import math

import numpy as np
import pytest

import waybase
from tests.support.oracle import Oracle
from tests.support.sketches import draw, edge_list, sketch
from tests.support.stored import check_routes, contents
from waybase_algorithms.graphs.model import Grid


def test_an_edit_is_one_revision(put):
    graph = put(sketch("1>2:1 2>3:1 1>3:5", labels=["a", "b", "c"]))
    graph.build("portals")
    edit = graph.edit(costs={1: (2, 3)}, remove=[2], add=[("c", 9, 1), ("b", "new", 4, 6)])
    assert edit == waybase.Edit(revision=2, added=[4, 5], repaired=[], stale=["portals"])
    assert (graph.info().node_count, graph.info().edge_count) == (5, 4)
    assert graph.routes(["a", "new", 9], [9, "a", "c"]).cost.tolist() == [6, 9, math.inf]
    assert graph.route(1, 3).method == "astar"


def test_a_cost_leaves_the_other_direction_alone_unless_undirected(put):
    for directed, back in ((True, 1), (False, 7)):
        graph = put(edge_list([(1, 2, 1, 1)], directed=directed), replace=True)
        graph.edit(costs={1: 7})
        assert graph.routes([1, 2], [2, 1]).cost.tolist() == [7, back]


def test_an_edit_that_changes_nothing_makes_no_revision(put):
    assert put(sketch("1>2:1")).edit(costs={1: 1}).revision == 1
    assert put(draw(".@"), "map").edit(block=[(1, 0)], unblock=[(0, 0)]).revision == 1


@pytest.mark.parametrize(
    ("name", "edit", "fault"),
    [
        ("g", {"costs": {1: 5, 99: 5}}, "no edge 99"),
        ("g", {"remove": [1, "x"]}, "no edge 'x'"),
        ("g", {"add": [(1, 3, 1)], "costs": {1: -1}}, "zero or more"),
        ("g", {"costs": {1: math.nan}}, "zero or more"),
        ("g", {"costs": {1: 1e300}}, "limit"),
        ("g", {"costs": {1: 1}, "remove": [1]}, "both removes"),
        ("g", {"add": [(1, 2)]}, "A new edge is"),
        ("g", {"add": [(1, [2], 1)]}, "ids or labels"),
        ("g", {"block": [(0, 0)]}, "not a map"),
        ("g", {"remove": 1}, "are lists"),
        ("map", {"block": [(0, 0), (2, 0)]}, "outside"),
        ("map", {"block": [(0, 0)], "unblock": [(0, 0)]}, "two ways"),
        ("map", {"costs": {3: 1}}, r"as \(x, y\)"),
        ("map", {"remove": [0]}, "Block or unblock"),
    ],
)
def test_a_bad_edit_changes_nothing(db, put, name, edit, fault):
    put(sketch("1>2:1"))
    put(draw(".."), "map")
    before = contents(db)
    with pytest.raises(waybase.InputError, match=fault):
        db.graph(name).edit(**edit)
    assert contents(db) == before


def test_the_additive_index_stays_fresh_through_edits(put):
    random = np.random.default_rng(0)
    cells = np.where(random.random((12, 15)) < 0.25, np.inf, 1.0)
    graph = put(Grid(cells.copy(), 4))
    graph.build("additive")
    for _ in range(12):
        block, unblock, repriced = (divmod(int(cell), 12) for cell in random.choice(cells.size, 3, replace=False))
        edit = graph.edit(block=[block], unblock=[unblock], costs={repriced: (cost := random.uniform(0, 3))})
        cells[block[::-1]], cells[repriced[::-1]] = np.inf, cost
        cells[unblock[::-1]] = 1 if np.isinf(cells[unblock[::-1]]) else cells[unblock[::-1]]
        assert (edit.repaired, edit.stale) == (["additive"], [])
        oracle = Oracle(Grid(cells, 4))
        check_routes(oracle, graph.routes(*random.choice(oracle.ids, (2, 20)), "astar+additive", paths=True))
    graph.build("additive", "anew")
    chunks = (
        "select a.name, chunk, data from waybase_store.index_arrays a join waybase_store.indexes i on i.id = index_id"
    )
    with waybase.connect() as other:
        repaired, anew = (
            other.sql(f"{chunks} where i.name = %s order by 1, 2", [name]) for name in ("additive", "anew")
        )
    assert repaired == anew != []


def test_a_stale_index_is_not_repaired(db, put):
    graph = put(draw("...", "...", moves=4))
    graph.build("additive")
    db.sql("update waybase.cells set cost = null where x = 1 and y = 0")
    assert graph.edit(block=[(2, 1)]).stale == ["additive"]
    assert graph.route((0, 0), (2, 0)).cost == math.inf


@pytest.mark.parametrize(
    ("statement", "cost"),
    [
        ("update waybase.edges set cost = 2 * cost where graph = 'g'", 4),
        ("update waybase_store.edges set cost = 2 * cost", 4),
        ("insert into waybase.edges (graph, source, target, cost) values ('g', 1, 9, 0.5), ('g', 9, 3, 0.5)", 1),
        ("insert into waybase_store.edges select id, 3, 1, 9, 0 from waybase_store.graphs", 2),
        ("delete from waybase.edges where id = 2", math.inf),
        ("truncate waybase_store.edges", math.inf),
    ],
)
def test_a_write_in_sql_is_noticed_by_an_earlier_handle(db, put, statement, cost):
    graph = put(sketch("1>2:1 2>3:1"))
    graph.build("portals")
    assert graph.route(1, 3).method == "pbs"
    with waybase.connect() as other:
        other.sql(statement)
    with pytest.raises(waybase.StaleIndex, match="revision 1 of 'g', which is now at revision 2"):
        graph.route(1, 3, "pbs")
    assert graph.route(1, 3).cost == cost
    assert graph.info().edge_count == len(db.sql("table waybase.edges"))


@pytest.mark.parametrize(
    "statement",
    [
        "update waybase.edges set cost = -1 where graph = 'g'",
        "update waybase.edges set cost = 'NaN' where graph = 'g'",
        "update waybase.edges set reverse_cost = 5 where graph = 'g'",
        "update waybase.edges set cost = 5 where graph = 'map'",
        "update waybase.cells set cost = 'NaN'",
        "update waybase.cells set x = 5",
    ],
)
def test_sql_cannot_store_what_searches_cannot_read(db, put, statement):
    put(edge_list([(1, 2, 1, 1)], directed=False))
    put(draw(".."), "map")
    before = contents(db)
    with pytest.raises(waybase.InputError):
        db.sql(statement)
    assert contents(db) == before
