"""Columns of any values, in the forms that CSV, JSON and Arrow have. The inf of no path becomes null."""

import csv
import io
import json
import math
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, time
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np

from waybase_loaders.exports.destination import Content, text
from waybase_loaders.files.formulas import guarded

Columns: TypeAlias = Mapping[str, Any]  # lists, NumPy arrays or Arrow arrays of one length

_ROWS_AT_ONCE = 1 << 16


def records(columns: Columns) -> Iterator[dict[str, Any]]:
    """The rows, in values that JSON has."""
    for block in _blocks(columns):
        for row in zip(*map(plain_values, block), strict=True):
            yield dict(zip(columns, row, strict=True))


def as_csv(columns: Columns) -> Content:
    def lines(rows: Iterable[Iterable[Any]]) -> str:
        buffer = io.StringIO()
        csv.writer(buffer).writerows(rows)
        return buffer.getvalue()

    def pieces() -> Iterator[str]:
        yield lines([map(guarded, columns)])
        for block in _blocks(columns):
            yield lines(zip(*map(_csv_cells, block), strict=True))

    return text(pieces())


def as_parquet(columns: Columns, metadata: dict[str, str] | None = None) -> Content:
    import pyarrow.parquet

    table = as_arrow(columns).replace_schema_metadata(metadata)
    return lambda stream: pyarrow.parquet.write_table(table, stream)


def as_arrow(columns: Columns) -> Any:
    import pyarrow as pa

    def typed(values: Any) -> Any:
        if _is_arrow(values):
            return values
        if _is_numeric(values):
            return pa.array(values, mask=~np.isfinite(values))
        values = [_plain(value) if isinstance(value, float | np.generic) else value for value in values]
        if not any(isinstance(value, dict) for value in values):  # JSON objects have no fixed columns
            try:
                return pa.array(values)
            except (pa.ArrowException, OverflowError, TypeError):
                pass
        return pa.array(as_texts(values), pa.string())

    return pa.table({name: typed(values) for name, values in columns.items()})


def as_texts(values: Any) -> list[str | None]:
    return [None if value is None else _as_text(value) for value in plain_values(values)]


def json_array(items: Iterable[Any]) -> Iterator[str]:
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    yield "["
    for position, item in enumerate(items):
        yield (",\n" if position else "\n") + encode(item).replace("\ufeff", "\\ufeff")  # or it is taken for a mark
    yield "\n]\n"


def _blocks(columns: Columns) -> Iterator[list[Any]]:
    for start in range(0, max(map(len, columns.values()), default=0), _ROWS_AT_ONCE):
        yield [values[start : start + _ROWS_AT_ONCE] for values in columns.values()]


def _is_numeric(values: Any) -> bool:
    return isinstance(values, np.ndarray) and values.dtype.kind in "iufb"


def _is_arrow(values: Any) -> bool:
    return hasattr(values, "to_pylist")


def plain_values(values: Any) -> list[Any]:
    if _is_arrow(values):
        values = values.to_pylist()
    if _is_numeric(values) and np.isfinite(values).all():
        return list(values.tolist())
    return [_plain(value) for value in values]


def _plain(value: Any) -> Any:
    match value:
        case np.generic() | np.ndarray():
            return _plain(value.tolist())
        case None | str() | int():
            return value
        case Decimal() if value.is_finite() and value == value.to_integral_value():
            return int(value)
        case float() | Decimal():
            return float(value) if math.isfinite(value) else None
        case dict():
            return {str(key): _plain(item) for key, item in value.items()}
        case list() | tuple():
            return [_plain(item) for item in value]
        case date() | time():
            return value.isoformat()
        case bytes() | memoryview():
            return "\\x" + value.hex()
        case _:
            return str(value)


def _as_text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _csv_cells(values: Any) -> list[Any]:
    return [
        guarded(_as_text(value)) if isinstance(value, str | bool | list | dict) else value
        for value in plain_values(values)
    ]
