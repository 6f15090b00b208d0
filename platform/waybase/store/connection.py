"""Transactions on one database, with its failures turned into our errors."""

import contextlib
import os
import threading
from collections.abc import Iterator, Sequence
from typing import Any

import psycopg
from sqlalchemy import Connection, Table, create_engine
from sqlalchemy.exc import DBAPIError

from waybase.embedded.address import Address
from waybase.embedded.server import EmbeddedServer
from waybase_algorithms.errors import InputError, WaybaseError

ROWS_WORTH_ANALYSING = 50_000


def cursor_of(connection: Connection) -> psycopg.Cursor[Any]:
    """The driver's own cursor in the same transaction, for COPY and binary results."""
    driver = connection.connection.driver_connection
    assert driver is not None
    return driver.cursor()


def explain(error: psycopg.Error) -> str:
    """The server's message and its hint, without the statement or its parameters."""
    message = error.diag.message_primary or next(iter(str(error).splitlines()), type(error).__name__)
    return " ".join(filter(None, [message.rstrip(".") + ".", error.diag.message_hint]))


@contextlib.contextmanager
def reporting_failures() -> Iterator[None]:
    try:
        yield
    except (DBAPIError, psycopg.Error) as error:
        cause = error.orig if isinstance(error, DBAPIError) else error
        assert isinstance(cause, psycopg.Error)
        if isinstance(cause, psycopg.DataError):
            raise InputError(f"The database cannot hold this: {explain(cause)}") from None
        raise WaybaseError(f"The database failed: {explain(cause)}") from None


class Store:
    """The connections to a server: the one at `url`, else at WAYBASE_DATABASE_URL, else the embedded one."""

    def __init__(self, url: str | None = None) -> None:
        url = url or os.environ.get("WAYBASE_DATABASE_URL")
        self.embedded = None if url else EmbeddedServer()
        self.address = self.embedded.address if self.embedded else Address(str(url))
        self._engine = create_engine(
            "postgresql+psycopg://", creator=self.connect, pool_pre_ping=True, max_overflow=-1, use_native_hstore=False
        )
        self._watcher: psycopg.Connection[Any] | None = None
        self._process, self._lock = os.getpid(), threading.Lock()

    def connect(self) -> psycopg.Connection[Any]:
        """A new connection of the driver's, which the caller closes."""
        return (self.embedded or self.address).connect()

    def _leave_parent_connections(self) -> None:
        if self._process != os.getpid():
            self._engine.dispose(close=False)
            self._watcher, self._process, self._lock = None, os.getpid(), threading.Lock()

    @contextlib.contextmanager
    def _transaction(self, **options: Any) -> Iterator[Connection]:
        self._leave_parent_connections()
        with (
            reporting_failures(),
            self._engine.connect().execution_options(**options) as connection,
            connection.begin(),
        ):
            yield connection

    def writing(self) -> contextlib.AbstractContextManager[Connection]:
        """A transaction that commits if its block ends well."""
        return self._transaction(isolation_level="READ COMMITTED")

    def reading(self) -> contextlib.AbstractContextManager[Connection]:
        """A transaction that sees the database as it was at one moment."""
        return self._transaction(isolation_level="REPEATABLE READ", postgresql_readonly=True)

    def scalar(self, query: str, parameters: Sequence[Any] = ()) -> Any:
        """The first value of a query, or None, in one round trip: this is on the path of every search."""
        self._leave_parent_connections()
        with self._lock, reporting_failures():
            row = None
            if self._watcher is not None:
                try:
                    row = self._watcher.execute(query, parameters).fetchone()
                except psycopg.OperationalError:  # the server may have restarted
                    self._watcher.close()
                    self._watcher = None
            if self._watcher is None:
                self._watcher = self.connect()
                self._watcher.autocommit = True
                row = self._watcher.execute(query, parameters).fetchone()
            return row[0] if row else None

    def analyse(self, tables: Sequence[Table], new_rows: int) -> None:
        """Tell the planner of a large write now, since the first query will not wait for autovacuum."""
        if tables and new_rows >= ROWS_WORTH_ANALYSING:
            with contextlib.suppress(WaybaseError), self.writing() as connection:
                connection.exec_driver_sql("SET LOCAL default_statistics_target = 10")  # a small sample will do
                connection.exec_driver_sql(f"ANALYZE (SKIP_LOCKED) {', '.join(table.fullname for table in tables)}")

    def close(self) -> None:
        self._leave_parent_connections()
        self._engine.dispose()
        with self._lock:
            if self._watcher is not None:
                self._watcher.close()
                self._watcher = None
