"""Keeping users' tables apart from our views, for a role that is named like our schema.

PostgreSQL's default search path begins with the schema that has the role's name. For the role `waybase` that is ours.
"""

import contextlib
import os

from psycopg.sql import SQL, Identifier
from sqlalchemy import Connection

import waybase_migrations
from waybase.embedded.driver import SCHEMA, with_our_schema_last
from waybase.store.connection import Store, cursor_of
from waybase_algorithms.errors import WaybaseError

# A path that is already set for this role in this database is left alone.
_DEFAULT_PATH = """
SELECT reset_val FROM pg_settings
WHERE name = 'search_path' AND NOT EXISTS (
    SELECT FROM pg_db_role_setting, unnest(setconfig) AS setting
    WHERE setrole = current_user::text::regrole AND setting ^@ 'search_path='
      AND setdatabase = (SELECT oid FROM pg_database WHERE datname = current_database())
)
"""
_IN_THE_WAY = """
SELECT o.type, o.identity, wanted,
       coalesce(has_schema_privilege(to_regnamespace('public'), 'CREATE'), false)
       AND to_regclass('public.' || wanted) IS NULL
       AND NOT EXISTS (SELECT FROM pg_proc WHERE proname = wanted AND pronamespace = to_regnamespace('public'))
FROM (
    SELECT tableoid, oid, relname::text FROM pg_class
    WHERE relnamespace = to_regnamespace('waybase') AND relname = ANY (%s)
    UNION ALL
    SELECT tableoid, oid, proname::text FROM pg_proc
    WHERE pronamespace = to_regnamespace('waybase') AND proname = ANY (%s)
) AS found (catalogue, id, wanted), pg_identify_object(catalogue, id, 0) AS o
"""


def set_default_search_path(store: Store) -> None:
    """Give psql and other tools the search path that our own connections use. On a read-only server this waits."""
    options = store.address.connection_settings().get("options", os.environ.get("PGOPTIONS", ""))
    if store.role() != SCHEMA or "search_path" in options:  # one client's own path is no default for the others
        return
    with contextlib.suppress(WaybaseError):
        default = store.scalar(_DEFAULT_PATH)
        if path := default and with_our_schema_last(default):
            with store.writing() as connection, cursor_of(connection) as cursor:
                [(database,)] = cursor.execute("SELECT current_database()::text")
                change = SQL("ALTER ROLE CURRENT_USER IN DATABASE {} SET search_path = {}")
                cursor.execute(change.format(Identifier(database), SQL(path)))


def make_room(connection: Connection, done: list[str], due: list[str]) -> list[str]:
    """Move users' objects that hold a name which the due migrations need. Say what was moved."""
    ours, needed = waybase_migrations.public_names(done), waybase_migrations.public_names(due)
    names = [sorted(needed.relations - ours.relations), sorted(needed.functions - ours.functions)]
    moved = []
    with cursor_of(connection) as cursor:
        for kind, identity, name, fits_in_public in cursor.execute(_IN_THE_WAY, names).fetchall():
            change, now = "SET SCHEMA public", f"public.{name}"
            if not fits_in_public or kind == "index":
                change, now = f"RENAME TO my_{name}", f"waybase.my_{name}"
            cursor.execute(f"ALTER {kind.removeprefix('composite ')} {identity} {change}")
            moved.append(f"Your {kind} waybase.{name} is now {now}, because this release of Waybase needs that name.")
    return moved
