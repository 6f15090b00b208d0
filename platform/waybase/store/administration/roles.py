"""Analysts: roles that may read everything of ours and change nothing."""

from psycopg import errors
from psycopg.sql import SQL, Identifier

from waybase.store.connection import Store, cursor_of
from waybase_algorithms.errors import InputError, WaybaseError, warn
from waybase_migrations import privileges, public_names, revisions

MAX_ROLE_BYTES = 63  # bytes; the server would cut a longer name short

_IS_OWNER = "SELECT pg_has_role(relowner, 'USAGE') FROM pg_class WHERE oid = 'waybase.graphs'::regclass"
_CAN_WRITE = """
SELECT (
    SELECT bool_or(has_table_privilege(r.oid, t.oid, 'INSERT, UPDATE, DELETE, TRUNCATE')
                   OR pg_has_role(r.oid, t.relowner, 'MEMBER'))
    FROM pg_class t
    WHERE t.relkind IN ('r', 'v') AND (
        t.relnamespace = 'waybase_store'::regnamespace
        OR t.relnamespace = 'waybase'::regnamespace AND t.relname = ANY (%s)
    )
)
FROM pg_roles r WHERE rolname = %s
"""


def set_analyst(store: Store, role: str, *, allowed: bool) -> bool:
    """Let a role read, or take back what was given. Say whether the role had to be created."""
    if not (isinstance(role, str) and role.isprintable() and 0 < len(role.encode()) <= MAX_ROLE_BYTES):
        raise InputError(f"The name of a role must be text of 1 to {MAX_ROLE_BYTES} bytes, not {role!r}.")
    with store.writing() as connection, cursor_of(connection) as cursor:
        if cursor.execute(_IS_OWNER).fetchone() != (True,):
            raise WaybaseError("Only the role that owns Waybase's views can say who reads them. Connect as that.")
        can_write = cursor.execute(_CAN_WRITE, [sorted(public_names(revisions()).relations), role]).fetchone()
        if can_write == (True,):
            raise InputError(f"The role {role!r} can change Waybase's tables, so it is no analyst. Name another.")
        if can_write is None and not allowed:
            raise InputError(f"There is no role {role!r}.")
        if can_write is None:
            try:
                cursor.execute(SQL("CREATE ROLE {} LOGIN").format(Identifier(role)))
            except errors.InsufficientPrivilege:
                raise InputError(
                    f"There is no role {role!r}, and this one may not create it. Have an administrator run: "
                    f"CREATE ROLE {Identifier(role).as_string()} LOGIN"
                ) from None
            except errors.ReservedName:
                raise InputError(f"PostgreSQL reserves the name {role!r}. Name another role.") from None
        if allowed:
            privileges.grant(cursor, role)
        elif not privileges.revoke(cursor, role):
            warn(f"The role {role!r} was not an analyst. It keeps any privileges that it has of its own.")
    return can_write is None
