"""Columns of results as CSV, JSON, Parquet or GeoJSON. The inf of no path is written as null."""

import csv
import io
import json
import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date, time
from decimal import Decimal
from pathlib import Path
from typing import IO, Any, TypeAlias

import numpy as np

from waybase_algorithms.errors import InputError
from waybase_loaders.exports.destination import Content, choose_format, text, write_files
from waybase_loaders.files.formulas import guarded
from waybase_loaders.options import FilePath

Columns: TypeAlias = Mapping[str, Any]  # lists or arrays of one length
Feature: TypeAlias = tuple[str, Any, dict[str, Any]]  # the kind of geometry, its coordinates or None, the properties

_ENDINGS = {"csv": (".csv",), "json": (".json",), "parquet": (".parquet", ".pq"), "geojson": (".geojson",)}
_ROWS_AT_ONCE = 1 << 16


def table_format(path: Path, stated: str | None) -> str:
    return choose_format(path, stated, _ENDINGS)


def write_table(columns: Columns, destination: FilePath | IO[bytes], format: str | None = None) -> None:
    """Write a table to a file, whose name tells the format, or to a binary stream, as CSV unless told otherwise."""
    writers: dict[str, Callable[[Columns], Content]] = {
        "csv": as_csv,
        "json": lambda table: text(_json_array(records(table))),
        "parquet": as_parquet,
        "geojson": _as_geojson,
    }
    if isinstance(destination, str | os.PathLike):
        path = Path(destination)
        write_files({path: writers[table_format(path, format)](columns)})
    else:
        writers[table_format(Path(), format or "csv")](columns)(destination)


def records(columns: Columns) -> Iterator[dict[str, Any]]:
    """The rows, in values that JSON has."""
    for block in _blocks(columns):
        for row in zip(*map(_plain_values, block), strict=True):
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


def as_parquet(columns: Columns) -> Content:
    import pyarrow as pa
    import pyarrow.parquet

    def typed(values: Any) -> Any:
        if _is_numeric(values):
            return pa.array(values, mask=~np.isfinite(values))
        values = [_plain(value) if isinstance(value, float | np.generic) else value for value in values]
        if not any(isinstance(value, dict) for value in values):  # JSON objects have no fixed columns
            try:
                return pa.array(values)
            except (pa.ArrowException, OverflowError, TypeError):
                pass
        return pa.array([None if value is None else _as_text(_plain(value)) for value in values], pa.string())

    table = pa.table({name: typed(values) for name, values in columns.items()})
    return lambda stream: pyarrow.parquet.write_table(table, stream)


def feature_collection(features: Iterable[Feature], *, planar: bool = False) -> Content:
    """A null `crs` says that the coordinates are not degrees."""

    def pieces() -> Iterator[str]:
        yield '{"type": "FeatureCollection", ' + ('"crs": null, ' if planar else "") + '"features": '
        yield from _json_array(
            {"type": "Feature", "geometry": place and {"type": kind, "coordinates": place}, "properties": properties}
            for kind, place, properties in features
        )
        yield "}\n"

    return text(pieces())


def point_features(columns: Columns) -> Iterator[Feature]:
    for row in records(columns):
        yield "Point", _take_point(row, "x", "y"), row


def _line_features(columns: Columns) -> Iterator[Feature]:
    for row in records(columns):
        ends = [_take_point(row, "x1", "y1"), _take_point(row, "x2", "y2")]
        yield "LineString", ends if all(ends) else None, row


def _take_point(row: dict[str, Any], *axes: str) -> list[float] | None:
    point = [row.pop(axis, None) for axis in axes]
    if any(isinstance(value, str | list | dict) for value in point):
        raise InputError(f"GeoJSON needs numbers in {' and '.join(axes)}. Write CSV, JSON or Parquet instead.")
    return None if None in point else point


def _as_geojson(columns: Columns) -> Content:
    if columns.keys() >= {"x1", "y1", "x2", "y2"}:
        return feature_collection(_line_features(columns))
    if columns.keys() >= {"x", "y"}:
        return feature_collection(point_features(columns))
    raise InputError("GeoJSON needs the columns x and y, or x1, y1, x2 and y2. Write CSV, JSON or Parquet instead.")


def _json_array(items: Iterable[Any]) -> Iterator[str]:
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


def _plain_values(values: Any) -> list[Any]:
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
        for value in _plain_values(values)
    ]
