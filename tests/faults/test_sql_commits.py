"""What `sql` reports is what was committed, directly and behind a pooler."""

import datetime
import json
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

import waybase
from tests.support.databases import store_model
from tests.support.processes import until
from tests.support.sketches import sketch

RAISE = "update waybase.edges set cost = cost + 1 where id = {}"
UNCHANGED = [10, 10, 100]


@pytest.fixture
def db(either_url):
    with waybase.connect() as database:
        store_model(database, sketch("1-2:10 2-3:10 1-3:100"))
        yield database


@pytest.fixture
def committed(url):
    """The costs that another client sees."""

    def costs():
        with psycopg.connect(url) as other:
            return [cost for (cost,) in other.execute("select cost from waybase.edges order by id")]

    return costs


def lose_transaction(db, server):
    db.sql("begin")
    db.sql(RAISE.format(1))
    [(process,)] = db.sql("select pg_backend_pid()")
    server.execute(f"select pg_terminate_backend({process})")
    with psycopg.connect(server.url, autocommit=True) as other:
        until(lambda: not other.execute("select from pg_stat_activity where pid = %s", [process]).rowcount)


@pytest.mark.parametrize("output", ["o.bad", "missing/o.csv", "folder.csv", "o.csv.zip"])
def test_the_output_is_checked_before_the_statement_runs(db, cli, committed, tmp_path, output):
    (tmp_path / "folder.csv").mkdir()
    assert cli("sql", RAISE.format(1) + " returning id", "--output", tmp_path / output).status == 2
    assert committed() == UNCHANGED


def test_rows_that_do_not_fit_the_format_are_reported_as_committed(db, cli, committed):
    failed = cli("sql", RAISE.format(1) + " returning id", "--format", "geojson")
    assert (failed.status, "was committed" in failed.err) == (1, True)
    assert committed() == [11, 10, 100]


@pytest.mark.parametrize("text", ["begin; {} returning cost", "select 1; start transaction; {}"])
def test_a_command_that_leaves_its_transaction_open_fails(db, cli, committed, tmp_path, text):
    for options in ([], ["--output", tmp_path / "o.csv"]):
        failed = cli("sql", text.format(RAISE.format(1)), *options)
        assert (failed.status, failed.out, failed.err.count("\n"), "rolled back" in failed.err) == (2, "", 1, True)
    assert committed() == UNCHANGED and not (tmp_path / "o.csv").exists()


def test_the_rows_that_a_statement_changed_are_counted(db, cli, committed):
    assert cli("sql", "update waybase.edges set cost = 5 where id < 3").out == "UPDATE 2\n"
    assert cli("sql", f"begin; {RAISE.format(9)}; commit").out == "BEGIN\nUPDATE 0\nCOMMIT\n"
    as_json = cli("sql", RAISE.format(1), "--json")
    assert (json.loads(as_json.out), as_json.err) == ([], "UPDATE 1\n")
    assert db.sql(f"begin; {RAISE.format(3)}; commit").rowcount == 1
    assert committed() == [6, 5, 101]


def test_no_half_of_a_lost_transaction_is_stored(db, server, committed):
    lose_transaction(db, server)
    for statement in (RAISE.format(2), RAISE.format(3), "commit"):
        assert committed() == UNCHANGED
        with pytest.raises(waybase.WaybaseError, match="nothing in that transaction was stored"):
            db.sql(statement)
    db.sql(RAISE.format(2))
    assert committed() == [10, 11, 100]


def test_after_a_lost_transaction_one_can_read_and_begin_again(db, server, committed):
    lose_transaction(db, server)
    with pytest.raises(waybase.WaybaseError, match="was lost"):
        db.sql("select 1")
    assert db.sql("select min(cost) from waybase.edges") == [(10,)]
    db.sql("rollback")
    db.sql(f"begin; {RAISE.format(2)}; commit")
    assert committed() == [10, 11, 100]


def test_a_commit_that_rolls_back_is_an_error(db, committed):
    assert db.sql(f"begin; {RAISE.format(1)}").in_transaction
    with pytest.raises(waybase.InputError, match="division by zero"):
        db.sql("select 1 / 0")
    with pytest.raises(waybase.InputError, match="rolled all of it back"):
        db.sql("-- done\nCOMMIT;")
    assert committed() == UNCHANGED


def test_a_failure_after_a_commit_says_so(db, committed):
    with pytest.raises(waybase.InputError, match="before the COMMIT is stored"):
        db.sql(f"{RAISE.format(1)}; commit; select 1 / 0")
    assert committed() == [11, 10, 100]


def test_closing_or_sharing_an_open_transaction_warns(db, committed):
    db.sql("begin isolation level serializable")
    with ThreadPoolExecutor(1) as other, pytest.warns(waybase.WaybaseWarning, match="another thread"):
        other.submit(db.sql, RAISE.format(1)).result()
    with pytest.warns(waybase.WaybaseWarning, match="nothing in it was stored"):
        db.close()
    assert committed() == UNCHANGED


def test_a_time_that_python_lacks_does_not_fail_a_committed_statement(db):
    rows = db.sql(RAISE.format(1) + " returning 'infinity'::timestamptz, array['2020-01-02', '0001-01-01 BC']::date[]")
    assert rows == [("infinity", [datetime.date(2020, 1, 2), "0001-01-01 BC"])]


def test_statements_that_refuse_a_transaction_run(db, committed):
    assert db.sql("vacuum waybase_store.edges").statuses == ["VACUUM"]
    db.sql(f"do $$ begin {RAISE.format(1)}; commit; {RAISE.format(2)}; end $$")
    with pytest.raises(waybase.InputError, match="VACUUM cannot run"):
        db.sql(f"{RAISE.format(3)}; commit; select 1; vacuum")
    with pytest.raises(waybase.InputError, match="COPY"):
        db.sql("copy (select 1) to stdout")
    assert db.sql("select 7") == [(7,)]
    assert committed() == [11, 11, 101]


def test_two_clients_that_repeat_different_queries_get_their_own_answers(db):
    with waybase.connect() as other:
        store_model(other, sketch("1>3:5"), "other")
        for _ in range(12):
            assert (db.sql("select %s + 1", [1]), other.sql("select %s * 10", [1])) == ([(2,)], [(10,)])
            assert (db.graph("g").route(1, 3).cost, other.graph("other").route(1, 3).cost) == (20, 5)


def test_loads_edits_builds_and_backups_can_be_repeated(db, tmp_path):
    for cost in range(1, 8):
        graph = store_model(db, sketch("1-2:10 2-3:10 1-3:100"), replace=True)
        graph.edit(costs={1: cost})
        graph.build("differential")
        assert graph.matrix([1], [3], store="m").tolist() == [[cost + 10]]
    db.restore(db.backup(tmp_path / "backup.zip").file, replace=True)
    assert db.sql("select cost from waybase.matrices") == [(17,)]


def test_only_a_direct_connection_prepares_the_freshness_check(db, either_url, url):
    store, graph = db._session.store, db.graph("g")
    for _ in range(8):
        graph.route(1, 3)
    prepared = store.scalar("select count(*) from pg_prepared_statements where statement ~ 'token'")
    assert (store.is_pooled(), prepared > 0) == (either_url != url, either_url == url)


def test_a_read_only_default_is_obeyed(url, server):
    with waybase.connect() as db:
        store_model(db, sketch("1>2:1"))
        [(name,)] = db.sql("select current_database()::text")
    server.execute(f"alter database {name} set default_transaction_read_only = on")
    with waybase.connect(url) as db:
        assert len(db.graphs()) == 1
        for write in (lambda: db.drop("g"), lambda: db.graph("g").edit(costs={1: 2}), lambda: db.jobs.build("g", "ch")):
            with pytest.raises(waybase.WaybaseError, match="read-only"):
                write()
        assert db.graph("g").route(1, 2).cost == 1
