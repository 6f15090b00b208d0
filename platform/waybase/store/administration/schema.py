"""Whether the database has the schema that this code needs, and bringing it there."""

from typing import Any

from sqlalchemy import Connection, func, select, text

import waybase_migrations
from waybase.store.administration.user_objects import make_room, set_default_search_path
from waybase.store.connection import Store
from waybase_algorithms.errors import WaybaseError, warn

OLDEST_SERVER = 15
_VERSION_TABLE = f"{waybase_migrations.TABLE_SCHEMA}.alembic_version"
_HAS_VERSION_TABLE = f"""
SELECT EXISTS (SELECT FROM pg_tables WHERE schemaname || '.' || tablename = '{_VERSION_TABLE}')
"""


class SchemaMismatch(WaybaseError):
    """The database is older or newer than this code. Trying again will not help."""


def schema_revision(store: Store) -> str | None:
    """The last migration that ran; None in a database that holds nothing of ours."""
    if store.scalar("SELECT to_regclass(%s)::text", [_VERSION_TABLE]) is None:
        return None
    return store.scalar(f"SELECT version_num FROM {_VERSION_TABLE}")


def known_revision(store: Store) -> str | None:
    """The same, but one that this code does not know is refused."""
    found = schema_revision(store)
    if found is not None and found not in waybase_migrations.revisions():
        raise SchemaMismatch(
            f"The database {store.address} was written by a newer Waybase (schema {found}). Install that."
        )
    return found


def require_modern_server(store: Store) -> None:
    if (version := int(store.scalar("SHOW server_version_num")) // 10_000) < OLDEST_SERVER:
        raise WaybaseError(f"{store.address} runs PostgreSQL {version}. Waybase needs {OLDEST_SERVER} or later.")


def upgrade_schema(store: Store) -> str:
    """Run the migrations that are due, all or none. Give the revision reached."""
    head = waybase_migrations.revisions()[-1]
    if known_revision(store) != head:
        require_modern_server(store)
        with store.writing() as connection:
            moved = _migrate(connection)
        for message in moved:
            warn(message)
    set_default_search_path(store)
    return head


def _migrate(connection: Connection) -> list[str]:
    """The revision is read again under the lock, or views that another process just made would pass for a user's."""
    connection.execute(select(func.pg_advisory_xact_lock(waybase_migrations.MIGRATION_LOCK)))
    exists = connection.scalar(text(_HAS_VERSION_TABLE))
    found = connection.scalar(text(f"SELECT version_num FROM {_VERSION_TABLE}")) if exists else ""
    known = waybase_migrations.revisions()
    done = [revision for revision in known if revision <= (found or "")]
    moved = make_room(connection, done, due=known[len(done) :])
    waybase_migrations.upgrade(connection)
    return moved


def require_schema(store: Store) -> None:
    """Migrate an empty or an embedded database. Others may have older clients, so their operator decides."""
    found, head = known_revision(store), waybase_migrations.revisions()[-1]
    if found == head:
        set_default_search_path(store)
        return
    if found is not None and store.embedded is None:
        raise SchemaMismatch(
            f"The database {store.address} has schema {found}, and this Waybase needs {head}. Run: waybase db upgrade"
        )
    upgrade_schema(store)


def server_status(store: Store) -> dict[str, Any]:
    """Facts about the server. An embedded one that is stopped stays stopped."""
    embedded = store.embedded
    running = embedded is None or embedded.is_running()
    facts = {
        "running": running,
        "embedded": embedded is not None,
        "url": str(store.address),
        "folder": embedded and str(embedded.folder),
        "version": None,
        "schema": None,
        "latest_schema": waybase_migrations.revisions()[-1],
        "problem": None,
    }
    if running:
        try:
            facts |= {"version": store.scalar("SHOW server_version"), "schema": schema_revision(store)}
        except WaybaseError as error:
            if embedded is None:
                raise
            facts["problem"] = str(error)  # it runs but does not let us in, as when it has too many clients
    return facts
