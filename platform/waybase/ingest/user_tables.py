"""An edge table that is already in PostgreSQL, such as pgRouting's."""

from collections.abc import Callable
from typing import Any

import psycopg
from psycopg.abc import Buffer
from psycopg.types.datetime import IntervalLoader
from psycopg.types.string import TextLoader

import waybase_loaders
from waybase.embedded.driver import DriverConnection
from waybase.ingest.postgis import geometry_types, with_one_line_column
from waybase.store.connection import explain
from waybase_algorithms.errors import InputError
from waybase_algorithms.option_names import option
from waybase_loaders import Loaded, ReadOptions, limits

ROWS_PER_FETCH = 50_000
_PARSED_TYPES = ("int2", "int4", "int8", "oid", "float4", "float8", "numeric", "bool", "bytea")

# The server reads the name, and gives it back quoted. A name with no schema means a table of the user's if there is
# one, on the search path or in `public`, wherever the search path has our own views.
_FIND_TABLE = """
SELECT format('%%I.%%I', n.nspname, c.relname), n.nspname = 'waybase'
FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
WHERE c.oid = coalesce(
    (SELECT own.oid
     FROM parse_ident(%(name)s::text, false) AS parts,
          unnest(current_schemas(true) || 'public'::name) WITH ORDINALITY AS path (schema, position)
          JOIN pg_namespace space ON space.nspname = path.schema
          JOIN pg_class own ON own.relnamespace = space.oid
     WHERE parts = ARRAY[own.relname::text] AND own.relkind IN ('r', 'p', 'v', 'm', 'f') AND path.schema <> 'waybase'
     ORDER BY position LIMIT 1),
    to_regclass(%(name)s::text))
"""


class _IntervalOrTextLoader(IntervalLoader):
    def load(self, data: Buffer) -> Any:
        try:
            return super().load(data)
        except (psycopg.DataError, NotImplementedError):  # infinity, or another IntervalStyle
            return bytes(data).decode()


def read_edge_table(
    connect: Callable[[], DriverConnection], table: str | None, query: str | None, options: ReadOptions
) -> Loaded:
    origin, is_ours = f"the table {table}" if table else "the query", False
    with connect() as connection:
        connection.read_only = True
        try:
            connection.configure_transaction()
            if table is not None:
                # For a table that does not exist, the cast has the server say so in its own words.
                found = connection.execute(_FIND_TABLE, {"name": table}).fetchall()
                [(quoted, is_ours)] = found or connection.execute("SELECT %s::regclass::text, false", [table])
                query = f"SELECT * FROM {quoted}"
            columns = _fetch(connection, str(query).strip().rstrip(";"), origin)
        except psycopg.Error as error:
            raise InputError(f"Cannot read {origin}: {explain(error)}") from None
    if is_ours and len(graphs := set(columns.get("graph", ()))) > 1:
        raise InputError(
            f"{table} is Waybase's own view, which holds {len(graphs):,} graphs. Name a table of yours, or pick one "
            f"graph with {option('query')}."
        )
    return waybase_loaders.from_columns(columns, origin, options)


def _fetch(connection: psycopg.Connection[Any], query: str, origin: str) -> dict[str, list[Any]]:
    geometries = geometry_types(connection)
    with connection.cursor("edges") as cursor:
        _keep_other_types_as_text(cursor)
        cursor.execute(query)
        described = cursor.description or []
        if len({column.name for column in described}) < len(described):
            raise InputError(f"Two columns of {origin} have the same name. Rename one with AS.")
        columns: dict[str, list[Any]] = {column.name: [] for column in described}
        while rows := cursor.fetchmany(ROWS_PER_FETCH):
            if (cursor.rownumber or 0) > limits.MAX_EDGES:
                raise InputError(f"There are more than {limits.MAX_EDGES:,} rows in {origin}, which is the limit.")
            for index, values in enumerate(columns.values()):
                values += [row[index] for row in rows]
    schemas = {column.name: geometries[column.type_code] for column in described if column.type_code in geometries}
    return with_one_line_column(connection, columns, schemas)


def _keep_other_types_as_text(cursor: psycopg.ServerCursor[Any]) -> None:
    """Python cannot hold all that PostgreSQL can, such as the timestamp `infinity`, a date BC or the time 24:00."""
    for kind in cursor.adapters.types:
        if kind.name not in _PARSED_TYPES:
            cursor.adapters.register_loader(kind.oid, _IntervalOrTextLoader if kind.name == "interval" else TextLoader)
        if kind.array_oid:
            cursor.adapters.register_loader(kind.array_oid, TextLoader)
