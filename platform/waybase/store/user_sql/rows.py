"""The result of the user's SQL."""

import collections
import functools
from collections.abc import Sequence
from os import PathLike
from typing import IO, Any

import psycopg
from psycopg.abc import AdaptContext, Buffer
from psycopg.adapt import Loader
from psycopg.pq import Format

from waybase_algorithms.errors import InputError, WaybaseError

_TIME_TYPES = ("date", "time", "timetz", "timestamp", "timestamptz", "interval")


class Rows(list[Any]):
    """A list of rows. Each is a tuple whose values can also be read as `row.name` and `row["name"]`.

    `columns` holds their names. `statuses` holds the server's report on each statement, such as `UPDATE 3`, and
    `rowcount` the number of rows that the last statement with such a number changed or gave. `in_transaction` says
    that a transaction is open, so that nothing in it is stored yet.
    """

    def __init__(self, columns: list[str], values: Sequence[tuple[Any, ...]], statuses: Sequence[str] = ()) -> None:
        self.columns, self.statuses, self.in_transaction = columns, list(statuses), False
        counts = [int(count) for status in statuses if (count := status.rpartition(" ")[2]).isdecimal()]
        self.rowcount = counts[-1] if counts else 0
        super().__init__(map(_row_type(tuple(columns))._make, values))

    def write(self, destination: str | PathLike[str] | IO[bytes], format: str | None = None) -> None:
        """Write CSV, JSON, Parquet or GeoJSON to a file or a binary stream. Columns that share a name are numbered."""
        from waybase_loaders import write_table

        columns: dict[str, list[Any]] = {}
        for position, name in enumerate(self.columns):
            columns[f"{name}_{position + 1}" if name in columns else name] = [row[position] for row in self]
        try:
            write_table(columns, destination, format)
        except InputError as error:
            if self.in_transaction:
                raise
            if all(status.startswith("SELECT") for status in self.statuses):  # even a SELECT can call what writes
                raise InputError(f"{error} The SQL itself ran, and was committed.") from None
            raise WaybaseError(f"The SQL was committed, but its rows were not written. {error}") from None


@functools.lru_cache(256)
def _row_type(columns: tuple[str, ...]) -> Any:
    positions = {name: position for position, name in enumerate(columns)}

    class Row(collections.namedtuple("Row", columns, rename=True)):  # type: ignore[misc]
        __slots__ = ()

        def __getitem__(self, key: Any) -> Any:
            return tuple.__getitem__(self, positions[key] if isinstance(key, str) else key)

        def keys(self) -> list[str]:
            return list(columns)

        def __reduce__(self) -> tuple[Any, ...]:
            return _row, (columns, tuple(self))

    return Row


def _row(columns: tuple[str, ...], values: tuple[Any, ...]) -> Any:
    return _row_type(columns)._make(values)


class _TimeOrText(Loader):
    def __init__(self, oid: int, context: AdaptContext | None = None) -> None:
        super().__init__(oid, context)
        usual = psycopg.adapters.get_loader(oid, Format.TEXT)
        assert usual is not None
        self._usual = usual(oid, context)

    def load(self, data: Buffer) -> Any:
        try:
            return self._usual.load(data)
        except (psycopg.DataError, NotImplementedError):
            return bytes(data).decode()


def read_odd_times_as_text(connection: psycopg.Connection[Any]) -> None:
    """Python has no value for a time such as `infinity`. An error would hide that its statement has been committed."""
    for name in _TIME_TYPES:
        connection.adapters.register_loader(name, _TimeOrText)
