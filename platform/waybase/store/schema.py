"""Whether the database has the schema that this code needs, and bringing it there."""

from typing import Any

import waybase_migrations
from waybase.store.connection import Store
from waybase_algorithms.errors import WaybaseError

OLDEST_SERVER = 15
_VERSION_TABLE = f"{waybase_migrations.TABLE_SCHEMA}.alembic_version"


class SchemaMismatch(WaybaseError):
    """The database is older or newer than this code. Waiting will not mend that."""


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
            waybase_migrations.upgrade(connection)
    return head


def require_schema(store: Store) -> None:
    """Migrate an empty or an embedded database. Others may have older clients, so their operator decides."""
    found, head = known_revision(store), waybase_migrations.revisions()[-1]
    if found == head:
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
    return {
        "running": running,
        "embedded": embedded is not None,
        "url": str(store.address),
        "folder": embedded and str(embedded.folder),
        "version": store.scalar("SHOW server_version") if running else None,
        "schema": schema_revision(store) if running else None,
        "latest_schema": waybase_migrations.revisions()[-1],
    }
