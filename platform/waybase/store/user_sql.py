"""The user's own SQL, on a connection of its own, so that what it sets or leaves open touches nothing else."""

import collections
import os
import threading
from collections.abc import Mapping, Sequence
from typing import Any

import psycopg

from waybase.store.connection import Store, explain, reporting_failures
from waybase_algorithms.errors import InputError, MissingIndex, StaleIndex, WaybaseError

_SERVER_FAULTS = ("08", "53", "57", "58", "XX")  # classes of SQLSTATE that are not the statement's fault
_OUR_STATES = {"WB001": MissingIndex, "WB002": StaleIndex}


class Rows(list[Any]):
    """A list of rows. Each is a tuple whose values can also be read as `row.name` and `row["name"]`."""

    def __init__(self, columns: list[str], values: Sequence[tuple[Any, ...]]) -> None:
        self.columns = columns
        places = {name: place for place, name in enumerate(columns)}

        class Row(collections.namedtuple("Row", columns, rename=True)):  # type: ignore[misc]
            __slots__ = ()

            def __getitem__(self, key: Any) -> Any:
                return tuple.__getitem__(self, places[key] if isinstance(key, str) else key)

            def keys(self) -> list[str]:
                return columns

        super().__init__(map(Row._make, values))


class UserSession:
    def __init__(self, store: Store) -> None:
        self._store, self._lock = store, threading.Lock()
        self._connection: psycopg.Connection[Any] | None = None
        self._process = os.getpid()

    def execute(self, query: str, parameters: Sequence[Any] | Mapping[str, Any] | None) -> Rows:
        """Of several statements, the last gives the rows."""
        with self._lock, reporting_failures():
            try:
                cursor = self._live_connection().execute(query, parameters)
            except psycopg.Error as error:
                state = error.sqlstate or ("08" if isinstance(error, psycopg.OperationalError) else "")
                kind = WaybaseError if state[:2] in _SERVER_FAULTS else _OUR_STATES.get(state, InputError)
                raise kind(f"SQL: {explain(error)}") from None
            while cursor.nextset():
                pass
            columns = [column.name for column in cursor.description or []]
            return Rows(columns, cursor.fetchall() if columns else [])

    def _live_connection(self) -> psycopg.Connection[Any]:
        if self._connection is not None and self._process == os.getpid():  # a forked child needs its own
            try:
                self._connection.execute("")
                return self._connection
            except psycopg.OperationalError:  # the server may have restarted
                self._connection.close()
        self._connection, self._process = self._store.connect(), os.getpid()
        self._connection.autocommit = True
        return self._connection

    def close(self) -> None:
        with self._lock:
            if self._connection is not None and self._process == os.getpid():
                self._connection.close()
            self._connection = None
