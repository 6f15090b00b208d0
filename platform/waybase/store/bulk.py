"""Whole columns into and out of PostgreSQL, in its binary format, with no Python object for each value."""

import itertools
import struct
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import ARRAY, BigInteger, Boolean, Connection, Double, Integer, Table, any_, literal
from sqlalchemy.dialects.postgresql import JSONB

from waybase.store.connection import cursor_of
from waybase_algorithms.arrays import Flags, offsets
from waybase_algorithms.stored import Ragged

ROWS_PER_BUFFER = 20_000
BYTES_PER_FETCH = 256 << 20  # a row of a result cannot pass 1 GB

_START, _END, _NULL = b"PGCOPY\n\xff\r\n\0" + bytes(8), struct.pack(">h", -1), struct.pack(">i", -1)
_ARRAY_HEADER_BYTES = 20
_JSONB_VERSION = b"\1"


class Nullable(NamedTuple):
    values: NDArray[Any]
    null: Flags


def null_unless_finite(values: NDArray[Any]) -> Nullable:
    return Nullable(values, ~np.isfinite(values))


def any_of(ids: Iterable[int]) -> Any:
    """The right side of `column == any_of(ids)`: one parameter, however many ids."""
    return any_(literal([int(value) for value in ids], ARRAY(BigInteger)))


class _Wire(NamedTuple):
    dtype: np.dtype[Any]
    name: str
    oid: int


_WIRES = {
    Boolean: _Wire(np.dtype("?"), "bool", 16),
    Integer: _Wire(np.dtype(">i4"), "int4", 23),
    BigInteger: _Wire(np.dtype(">i8"), "int8", 20),
    Double: _Wire(np.dtype(">f8"), "float8", 701),
}


def _wire(table: Table, column: str) -> _Wire:
    kind = table.c[column].type
    return _WIRES[type(kind.item_type if isinstance(kind, ARRAY) else kind)]


def _field(wire: _Wire) -> np.dtype[Any]:
    return np.dtype([("size", ">i4"), ("value", wire.dtype)])


def _length(column: Any) -> int:
    if isinstance(column, Ragged):
        return len(column.first) - 1
    return len(column.values if isinstance(column, Nullable) else column)


def copy_in(connection: Connection, table: Table, owner: Mapping[str, int], columns: Mapping[str, Any]) -> None:
    """Add rows that share the values in `owner`. A column is an array, a `Nullable`, a `Ragged` or a list of text.

    An empty row of a `Ragged` is NULL if its column allows that.
    """
    count = _length(next(iter(columns.values())))
    every = {name: np.broadcast_to(value, count) for name, value in owner.items()} | dict(columns)
    fixed = {name: column for name, column in every.items() if not isinstance(column, Ragged | list)}
    varying = {name: column for name, column in every.items() if name not in fixed}
    statement = f"COPY {table.fullname} ({', '.join([*fixed, *varying])}) FROM STDIN (FORMAT binary)"
    with cursor_of(connection) as cursor, cursor.copy(statement) as copy:
        copy.write(_START)
        for first in range(0, count, ROWS_PER_BUFFER):
            rows = slice(first, min(first + ROWS_PER_BUFFER, count))
            buffer, sizes = _fixed_fields(table, fixed, len(every), rows)
            if varying:
                starts = _pieces(buffer, offsets(sizes))
                rests = (_varying_fields(table, name, column, rows) for name, column in varying.items())
                buffer = b"".join(itertools.chain.from_iterable(zip(starts, *rests, strict=True)))
            copy.write(buffer)
        copy.write(_END)


def _pieces(buffer: bytes, bounds: NDArray[Any]) -> Iterator[bytes]:
    return (buffer[start:end] for start, end in itertools.pairwise(bounds.tolist()))


def _fixed_fields(
    table: Table, columns: Mapping[str, Any], field_count: int, rows: slice
) -> tuple[bytes, NDArray[Any]]:
    """The start of each row, and its size. Rows are laid out as records, and then the value of each NULL is cut out."""
    layout = np.dtype([("#", ">i2"), *((name, _field(_wire(table, name))) for name in columns)])
    records = np.empty(rows.stop - rows.start, layout)
    records["#"] = field_count
    sizes, kept, end = np.full(len(records), layout.itemsize), None, 2
    for name, column in columns.items():
        size = _wire(table, name).dtype.itemsize
        end += 4 + size
        records[name]["size"] = size
        records[name]["value"] = (column.values if isinstance(column, Nullable) else column)[rows]
        if isinstance(column, Nullable) and (null := column.null[rows]).any():
            kept = np.ones((len(records), layout.itemsize), bool) if kept is None else kept
            records[name]["size"][null], kept[null, end - size : end] = -1, False
            sizes[null] -= size
    return (records if kept is None else records.view(np.uint8)[kept.ravel()]).tobytes(), sizes


def _varying_fields(table: Table, name: str, column: Any, rows: slice) -> Iterator[bytes]:
    if isinstance(column, list):
        prefix = _JSONB_VERSION if isinstance(table.c[name].type, JSONB) else b""
        encoded = (None if text is None else prefix + text.encode() for text in column[rows])
        return (_NULL if data is None else struct.pack(">i", len(data)) + data for data in encoded)
    wire, first = _wire(table, name), column.first[rows.start : rows.stop + 1].astype(np.int64)
    items = np.empty(first[-1] - first[0], _field(wire))
    items["size"], items["value"] = wire.dtype.itemsize, column.values[first[0] : first[-1]]
    header, size = struct.Struct(">6i").pack, items.itemsize  # the field's size; dimensions, nulls, type, length, base
    required = not table.c[name].nullable
    return (
        header(_ARRAY_HEADER_BYTES + len(data), 1, 0, wire.oid, len(data) // size, 1) + data
        if data or required
        else _NULL
        for data in _pieces(items.tobytes(), (first - first[0]) * size)
    )


def fetch_columns(
    connection: Connection, table: Table, owner: Mapping[str, int], names: list[str], expected_bytes: int
) -> dict[str, Any]:
    """Read the rows that `copy_in` wrote for `owner`, in any order. A NULL number comes back as NaN, and a NULL
    array as an empty row.

    The server joins each column into one string of bytes, which is several times as fast as sending rows.
    """
    parts = 1 + expected_bytes // BYTES_PER_FETCH
    conditions = [f"{name} = {int(value)}" for name, value in owner.items()]
    aggregates = ", ".join(f"string_agg({value}, '')" for name in names for value in _sent(table, name))
    fetched = []
    with cursor_of(connection) as cursor:
        for part in range(parts):
            share = [f"mod(hashtid(ctid) & 2147483647, {parts}) = {part}"] if parts > 1 else []
            query = f"SELECT {aggregates} FROM {table.fullname} WHERE {' AND '.join(conditions + share)}"
            fetched += cursor.execute(query, binary=True).fetchall()
    buffers = (b"".join(filter(None, pieces)) for pieces in zip(*fetched, strict=True))
    return {name: _received(table, name, buffers) for name in names}


def _sent(table: Table, name: str) -> list[str]:
    if isinstance(table.c[name].type, ARRAY):
        return [
            f"int4send(coalesce(cardinality({name}), 0))",
            f"substring(array_send({name}) FROM {_ARRAY_HEADER_BYTES + 1})",
        ]
    value = f"coalesce({name}, 'NaN')" if table.c[name].nullable else name
    return [f"{_wire(table, name).name}send({value})"]


def _received(table: Table, name: str, buffers: Iterator[bytes]) -> Any:
    wire = _wire(table, name)
    native = wire.dtype.newbyteorder("=")
    if not isinstance(table.c[name].type, ARRAY):
        return np.frombuffer(next(buffers), wire.dtype).astype(native)
    first = offsets(np.frombuffer(next(buffers), ">i4"))
    return Ragged(first, np.frombuffer(next(buffers), _field(wire))["value"].astype(native))
