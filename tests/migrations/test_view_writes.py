"""Reading and writing edges' details and turns in SQL."""

import dataclasses
import math

import psycopg
import pytest

import waybase
from tests.support.sketches import draw, edge_list, sketch
from tests.support.stored import contents
from tests.support.streets import ragged, stored, streets

DETAILS = "select attributes, length, geometry from waybase.edges where id = %s"
TURNS = "select id, edges, via, cost from waybase.turns order by id"
STATE = "select revision, details_token from waybase_store.graphs"


def test_length_and_geometry_fall_back_on_the_straight_line(db, put):
    put(streets())
    assert db.sql(DETAILS, [1]) == [({"name": "High", "lanes": 2}, 2.5, "LINESTRING(0 0,3 4)")]
    assert db.sql(DETAILS, [2]) == [({"name": "Low"}, 7, "LINESTRING(3 4,5 6,6 4)")]
    put(dataclasses.replace(streets(), geographic=True, crs=None, metres_per_unit=None), replace=True)
    assert db.sql(DETAILS, [3])[0].length == pytest.approx(math.radians(4) * 6_371_008.8)
    put(sketch("1>2:1"), replace=True)
    assert db.sql(DETAILS, [1]) == [({}, None, None)]
    put(draw("..", ".3"), replace=True)
    assert db.sql(DETAILS, [7]) == [({}, math.sqrt(2), "LINESTRING(1 0,0 1)")]
    assert db.sql(DETAILS, [5]) == [({}, 1, "LINESTRING(1 0,1 1)")]


def test_a_query_that_names_no_detail_reads_none(db, put):
    put(streets())
    plan = str(db.sql("explain select id, cost from waybase.edges where graph = 'g'"))
    assert "edge_details" not in plan and " nodes" not in plan


def test_details_raise_no_revision_and_only_lines_renew_their_token(db, put):
    put(streets())
    before = db.sql(STATE)
    db.sql("""update waybase.edges set attributes = attributes || '{"lanes": 2.5, "lit": true}' where id in (1, 3)""")
    assert db.sql(STATE) == before
    assert stored(db).attributes.to_pydict() == {
        "name": ["High", "Low", None, "Quay"],
        "lanes": [2.5, None, 2.5, 1],
        "lit": [True, None, True, None],
    }
    for change in ("length = 9", "geometry = 'LINESTRING(0 0, 0 4, 3 4)'", "geometry = null"):
        db.sql(f"update waybase.edges set {change} where id = 1")
        before, [(revision, token)] = before[0], (after := db.sql(STATE))
        assert revision == 1 and token != before.details_token
        before = after
    db.sql("update waybase.edges set cost = cost where id = 1")
    assert db.sql(STATE) == [(2, token)]


def test_attributes_of_mixed_types_are_exported_as_text(db, put):
    put(streets())
    db.sql("""update waybase.edges set attributes = '{"lanes": "2;3", "name": ["a"]}' where id = 2""")
    assert stored(db).attributes.to_pydict() == {
        "name": ["High", '["a"]', None, "Quay"],
        "lanes": ["2", "2;3", None, "1"],
    }


@pytest.mark.parametrize(
    ("change", "length", "geometry"),
    [
        ("geometry = 'linestring (3 4, 3 0, 6e0 0, 6.0000001 4)'", 5.5, "LINESTRING(3 4,3 0,6 0,6 4)"),
        ("geometry = 'LINESTRING(6 4,6 0,3 0,3 4)', length = 1", 1, "LINESTRING(3 4,3 0,6 0,6 4)"),
        ("geometry = null", 1.5, "LINESTRING(3 4,6 4)"),
        ("length = null", (math.sqrt(8) + math.sqrt(5)) / 2, "LINESTRING(3 4,5 6,6 4)"),
        ("target = 4", 2, "LINESTRING(3 4,3 8)"),
        ("target = 4, geometry = 'LINESTRING(3 4,0 4,3 8)'", 4, "LINESTRING(3 4,0 4,3 8)"),
        ("source = target, target = source", 7, "LINESTRING(6 4,5 6,3 4)"),
        ("id = 9, cost = 1", 7, "LINESTRING(3 4,5 6,6 4)"),
    ],
)
def test_a_shape_always_fits_its_edge(db, put, change, length, geometry):
    put(streets())
    [(edge, *returned)] = db.sql(f"update waybase.edges set {change} where id = 2 returning id, length, geometry")
    assert returned == [pytest.approx(length), geometry]
    assert db.sql(DETAILS, [edge]) == [({"name": "Low"}, *returned)]


def test_a_new_edge_gives_its_new_node_a_position(db, put):
    put(streets())
    insert = "insert into waybase.edges (graph, source, target, cost, geometry) values ('g', 1, %s, 1, %s) returning *"
    assert db.sql(insert, [7, "LINESTRING(0 0,0 -2,-2 -2)"])[0][1:] == (
        (5, 1, 7, 1, None, {}, 2, "LINESTRING(0 0,0 -2,-2 -2)")
    )
    assert db.sql(insert, [2, None])[0][-3:] == db.sql(DETAILS, [6])[0] == ({}, 2.5, "LINESTRING(0 0,3 4)")
    assert db.sql("select x, y from waybase.nodes where id = 7") == [(-2, -2)]


def test_a_turns_id_and_via_are_inferred(db, put):
    graph = put(streets())
    insert = "insert into waybase.turns (graph, edges, cost) values ('g', %s, %s) returning id, via, cost"
    assert db.sql(insert, [[2, 3], 1.5]) == [(3, 2, 1.5)]
    assert db.sql(insert, [[4, 2, 1], math.inf]) == [(4, 3, None)]
    assert db.sql("update waybase.turns set edges = '{3, 4}', cost = -1 where id = 3 returning via, cost") == [
        (4, None)
    ]
    db.sql("delete from waybase.turns where id < 3")
    assert graph.info().revision == 5 and ragged(stored(db).turns.edges) == [[3, 4], [4, 2, 1]]
    put(sketch("1>2:1 2>1:1"), replace=True)
    assert db.sql(insert, [[1, 2], None]) == [(1, 2, None)]


@pytest.mark.parametrize(
    ("statement", "turns"),
    [
        ("delete from waybase.edges where id = 4", [(1, [1, 2], 2, None)]),
        ("delete from waybase_store.edges where id < 3", []),
        ("truncate waybase_store.edges", []),
        ("update waybase.edges set target = 1 where id = 3", [(1, [1, 2], 2, None)]),
        ("update waybase_store.edges set source = 4 where id = 2", [(2, [1, 3, 4], 2, 5)]),
        ("update waybase.edges set source = 9 where id = 1", [(1, [1, 2], 2, None), (2, [1, 3, 4], 2, 5)]),
        ("update waybase.edges set id = id + 10", [(1, [11, 12], 2, None), (2, [11, 13, 14], 2, 5)]),
    ],
)
def test_no_turn_or_detail_outlives_its_edges(db, put, statement, turns):
    graph = put(streets())
    db.sql(statement)
    assert db.sql(TURNS) == turns and graph.info().revision == 2
    assert db.sql("select id from waybase_store.edge_details except select id from waybase.edges") == []


NEW_TURN = "insert into waybase.turns (graph, edges, via, cost) values "


@pytest.mark.parametrize(
    ("statement", "fault"),
    [
        (NEW_TURN + "('g', '{1, 4}', null, 1)", r"1 \(from 1 to 2\), 4 \(from 4 to 3\) of 'g' do not meet"),
        (NEW_TURN + "('g', '{1, 2, 3}', null, 1)", "do not meet"),
        (NEW_TURN + "('g', '{1, 2}', 3, 1)", "at node 3"),
        (NEW_TURN + "('g', '{1, 1}', null, 1)", "Give one of them as via"),
        (NEW_TURN + "('g', '{9, 1}', null, 1)", "no edge 9"),
        (NEW_TURN + "('g', '{1, null}', null, 1)", "no edge NULL"),
        (NEW_TURN + "('g', '{1}', null, 1)", "two or more"),
        (NEW_TURN + "('g', '{1, 2}', null, 'NaN')", "cannot be NaN"),
        (NEW_TURN + "('map', '{0, 4}', null, 1)", "only a network"),
        (NEW_TURN + "('h', '{1, 2}', null, 1)", "no graph 'h'"),
        ("update waybase_store.turns set via = 1", "do not meet"),
        ("update waybase.turns set graph = 'map'", "another graph"),
        ("update waybase.edges set attributes = '[1]' where graph = 'g'", "must be a JSON object"),
        ("update waybase.edges set length = 'NaN' where graph = 'g'", "length of edge . of 'g' cannot be NaN"),
        ("update waybase.edges set geometry = 'POINT(1 2)' where graph = 'g'", "not a line"),
        ("update waybase.edges set geometry = 'LINESTRING(0 0 0,3 4 0)' where graph = 'g'", "two dimensions"),
        ("update waybase.edges set geometry = 'LINESTRING(0 0,9 9)' where graph = 'g'", "between its ends"),
        ("update waybase.edges set source = null where graph = 'g'", "needs an id, a source and a target"),
        ("update waybase.edges set cost = cost - 15 where graph = 'g'", "cost of edge 1 of 'g' cannot be -5"),
        ("update waybase.edges set reverse_cost = 'NaN' where graph = 'g'", "reverse_cost of edge . of 'g' cannot"),
        ("update waybase.edges set cost = 1e300 where graph = 'g'", "from 0 to 1e290"),
        ("update waybase.cells set cost = -2", "cell 0,0 of 'map' cannot be -2"),
    ],
)
def test_a_bad_write_says_what_is_wrong_and_changes_nothing(db, put, statement, fault):
    put(streets())
    put(draw("..."), "map")
    before = contents(db), db.sql(TURNS)
    with pytest.raises(waybase.InputError, match=fault):
        db.sql(statement)
    assert (contents(db), db.sql(TURNS)) == before


@pytest.mark.parametrize("closed", [-1, math.inf, None])
def test_minus_one_and_infinity_close_a_direction_or_a_cell(db, put, closed):
    graph, grid = put(sketch("1-2:1 2>3:1")), put(draw("..."), "map")
    db.sql("update waybase.edges set reverse_cost = %s where graph = 'g' and id = 1", [closed])
    db.sql("insert into waybase.edges values ('g', 3, 3, 4, %s, 2), ('g', 4, 4, 5, 7.5, -7.5)", [closed])
    db.sql("update waybase.cells set cost = %s where x = 1", [closed])
    costs = db.sql("select cost, reverse_cost from waybase.edges where graph = 'g' order by id")
    assert costs == [(1, None), (1, None), (None, 2), (7.5, None)]
    assert (graph.info().edge_count, grid.info().node_count) == (4, 2)


def test_an_undirected_edge_cannot_be_closed_one_way(db, put):
    put(edge_list([(1, 2, 1, 1)], directed=False))
    for statement in (
        "update waybase.edges set reverse_cost = -1",
        "insert into waybase.edges values ('g', 2, 1, 2, 5, -1)",
    ):
        with pytest.raises(waybase.InputError, match="undirected"):
            db.sql(statement)
    assert db.sql("update waybase.edges set cost = -1, reverse_cost = -1 returning cost, reverse_cost") == [
        (None, None)
    ]


def test_a_statement_sees_rows_as_they_were_and_writes_each_once(db, put):
    put(sketch("1>2:1 2>3:2"))
    db.sql("update waybase.edges e set cost = (select cost from waybase.edges o where o.id = 3 - e.id)")
    twice = db.sql("update waybase.edges set cost = cost + 10 from generate_series(1, 2) returning cost")
    assert sorted(twice) == [(11,), (12,)]
    assert db.sql("select cost from waybase.edges order by id") == [(12,), (11,)]


def test_sql_refuses_labels_in_a_format_that_it_cannot_read(db, put, url):
    put(sketch("1>2:1"))
    db.sql("""
        insert into waybase_store.indexes
            (graph_id, name, kind, parameters, revision, format, layout, facts, bytes, build_seconds)
        select id, 'labels', 'labels', '{}', revision, 2, '{}', '{}', 0, 0 from waybase_store.graphs
    """)
    with psycopg.connect(url) as connection, pytest.raises(psycopg.Error, match="has format 2") as refused:
        connection.execute("select waybase.distance('g', 1, 2)")
    assert refused.value.sqlstate == "WB002"
