"""Writers that overlap get what they would have got one after the other, or 40001. No committed write is lost."""

import contextlib
import itertools
import math
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

import waybase
from tests.support.databases import store_model
from tests.support.processes import until
from tests.support.roles import new_role
from tests.support.sketches import draw, sketch
from tests.support.streets import streets
from waybase.store.graphs import find_graph, write_graph

T = "1-2:10 2-3:10 1-3:100"
COSTS = "select cost, reverse_cost from waybase.edges where graph = 't' and id = 1"
WAITING = "select count(*) from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'"


def views(db):
    return [db.sql(f"select * from waybase.{view} order by graph, id") for view in ("edges", "turns", "cells")]


def execute(url, statement, level=None):
    """The number of rows written, or the SQLSTATE."""
    with psycopg.connect(url) as connection:
        connection.isolation_level = level
        try:
            return connection.execute(statement).rowcount
        except psycopg.Error as error:
            connection.rollback()
            return error.sqlstate


def overlap(db, url, first, second):
    """Start `second` while the statement `first` is uncommitted, and commit that once `second` waits for it."""
    with ThreadPoolExecutor(1) as other, psycopg.connect(url) as connection:
        connection.execute(first)
        outcome = other.submit(second)
        until(lambda: db.sql(WAITING) == [(1,)] or outcome.done())
    return outcome.result()


def repeat(url, statement, times):
    with psycopg.connect(url, autocommit=True) as connection:
        for _ in range(times):
            assert connection.execute(statement).rowcount == 1


@pytest.mark.parametrize(
    ("view", "row", "start"), [("edges", "graph = 't' and id = 1", 10), ("cells", "x = 1", 1), ("turns", "id = 2", 5)]
)
def test_two_clients_add_to_one_cost(db, url, put, view, row, start):
    put(sketch(T), "t"), put(draw("..."), "map"), put(streets())
    with ThreadPoolExecutor(2) as clients:
        list(clients.map(repeat, [url] * 2, [f"update waybase.{view} set cost = cost + 1 where {row}"] * 2, [200] * 2))
    assert db.sql(f"select cost from waybase.{view} where {row}") == [(start + 400,)]


def test_a_closed_road_stays_closed(db, url, put):
    put(sketch(T), "t")
    update = "update waybase.edges set {} where graph = 't' and id = 1".format
    assert overlap(db, url, update("cost = null"), lambda: execute(url, update("reverse_cost = 12"))) == 1
    assert db.sql(COSTS) == [(None, 12)]


def test_edits_beside_a_feed_of_another_column(db, url, put):
    graph = put(sketch(T), "t")
    with ThreadPoolExecutor(1) as feed:
        fed = feed.submit(repeat, url, "update waybase.edges set reverse_cost = reverse_cost + 1 where id = 1", 200)
        for cost in range(60):
            graph.edit(costs={1: cost})
            assert db.sql(COSTS)[0].cost == cost
        fed.result()
    assert db.sql(COSTS) == [(59, 210)]


WRITES = [
    "update waybase.edges set cost = cost + 15 where graph = 'g' and id < 3",
    "update waybase.edges set cost = 2 * cost where graph = 'g' and cost between 15 and 32",
    "update waybase.edges e set cost = cost + f.id from (values ('g', 2), ('g', 5)) f (graph, id) "
    "where (e.graph, e.id) = (f.graph, f.id)",
    "update waybase.edges set attributes = jsonb_build_object('lanes', coalesce((attributes -> 'lanes')::int, 0) + 1), "
    "length = length + 1 where graph = 'g'",
    "update waybase.edges set target = 4, id = id + 100 where graph = 'g' and id = 2",
    "insert into waybase.edges (graph, source, target, cost) values ('g', 3, 9, 20)",
    "delete from waybase.edges where graph = 'g' and cost = 20",
    "update waybase.turns set cost = coalesce(cost, 0) + 1",
    "insert into waybase.turns (graph, edges, cost) values ('g', '{3, 2}', 1)",
    "delete from waybase.turns where cost = 5",
]
MAP_WRITES = [
    "update waybase.cells set cost = cost + 1 where x < 2",
    "update waybase.cells set cost = null where cost = 2",
    "update waybase.cells set cost = 3 * cost where id = 1",
]


@pytest.mark.parametrize("first", WRITES + MAP_WRITES)
def test_an_overlapping_write_does_what_it_would_have_done_afterwards(db, url, put, first):
    for second in WRITES if first in WRITES else MAP_WRITES:
        put(streets() if first in WRITES else draw("..2", "2.."), replace=True)
        with psycopg.connect(url, autocommit=True) as serial, serial.transaction(force_rollback=True):
            serial.execute(first)
            try:
                with serial.transaction():
                    count = serial.execute(second).rowcount
            except psycopg.Error as error:
                count = error.sqlstate
            expected = [
                serial.execute(f"select * from waybase.{view} order by graph, id").fetchall()
                for view in ("edges", "turns", "cells")
            ]
        assert overlap(db, url, first, lambda second=second: execute(url, second)) == count, second
        assert views(db) == expected, second


@pytest.mark.parametrize("level", [psycopg.IsolationLevel.REPEATABLE_READ, psycopg.IsolationLevel.SERIALIZABLE])
@pytest.mark.parametrize("second", [WRITES[0], WRITES[3], WRITES[5], WRITES[6], WRITES[7], WRITES[8]])
def test_a_stricter_level_gets_40001(db, url, put, level, second):
    put(streets())
    for first in WRITES[3], WRITES[5]:
        assert overlap(db, url, first, lambda: execute(url, second, level)) == "40001"
    assert execute(url, second, level) >= 1


@pytest.mark.parametrize(
    ("old", "new", "view", "costs"),
    [
        (sketch(T), sketch("5>6:1 6>7:2 7>8:3 8>9:4"), "edges", [2, 3, 4, 5]),
        (sketch(T), sketch("5>6:1"), "edges", [2]),
        (draw(".."), sketch("5>6:1"), "edges", [2]),
        (draw(".."), draw("2", "3", "4"), "cells", [3, 4, 5]),
        (sketch(T), streets(), "turns", [None, 6]),
    ],
)
def test_an_update_during_a_replace_changes_the_whole_new_graph(db, url, put, old, new, view, costs):
    put(new, "expected"), put(old, "t")
    update = f"update waybase.{view} set cost = cost + 1 where graph = '{{}}'".format
    with ThreadPoolExecutor(1) as other, db._session.store.writing() as connection:
        write_graph(connection, "t", new, "a test", replace=True)
        outcome = other.submit(execute, url, update("t"))
        until(lambda: db.sql(WAITING) == [(1,)])
    assert outcome.result() == len(costs)
    db.sql(update("expected"))
    rows, expected = (
        db.sql(f"select * from waybase.{view} where graph = %s order by id", [g]) for g in ("t", "expected")
    )
    assert [row.cost for row in rows] == costs and [row[1:] for row in rows] == [row[1:] for row in expected]


def test_python_waits_for_a_write_in_sql(db, url, put):
    graph = put(streets())
    with waybase.connect() as other:
        assert overlap(db, url, WRITES[5], lambda: other.graph("g").edit(add=[(1, 3, 1)])).added == [6]
        overlap(db, url, WRITES[8], lambda: store_model(other, sketch(T), replace=True))
        assert (graph.info().revision, graph.info().edge_count, db.sql("table waybase.turns")) == (5, 3, [])
        overlap(db, url, WRITES[5], lambda: other.drop("g"))
    assert db.sql("select from waybase_store.edges union all select from waybase_store.nodes") == []


@pytest.mark.parametrize(("statement", "outcome"), [(WRITES[0], 0), (WRITES[9], 0), (WRITES[5], "22023")])
def test_a_write_during_a_drop_leaves_nothing(db, url, put, statement, outcome):
    put(streets())
    assert overlap(db, url, "delete from waybase_store.graphs", lambda: execute(url, statement)) == outcome
    assert db.sql("select 1 from waybase_store.edges union all select 1 from waybase_store.turns") == []


def test_a_write_waits_while_an_index_is_stored(db, url, put):
    put(sketch(T), "t")
    with ThreadPoolExecutor(1) as other, db._session.store.writing() as connection:
        find_graph(connection, "t", lock=True)
        outcome = other.submit(execute, url, "update waybase.edges set cost = 1", psycopg.IsolationLevel.SERIALIZABLE)
        until(lambda: db.sql(WAITING) == [(1,)])
    assert outcome.result() == 3


def test_other_graphs_and_readers_do_not_wait(db, url, put):
    put(sketch(T), "t"), put(streets()), put(draw(".."), "map")
    with psycopg.connect(url) as writer:
        writer.execute(WRITES[0])
        writer.execute("select * from waybase.edges")
        db.sql("set lock_timeout = '10s'")
        db.sql("update waybase.edges set cost = 1 where graph = 't'")
        db.sql("update waybase.cells set cost = 2 where graph = 'map'")
        assert db.sql("select cost from waybase.edges where graph = 'g' and id = 1") == [(10,)]


def test_graphs_written_in_opposite_orders_give_one_writer_40001(db, url, put):
    put(sketch(T), "t"), put(sketch(T), "u")
    update = "update waybase.edges set cost = cost + 1 where graph = %s and id = 1"

    def finish(connection, graph):
        with contextlib.suppress(psycopg.errors.SerializationFailure), connection:
            return connection.execute(update, [graph]).rowcount

    one, two = psycopg.connect(url), psycopg.connect(url)
    one.execute(update, ["t"]), two.execute(update, ["u"])
    with ThreadPoolExecutor(2) as clients:
        assert set(clients.map(finish, [one, two], "ut")) == {1, None}
    assert db.sql("select cost from waybase.edges where id = 1") == [(11,), (11,)]


def test_statements_over_several_graphs_lock_them_in_one_order(db, url, put):
    for name in "cab":
        put(sketch(T), name)

    def add(conditions):
        with psycopg.connect(url, autocommit=True) as connection:
            for condition in itertools.islice(itertools.cycle(conditions), 40):
                connection.execute(f"update waybase.edges set cost = cost + 1 where id = 1 and {condition}")

    with ThreadPoolExecutor(3) as clients:
        list(clients.map(add, [["true"], ["graph in ('c', 'a')", "graph = 'b'"], ["graph > 'a'", "graph = 'a'"]]))
    assert db.sql("select cost from waybase.edges where id = 1") == [(90,)] * 3


def test_a_statement_that_would_see_its_own_changes_gets_40001(db, url, put):
    put(sketch("1>2:1 2>3:2"))
    swap = "update waybase.edges e set cost = (select cost from waybase.edges o where o.id = 3 - e.id)"
    assert overlap(db, url, "update waybase.edges set cost = 10 * cost", lambda: execute(url, swap)) == "40001"
    assert db.sql("select cost from waybase.edges order by id") == [(10,), (20,)]


def test_a_role_needs_only_the_view_and_a_reader_takes_no_lock(db, url, put, server):
    put(streets())
    with new_role(server) as (role, login):
        own = psycopg.conninfo.make_conninfo(url, **login)
        db.sql(f"grant usage on schema waybase to {role}; grant select on waybase.edges to {role}")
        try:
            with psycopg.connect(own) as reader:
                reader.execute("set waybase.statements = 'w'")
                assert reader.execute("select * from waybase.edges where id = 1").fetchone()[-2] == 2.5
                db.sql("select from waybase_store.graphs for update nowait")
            db.sql(f"grant update on waybase.edges to {role}")
            assert overlap(db, url, WRITES[3], lambda: execute(own, WRITES[3])) == 4
        finally:
            db.sql(f"drop owned by {role}")
    assert math.isclose(db.sql("select length from waybase.edges where id = 1")[0].length, 4.5)
