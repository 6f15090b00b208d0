"""Analysts' privileges on the objects that the migrations make. What users have put in our schema is not granted."""

from typing import Any

from psycopg import Cursor
from psycopg.sql import SQL, Identifier

from waybase_migrations import public_names, revisions

# The tables are included, so that an analyst can route from Python. The names are those of the view held_privileges.
_MISSING = """
SELECT unnest(ARRAY['CONNECT ON DATABASE', 'USAGE ON SCHEMA waybase', 'USAGE ON SCHEMA waybase_store'])
UNION
SELECT 'SELECT ON TABLE ' || (pg_identify_object(tableoid, oid, 0)).identity FROM pg_class
WHERE relkind IN ('r', 'p', 'v') AND (
    relnamespace = 'waybase_store'::regnamespace
    OR relnamespace = 'waybase'::regnamespace AND relname = ANY (%(relations)s)
)
UNION
SELECT 'EXECUTE ON ROUTINE ' || (pg_identify_object(tableoid, oid, 0)).identity FROM pg_proc
WHERE pronamespace = 'waybase'::regnamespace AND proname = ANY (%(functions)s)
EXCEPT
SELECT privilege FROM waybase_store.held_privileges WHERE role = %(role)s
"""
_RECORD = """
INSERT INTO waybase_store.analysts AS a VALUES (%s, %s)
ON CONFLICT (role) DO UPDATE SET given = ARRAY(SELECT DISTINCT unnest(a.given || excluded.given))
"""
_STILL_HELD = "SELECT privilege FROM waybase_store.held_privileges WHERE role = %s AND privilege = ANY (%s)"
# A role that was dropped and made again, or whose access an administrator took by hand, gets nothing.
_ANALYSTS = """
SELECT DISTINCT role FROM waybase_store.analysts JOIN waybase_store.held_privileges USING (role)
WHERE privilege = 'USAGE ON SCHEMA waybase_store'
"""
_CONNECT = "CONNECT ON DATABASE"
_LOCK = "LOCK waybase_store.analysts IN EXCLUSIVE MODE"  # two GRANTs on one object at the same time would fail


def grant(cursor: Cursor[Any], role: str, *, connect: bool = True) -> None:
    """Give the role what it lacks, and record that."""
    cursor.execute(_LOCK)
    names = public_names(revisions())
    wanted = {"role": role, "relations": sorted(names.relations), "functions": sorted(names.functions)}
    missing = [privilege for (privilege,) in cursor.execute(_MISSING, wanted) if connect or privilege != _CONNECT]
    _change(cursor, "GRANT {} TO {}", missing, role)
    cursor.execute(_RECORD, [role, missing])


def revoke(cursor: Cursor[Any], role: str) -> bool:
    """Take back what was recorded. Say whether the role was an analyst."""
    cursor.execute(_LOCK)
    record = cursor.execute("DELETE FROM waybase_store.analysts WHERE role = %s RETURNING given", [role]).fetchone()
    if record:
        held = [privilege for (privilege,) in cursor.execute(_STILL_HELD, [role, record[0]])]
        _change(cursor, "REVOKE {} FROM {}", held, role)
    return record is not None


def grant_new_objects(cursor: Cursor[Any]) -> None:
    """After a migration, give every analyst what it added."""
    if cursor.execute("SELECT to_regclass('waybase_store.analysts') IS NOT NULL").fetchone() == (True,):
        for (role,) in cursor.execute(_ANALYSTS).fetchall():
            grant(cursor, role, connect=False)


def _change(cursor: Cursor[Any], statement: str, privileges: list[str], role: str) -> None:
    """The server has quoted the names in `privileges`."""
    [(database,)] = cursor.execute("SELECT current_database()::text")
    for privilege in privileges:
        named = SQL(f"{privilege} ") + Identifier(database) if privilege == _CONNECT else SQL(privilege)
        cursor.execute(SQL(statement).format(named, Identifier(role)))
