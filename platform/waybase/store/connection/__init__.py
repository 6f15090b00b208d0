"""Transactions on one database, with its failures turned into our errors."""

import contextlib
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import psycopg
from sqlalchemy import Connection, Table

from waybase.embedded.address import Address
from waybase.embedded.driver import DriverConnection
from waybase.embedded.server import EmbeddedServer
from waybase.store.connection.failures import explain, reporting_failures
from waybase.store.connection.pool import shared_pool
from waybase_algorithms.errors import WaybaseError

__all__ = ["Store", "cursor_of", "driver_of", "explain", "reporting_failures"]

ROWS_WORTH_ANALYSING = 50_000


def driver_of(connection: Connection) -> DriverConnection:
    driver = connection.connection.driver_connection
    assert driver is not None
    return driver


def cursor_of(connection: Connection) -> psycopg.Cursor[Any]:
    """The driver's own cursor in the same transaction, for COPY and binary results."""
    return driver_of(connection).cursor()


class Store:
    """The connections to a server: the one at `url`, else at WAYBASE_DATABASE_URL, else the embedded one.

    `home` names an embedded server whatever the environment says.
    """

    def __init__(self, url: str | None = None, home: Path | None = None) -> None:
        url = None if home else url or os.environ.get("WAYBASE_DATABASE_URL")
        self.embedded = None if url else EmbeddedServer(home)
        self.address = self.embedded.address if self.embedded else Address(str(url))
        self._pool = shared_pool((type(self), self.embedded is None, self.address.url), self.connect)

    def connect(self) -> DriverConnection:
        """A new connection of the driver's, which the caller closes."""
        return (self.embedded or self.address).connect()

    @contextlib.contextmanager
    def _transaction(self, isolation_level: str, read_only: bool | None) -> Iterator[Connection]:
        with (
            reporting_failures(),
            self._pool.for_transaction() as connection,
            connection.execution_options(isolation_level=isolation_level).begin(),
        ):
            driver = driver_of(connection)
            driver.read_only = read_only
            driver.configure_transaction()
            yield connection

    def writing(self) -> contextlib.AbstractContextManager[Connection]:
        """A transaction that commits if its block ends well."""
        # False would ask for READ WRITE, which overrides a server's default_transaction_read_only.
        return self._transaction("READ COMMITTED", read_only=None)

    def reading(self) -> contextlib.AbstractContextManager[Connection]:
        """A transaction that sees the database as it was at one moment."""
        return self._transaction("REPEATABLE READ", read_only=True)

    def scalar(self, query: str, parameters: Sequence[Any] = ()) -> Any:
        """The first value of a query, or None, in one round trip: this is on the path of every search.

        The query may run twice. Behind a pooler it runs under the server's own settings, so it should give no float
        and no time.
        """
        with reporting_failures():
            row = self._pool.in_autocommit(lambda connection: connection.first_row(query, parameters))
        return row[0] if row else None

    def is_pooled(self) -> bool:
        """Whether the address is that of a pooler, so that nothing outlasts a transaction."""
        return self._pool.in_autocommit(lambda connection: connection.pooled)

    def role(self) -> str:
        return self._pool.in_autocommit(lambda connection: connection.role)

    def storable(self, text: str) -> str:
        """A message in the characters that the database's encoding has. Users' data is refused instead of changed."""
        return text if text.isascii() else self._pool.in_autocommit(lambda connection: connection.storable(text))

    def analyse(self, tables: Sequence[Table], new_rows: int) -> None:
        """Tell the planner of a large write now, since the first query will not wait for autovacuum."""
        if tables and new_rows >= ROWS_WORTH_ANALYSING:
            with contextlib.suppress(WaybaseError), self.writing() as connection:
                connection.exec_driver_sql("SET LOCAL default_statistics_target = 10")  # a small sample will do
                connection.exec_driver_sql(f"ANALYZE (SKIP_LOCKED) {', '.join(table.fullname for table in tables)}")

    def close(self) -> None:
        self._pool.close_idle()
