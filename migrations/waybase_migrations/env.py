"""How Alembic runs the revisions: in one transaction, one process at a time, and on any ordinary database."""

import os
import re
from typing import Any

import psycopg
from alembic import context
from sqlalchemy import Connection, create_engine, event, func, select, text

from waybase_migrations import MIGRATION_LOCK, TABLE_SCHEMA
from waybase_migrations.privileges import grant_new_objects

_SCHEMAS = "SELECT nspname::text AS name, pg_has_role(nspowner, 'USAGE') AS owned FROM pg_namespace"
# The files are written for PostgreSQL's defaults.
_SETTINGS = "SET LOCAL standard_conforming_strings = on; SET LOCAL array_nulls = on"


def migrate(connection: Connection) -> None:
    connection.execute(select(func.pg_advisory_xact_lock(MIGRATION_LOCK)))
    connection.exec_driver_sql(_SETTINGS)
    owns_schema = {row.name: row.owned for row in connection.execute(text(_SCHEMAS))}
    is_unicode = connection.scalar(select(func.current_setting("server_encoding"))) == "UTF8"

    def adapt(_: Any, __: Any, statement: str, parameters: Any, *___: Any) -> tuple[str, Any]:
        """Released revisions cannot be edited, so their SQL is adapted to the database on its way there."""
        statement = _without_existing_schemas(statement, owns_schema)
        return statement if is_unicode else _in_ascii(statement), parameters

    event.listen(connection, "before_cursor_execute", adapt, retval=True)
    try:
        connection.execute(text(f"CREATE SCHEMA {TABLE_SCHEMA};"))
        context.configure(connection=connection, version_table_schema=TABLE_SCHEMA)
        context.run_migrations()
    finally:
        event.remove(connection, "before_cursor_execute", adapt)
    driver = connection.connection.driver_connection
    assert driver is not None
    with driver.cursor() as cursor:
        grant_new_objects(cursor)


def _without_existing_schemas(statement: str, owns_schema: dict[str, bool]) -> str:
    """An administrator may have made our schemas. Even IF NOT EXISTS would need the right to create one."""
    for schema, owned in owns_schema.items():
        statement = statement.replace(f"CREATE SCHEMA {schema};", "")
        if not owned:
            statement = re.sub(rf"^COMMENT ON SCHEMA {re.escape(schema)} IS .*;$", "", statement, flags=re.MULTILINE)
    return statement


def _in_ascii(statement: str) -> str:
    """Other characters stand only in comments and messages."""
    return statement.replace("×", "x").encode("ascii", "replace").decode()


if given := context.config.attributes.get("connection"):
    migrate(given)
else:
    url = os.environ["WAYBASE_DATABASE_URL"]
    engine = create_engine(
        "postgresql+psycopg://", creator=lambda: psycopg.connect(url, client_encoding="utf8", prepare_threshold=None)
    )
    with engine.begin() as own:
        migrate(own)
