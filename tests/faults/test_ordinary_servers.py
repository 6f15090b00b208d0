"""Servers as administrators set them up, and environments that were made for other servers."""

import contextlib
import datetime

import psycopg
import pytest
from psycopg.conninfo import make_conninfo

import waybase
from tests.faults.test_users_tables import psql
from tests.support.databases import store_model, temporary_home
from tests.support.pooler import pooler
from tests.support.roles import new_role
from tests.support.sketches import draw, sketch
from waybase.embedded.server import EmbeddedServer

THIRD = 1 / 3


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("WAYBASE_HOME", str(tmp_path / "home"))


def use(db):
    """Write to and delete from the tables of graphs, indexes, answers and jobs."""
    for replace in (False, True):
        graph = store_model(db, sketch(f"1-2:{THIRD} 2-3:1 3-4:1"), replace=replace)
        graph.build("portals")
        assert graph.matrix([1], [2], store="m").tolist() == [[THIRD]]
    assert graph.run([(1, 2)])[0].started_at.tzinfo
    assert db.jobs.cancel(db.jobs.build("g", "ch").id).queued_at.tzinfo
    assert graph.nodes([1])[0].id == 1 and graph.indexes()[0].kind == "portals"
    db.drop("g")


@pytest.mark.parametrize(("encoding", "town"), [("LATIN1", "Köln"), ("WIN1251", "Омск"), ("SQL_ASCII", "東京")])
def test_a_database_in_another_encoding(server, tmp_path, encoding, town):
    file = tmp_path / "东 roads.csv"
    file.write_text(f"source,target,{town}\n{town},B,2\n", "utf-8")
    with server.new_database(encoding=encoding) as (_, url), waybase.connect(url) as db:
        use(db)
        assert db.load(file, name=town, cost=town).route(town, "B").cost == 2
        db.restore(db.backup(tmp_path / "backup.zip").file, replace=True)
        assert db.sql("select graph from waybase.nodes where label = %s", [town]) == [(town,)]
        job = db.jobs.load(file.rename(tmp_path / f"{town}.csv"), "queued", cost=town)
        assert job.arguments["source"].endswith(f"{town}.csv")
        store_model(db, draw("..", ".."), "map")
        with pytest.raises(waybase.InputError, match="outside the 2 x 2 cells"):
            db.sql("select waybase.nearest_node('map', 9, 9)")


def test_a_label_that_the_encoding_lacks_is_refused(server, tmp_path):
    (file := tmp_path / "roads.csv").write_text("source,target,cost\nОмск,B,2\n", "utf-8")  # noqa: RUF001
    with server.new_database(encoding="LATIN1") as (_, url), waybase.connect(url) as db:
        with pytest.raises(waybase.InputError, match="ENCODING 'UTF8'"):
            db.load(file)
        assert db.graphs() == []


@pytest.mark.parametrize(
    "setup",
    [
        "grant create on database {name} to {role}; create schema waybase authorization {role}",
        "create schema waybase; create schema waybase_store; create schema waybase_queue;"
        "grant all on schema waybase, waybase_store, waybase_queue to {role}",
    ],
)
def test_schemas_that_an_administrator_made_first(server, setup):
    with new_role(server) as (role, login), server.new_database() as (name, url):
        psql(url, setup.format(name=name, role=role))
        with waybase.connect(make_conninfo(url, **login)) as db:
            use(db)


@pytest.mark.parametrize("pooled", [False, True])
def test_settings_that_change_how_values_are_written(server, pooled):
    settings = {
        "DateStyle": "'SQL, DMY'",
        "IntervalStyle": "iso_8601",
        "extra_float_digits": "-3",
        "TimeZone": "'Asia/Kathmandu'",
        "bytea_output": "escape",
        "standard_conforming_strings": "off",
        "array_nulls": "off",
        "client_encoding": "LATIN1",
        "default_transaction_isolation": "serializable",
    }
    with server.new_database() as (name, url), contextlib.ExitStack() as stack:
        for setting, value in settings.items():
            server.execute(f"alter database {name} set {setting} = {value}")
        db = stack.enter_context(waybase.connect(stack.enter_context(pooler(url)) if pooled else url))
        use(db)
        assert db.load(query="select 1 source, 2 target, 1::float8 / 3 as cost", name="q").route(1, 2).cost == THIRD
        [row] = db.sql("select cost, interval '90 s', '02/01/2020 0:00Z'::timestamptz from waybase.edges")
        assert row == (THIRD, datetime.timedelta(seconds=90), datetime.datetime(2020, 1, 2, tzinfo=datetime.UTC))


def test_a_publication_of_all_tables(server):
    with server.new_database() as (_, url):
        psql(url, "create publication everything for all tables")
        with waybase.connect(url) as db:
            use(db)


def test_every_table_has_a_replica_identity(db):
    tables = db.sql("""
        select relname::text,
               relreplident in ('f', 'i') or exists (select from pg_index where indrelid = t.oid and indisprimary)
        from pg_class t where relnamespace::regnamespace::text like 'waybase%' and relkind = 'r'
    """)
    assert len(tables) > 20 and [name for name, has_identity in tables if not has_identity] == []


@pytest.fixture(scope="module")
def running_home():
    with temporary_home() as home:
        EmbeddedServer(home).start()
        yield home


@pytest.fixture
def embedded(running_home, monkeypatch):
    monkeypatch.delenv("WAYBASE_DATABASE_URL", raising=False)
    monkeypatch.setenv("WAYBASE_HOME", str(running_home))
    return EmbeddedServer(running_home)


@pytest.mark.parametrize(
    "variables",
    [
        "PGCHANNELBINDING=require PGSSLMODE=verify-full PGSSLROOTCERT=system PGGSSENCMODE=require",
        "PGREQUIREAUTH=scram-sha-256 PGREQUIREPEER=somebody PGSSLCERTMODE=require PGTARGETSESSIONATTRS=standby",
        "PGHOST=/nowhere PGHOSTADDR=no-address PGPORT=1 PGUSER=other PGDATABASE=other PGPASSWORD=sesame",
        "PGOPTIONS=--role=other PGCLIENTENCODING=LATIN1 PGDATESTYLE=German PGTZ=Asia/Tokyo",
    ],
)
def test_variables_for_another_server_leave_the_embedded_one_alone(embedded, cli, monkeypatch, variables):
    for variable in variables.split():
        monkeypatch.setenv(*variable.split("=", 1))
    assert cli("db", "status", "--json").json["version"]
    assert cli("sql", "select now() is not null as works", "--json").json == [{"works": True}]
    address = cli("db", "url").out.strip()
    assert "sesame" not in address and psql(address, "select current_user") == "waybase"


@pytest.mark.parametrize("service", ["work", "undefined"])
def test_a_service_for_another_server_leaves_the_embedded_one_alone(embedded, cli, monkeypatch, tmp_path, service):
    (tmp_path / "services").write_text("[work]\nhostaddr=no-address\nchannel_binding=require\noptions=--role=other\n")
    monkeypatch.setenv("PGSERVICEFILE", str(tmp_path / "services"))
    monkeypatch.setenv("PGSERVICE", service)
    assert cli("graphs", "--json").json == []
    assert cli("db", "status", "--json").json["version"]


def test_handles_that_are_never_closed_share_their_connections(embedded):
    handles = [waybase.connect() for _ in range(60)]
    assert all(db.graphs() == [] for db in handles)
    [(clients, limit)] = handles[0].sql(
        "select count(*), current_setting('max_connections') from pg_stat_activity where application_name = 'waybase'"
    )
    assert clients < 10 and limit == "300"


def test_a_full_server_is_running_and_says_what_is_wrong(embedded, cli):
    with embedded.connect() as connection:
        connection.autocommit = True
        connection.execute("alter system set max_connections = 10")
    embedded.stop()
    embedded.start()
    with contextlib.ExitStack() as stack:
        with pytest.raises(psycopg.OperationalError, match="too many clients"):
            for _ in range(11):
                stack.enter_context(psycopg.connect(embedded.address.url))
        status = cli("db", "status", "--json").json
        assert status["running"] and "too many clients" in status["problem"]
        assert "raise max_connections" in cli("graphs").err
    psql(embedded.address.url, "alter system reset max_connections")
    embedded.stop()
    embedded.start()
