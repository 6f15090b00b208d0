"""An edge table that is already in PostgreSQL, such as pgRouting's."""

from collections.abc import Callable
from typing import Any

import psycopg

import waybase_loaders
from waybase.store.connection import explain
from waybase_algorithms.errors import InputError
from waybase_loaders import Loaded, ReadOptions, limits

ROWS_PER_FETCH = 50_000
_GEOMETRY_TYPES = "SELECT oid FROM pg_type WHERE typname IN ('geometry', 'geography')"


def read_edge_table(
    connect: Callable[[], psycopg.Connection[Any]], table: str | None, query: str | None, options: ReadOptions
) -> Loaded:
    origin = f"the table {table}" if table else "the query"
    with connect() as connection:
        connection.read_only = True
        try:
            if table is not None:  # the server reads the name, and gives it back quoted
                [(quoted,)] = connection.execute("SELECT %s::regclass::text", [table])
                query = f"SELECT * FROM {quoted}"
            columns = _fetch(connection, str(query).strip().rstrip(";"), origin)
        except psycopg.Error as error:
            raise InputError(f"Cannot read {origin}: {explain(error)}") from None
    return waybase_loaders.from_columns(columns, origin, options)


def _fetch(connection: psycopg.Connection[Any], query: str, origin: str) -> dict[str, list[Any]]:
    """Every column but the shapes, which are large and say nothing that we use."""
    shapes = {oid for (oid,) in connection.execute(_GEOMETRY_TYPES)}
    with connection.cursor("edges") as cursor:
        cursor.execute(query)
        described = cursor.description or []
        wanted = {column.name: place for place, column in enumerate(described) if column.type_code not in shapes}
        if len({column.name for column in described}) < len(described):
            raise InputError(f"Two columns of {origin} have the same name. Rename one with AS.")
        columns: dict[str, list[Any]] = {name: [] for name in wanted}
        while rows := cursor.fetchmany(ROWS_PER_FETCH):
            if (cursor.rownumber or 0) > limits.MAX_EDGES:
                raise InputError(f"There are more than {limits.MAX_EDGES:,} rows in {origin}, which is the limit.")
            for name, place in wanted.items():
                columns[name] += [row[place] for row in rows]
    return columns
