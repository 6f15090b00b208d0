"""The user's tables are neither mistaken for our views nor shown to analysts."""

import contextlib
import subprocess

import psycopg
import pytest
from psycopg.conninfo import make_conninfo

import waybase
import waybase_migrations
from tests.support.databases import store_model
from tests.support.pooler import pooler
from tests.support.roles import new_role, owned_by_an_ordinary_role
from tests.support.sketches import sketch
from waybase.embedded.driver import with_our_schema_last
from waybase.embedded.programs import packaged_programs
from waybase.store.connection import Store

ROADS = sketch("1-2:10 2-3:10 1-3:100")
OWN_EDGES = "create table edges as select 1 as id, 1 as source, 3 as target, 7 as cost"
# What `db grant` ran at revision 0004.
RELEASED_GRANT = """
GRANT USAGE ON SCHEMA waybase, waybase_store TO {0};
GRANT SELECT ON ALL TABLES IN SCHEMA waybase, waybase_store TO {0};
GRANT EXECUTE ON ALL FUNCTIONS IN SCHEMA waybase TO {0};
ALTER DEFAULT PRIVILEGES IN SCHEMA waybase, waybase_store GRANT SELECT ON TABLES TO {0};
ALTER DEFAULT PRIVILEGES IN SCHEMA waybase GRANT EXECUTE ON FUNCTIONS TO {0};
"""
READABLE = """
select relname::text from pg_class
where relnamespace = 'waybase'::regnamespace and relkind in ('r', 'v') and has_table_privilege(%(role)s, oid, 'SELECT')
union
select proname::text from pg_proc
where pronamespace = 'waybase'::regnamespace and has_function_privilege(%(role)s, oid, 'EXECUTE')
"""


def psql(address, statement):
    command = [packaged_programs() / "psql", address, "--no-psqlrc", "-At", "--command", statement]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


def migrate(address, revision):
    with contextlib.closing(Store(address)) as store, store.writing() as connection:
        waybase_migrations.upgrade(connection, revision)


def readable(db, role):
    return {name for (name,) in db.sql(READABLE, {"role": role})}


def our_names():
    return set.union(*waybase_migrations.public_names(waybase_migrations.revisions()))


@pytest.fixture
def analyst(server, tmp_path, monkeypatch):
    """An ordinary owner's empty database, another role, and that role's address."""
    monkeypatch.setenv("WAYBASE_HOME", str(tmp_path))
    with new_role(server) as (role, login), owned_by_an_ordinary_role(server) as address:
        yield address, role, make_conninfo(address, **login)


def test_an_unqualified_name_means_the_users_table_first(either_url, cli):
    with waybase.connect() as db:
        roads = store_model(db, ROADS)
        db.sql(OWN_EDGES)
        assert db.sql("select schemaname::text from pg_tables where tablename = 'edges' order by 1")[0] == ("public",)
        assert db.load(table="edges", name="table").route(1, 3).cost == 7
        assert db.load(query="select * from edges", name="query").route(1, 3).cost == 7
        assert psql(cli("db", "url").out.strip(), "select cost from edges") == "7"
        assert cli("sql", "delete from edges").out == "DELETE 1\n"
        assert roads.route(1, 3).cost == 20


def test_our_views_need_no_schema_in_the_embedded_server_of_an_earlier_release(home, cli):
    migrate(None, "0004")
    with psycopg.connect(Store().address.url) as released:
        released.execute("create table salaries as select 5 as pay; create table public.edges as select 7 as cost")
    address = cli("db", "url").out.strip()
    both = "select (select count(*) from graphs), (select pay from salaries), (select cost from edges)"
    assert psql(address, both) == "0|5|7"
    assert psql(address, "create table later (); select 'public.later'::regclass").endswith("later")
    with waybase.connect() as db:
        assert db.sql(both) == [(0, 5, 7)]


def test_a_poolers_sessions_from_before_the_first_command_get_the_search_path_too(server, tmp_path, monkeypatch):
    monkeypatch.setenv("WAYBASE_HOME", str(tmp_path))
    with server.new_database() as (_, url), pooler(url) as address, waybase.connect(address) as db:
        for number in range(6):
            db.sql(f"create table own{number} ()")
        assert db.sql("select distinct schemaname::text from pg_tables where tablename ~ '^own'") == [("public",)]


@pytest.mark.parametrize(
    ("path", "corrected"),
    [
        ('"$user", public', '"public", "waybase"'),
        ('"$user",Gis, "a, ""b""", public', '"gis", "a, ""b""", "public", "waybase"'),
        ("waybase, public", None),
        ('""', None),
    ],
)
def test_only_the_roles_own_schema_moves_in_the_search_path(path, corrected):
    assert with_our_schema_last(path) == corrected


def test_the_names_read_from_the_migrations_are_all_that_they_create(db):
    assert readable(db, db.sql("select current_user::text")[0][0]) == our_names()


def test_grant_gives_only_our_own_objects(analyst):
    address, role, _ = analyst
    with waybase.connect(address) as db:
        db.sql("create table waybase.salaries (pay int); create view waybase.paid as table waybase.salaries")
        db.sql("create function waybase.pay() returns int return 5; revoke all on function waybase.pay from public")
        db.grant(role)
        db.sql("create table waybase.bonuses ()")
        assert readable(db, role) == our_names()


def test_revoke_takes_back_only_what_grant_gave(analyst):
    address, role, as_analyst = analyst
    with waybase.connect(address) as db:
        [(database,)] = db.sql("select current_database()::text")
        db.sql(f"revoke connect on database {database} from public; create table waybase.salaries ()")
        db.grant(role)
        db.revoke(role)
        with pytest.raises(psycopg.OperationalError, match="CONNECT"):
            psycopg.connect(as_analyst)

        db.sql(f"grant connect on database {database} to {role}; grant usage on schema waybase to {role}")
        db.sql(f"grant select on waybase.salaries, waybase.graphs to {role}")
        db.grant(role)
        db.grant(role)
        db.revoke(role)
        with pytest.warns(waybase.WaybaseWarning, match="not an analyst"):
            db.revoke(role)
        assert readable(db, role) == {"salaries", "graphs"}
        assert psql(as_analyst, "select count(*) from waybase.graphs") == "0"


def test_an_analyst_of_the_first_release_gets_what_later_migrations_add(analyst):
    address, role, as_analyst = analyst
    migrate(address, "0004")
    psql(address, "create table waybase.salaries (); " + RELEASED_GRANT.format(role))
    with waybase.Admin(address) as admin:
        admin.upgrade()
    with waybase.connect(address) as db, waybase.connect(as_analyst) as reader:
        db.sql("create table waybase.bonuses ()")
        assert readable(db, role) == our_names() | {"salaries"}
        store_model(db, ROADS)
        assert reader.graph("g").route(1, 3).cost == 20
        db.revoke(role)
        assert readable(db, role) == set()


def test_an_analyst_gets_an_object_that_a_migration_makes_anew(analyst):
    address, role, _ = analyst
    with waybase.connect(address) as db:
        db.grant(role)
        db.sql("drop view waybase.reaches; create view waybase.reaches as select")
        migrate(address, "head")
        assert readable(db, role) == our_names()


def test_a_users_table_whose_name_a_migration_needs_is_moved_and_kept(analyst):
    address, _, _ = analyst
    migrate(address, "0002")
    psql(address, "create table waybase.jobs as select 1 as own; create table waybase.schedules as select 2 as own")
    psql(address, "create table public.schedules ()")
    with waybase.Admin(address) as admin, pytest.warns(waybase.WaybaseWarning, match="Your table waybase.") as said:
        admin.upgrade()
    assert len(said) == 2
    assert psql(address, "select j.own, s.own from public.jobs j, waybase.my_schedules s") == "1|2"
