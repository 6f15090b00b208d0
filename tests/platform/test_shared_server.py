"""A server that an operator runs: its schema, its passwords and its analysts."""

import contextlib
import uuid

import numpy as np
import psycopg
import pytest
from psycopg.conninfo import make_conninfo
from psycopg.sql import SQL, Identifier

import waybase
import waybase_migrations
from tests.support.databases import store_model
from tests.support.roles import new_role, owned_by_an_ordinary_role
from tests.support.sketches import draw, sketch
from waybase.store.connection import Store

CALLS = {
    "distance": "'g', 0, 2",
    "route": "'g', 0, 2",
    "cost_matrix": "'g', '{0}', '{2}'",
    "nearest_node": "'g', 1, 0",
    "nearest_edge": "'street', 0.5, 0",
    "trip": "'street', 0.25, 0, 0.75, 0",
}
RELATIONS = """
SELECT oid::regclass::text, (SELECT attname::text FROM pg_attribute WHERE attrelid = c.oid AND attnum = 1),
       relnamespace = 'waybase'::regnamespace
FROM pg_class c WHERE relnamespace::regnamespace::text LIKE 'waybase%' AND relkind IN ('r', 'v')
"""


@pytest.fixture
def owned_database(server):
    with owned_by_an_ordinary_role(server) as address:
        yield address


def test_an_older_shared_database_is_migrated_only_when_asked(owned_database, cli, monkeypatch):
    monkeypatch.setenv("WAYBASE_DATABASE_URL", owned_database)
    with contextlib.closing(Store()) as store, store.writing() as connection:
        waybase_migrations.upgrade(connection, "0003")
    for command in (["graphs"], ["worker", "--once"]):
        refused = cli(*command)
        assert (refused.status, "waybase db upgrade" in refused.err) == (1, True)
    assert cli("db", "upgrade", "--json").json == {"schema": waybase_migrations.revisions()[-1]}
    assert cli("graphs", "--json").json == []


@pytest.mark.parametrize("command", ["graphs", "worker --once", "db upgrade", "db backup /nowhere/backup"])
def test_a_newer_database_is_refused(db, cli, command):
    db.sql("UPDATE waybase_store.alembic_version SET version_num = '9999'")
    refused = cli(*command.split())
    assert (refused.status, "newer Waybase" in refused.err) == (1, True)


@pytest.mark.parametrize(
    "address",
    [
        "postgresql://u:sesame@/d?host={}",
        "postgresql+psycopg://u@/d?host={}&password=sesame",
        "host={} user=u password=sesame",
        "host={} password=open sesame",
        "postgresql://u:open@sesame@/d?host={}",
        "postgresql://u:open/sesame@/d?host={}",
        "postgresql://u:sesame%zz@/d?host={}",
    ],
)
@pytest.mark.parametrize("command", ["graphs", "worker --once", "db status"])
def test_no_error_shows_the_password(cli, monkeypatch, tmp_path, address, command):
    monkeypatch.setenv("WAYBASE_DATABASE_URL", address.format(tmp_path))
    failed = cli(*command.split())
    assert failed.status in (1, 2)
    assert "sesame" not in failed.out + failed.err


def test_an_analyst_reads_and_calls_everything_and_writes_nothing(server, owned_database, tmp_path, monkeypatch):
    monkeypatch.setenv("WAYBASE_HOME", str(tmp_path))
    with waybase.connect(owned_database) as db, new_role(server) as (role, login):
        store_model(db, draw("...", "...")).build("labels")
        store_model(db, sketch("1-2:1", x=np.array([0.0, 1]), y=np.zeros(2)), "street").build("labels")
        as_analyst = make_conninfo(owned_database, **login)
        assert db.grant(role) is False
        with psycopg.connect(as_analyst, autocommit=True) as analyst:
            functions = db.sql("SELECT proname::text FROM pg_proc WHERE pronamespace = 'waybase'::regnamespace")
            for (function,) in functions:
                assert analyst.execute(f"SELECT * FROM waybase.{function}({CALLS[function]})").fetchall()
            for relation, column, is_public in db.sql(RELATIONS):
                if is_public:
                    analyst.execute(f"TABLE {relation}")
                for write in ("DELETE FROM {0}", "UPDATE {0} SET {1} = DEFAULT", "INSERT INTO {0} DEFAULT VALUES"):
                    with pytest.raises(psycopg.Error, match=r"permission denied|cannot .* view|updated to DEFAULT"):
                        analyst.execute(write.format(relation, column))
                # PostgreSQL refuses some of those statements before it looks at privileges.
                assert not db.sql("SELECT has_table_privilege(%s, %s, 'INSERT, UPDATE, DELETE')", [role, relation])[0][
                    0
                ]
            for write in ("CREATE TABLE waybase.t ()", "SELECT waybase_store.raise_revisions('{1}')"):
                with pytest.raises(psycopg.errors.InsufficientPrivilege):
                    analyst.execute(write)
            with waybase.connect(as_analyst) as reader:
                assert reader.graph("g").route(0, 2).cost == 2
                for write in (
                    lambda: reader.drop("g"),
                    lambda: reader.jobs.run("g", random=1),
                    lambda: reader.grant("x"),
                ):
                    with pytest.raises(waybase.WaybaseError, match=r"permission denied|Only the role that owns"):
                        write()
            db.revoke(role)
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                analyst.execute("TABLE waybase.graphs")


def test_grant_creates_a_role_if_it_may(db, cli, server, owned_database):
    role = f'odd "{uuid.uuid4().hex}'
    with waybase.connect(owned_database) as owner:
        with pytest.raises(waybase.InputError, match="Have an administrator run: CREATE ROLE"):
            owner.grant(role)
        with pytest.raises(waybase.InputError, match="no analyst"):
            owner.grant(owner.sql("SELECT current_user::text")[0][0])
    assert cli("db", "grant", role, "--json").json == {"role": role, "created": True}
    assert cli("db", "revoke", role).status == 0
    server.execute(SQL("DROP ROLE {}").format(Identifier(role)))
    assert [cli("db", "grant", name).status for name in ("public", "", "x" * 64)] == [2, 2, 2]
