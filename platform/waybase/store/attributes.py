"""Edges' attributes, between an Arrow table and one JSON object for each edge.

JSON has fewer types than Arrow, so the table's schema is stored too and restores them. Dates and times are ISO text,
durations are seconds, bytes are hexadecimal text, and NaN and the infinities are text as PostgreSQL spells them. A null
is left out of its object.
"""

import decimal
import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import types

from waybase_algorithms.errors import warn

_TEXT = pa.large_string()
_NOT_FINITE = {"nan": "NaN", "inf": "Infinity", "-inf": "-Infinity"}
_DIGITS_OF_UNIT = {"s": 0, "ms": 3, "us": 6, "ns": 9}
_NUL, _REPLACEMENT = "\0", "\N{REPLACEMENT CHARACTER}"


def with_distinct_names(table: pa.Table) -> pa.Table:
    """An object holds each key once, and PostgreSQL's text cannot hold NUL."""
    names: list[str] = []
    for given in table.column_names:
        name = given.replace(_NUL, _REPLACEMENT)
        while name in names or (name != given and name in table.column_names):
            name += "_"
        if name != given:
            warn(f"The attribute {given!r} is stored as {name!r}, because its name is repeated or holds a NUL.")
        names.append(name)
    return table if names == table.column_names else table.rename_columns(names)


def to_json(table: pa.Table) -> list[str | None]:
    """The text of each row's object, or None where the row holds only nulls."""
    columns = [column.combine_chunks() for column in table.columns]
    objects = _objects(table.column_names, columns, len(table))
    return pc.if_else(pc.equal(objects, "{}"), None, objects).to_pylist()


def from_json(objects: Sequence[str | None], schema: bytes | None) -> pa.Table | None:
    """The loaded columns in their order and types, and then any that were written in SQL."""
    loaded = pa.ipc.read_schema(pa.py_buffer(schema)) if schema else pa.schema([])
    has_decimals = any("decimal" in str(field.type) or "duration" in str(field.type) for field in loaded)
    text = f"[{','.join(row or '{}' for row in objects)}]"
    rows = json.loads(text, parse_float=decimal.Decimal if has_decimals else None)
    added = sorted(set().union(*rows) - set(loaded.names))
    fields, columns = [], []
    for field in [*loaded, *(pa.field(name, pa.null()) for name in added)]:
        column = _column([row.get(field.name) for row in rows], field.type)
        fields.append(field.with_type(column.type).with_nullable(field.nullable or column.null_count > 0))
        columns.append(column)
    return pa.table(columns, schema=pa.schema(fields, loaded.metadata)) if columns else None


def _is_text(kind: pa.DataType) -> bool:
    return types.is_string(kind) or types.is_large_string(kind) or types.is_string_view(kind)


def _is_bytes(kind: pa.DataType) -> bool:
    checks = types.is_binary, types.is_large_binary, types.is_fixed_size_binary, types.is_binary_view
    return any(check(kind) for check in checks)


def _is_list(kind: pa.DataType) -> bool:
    return types.is_list(kind) or types.is_large_list(kind) or types.is_fixed_size_list(kind)


def _joined(*parts: Any) -> pa.Array:
    """Concatenate row by row. A row is null if any of its parts is."""
    return pc.binary_join_element_wise(
        *(pa.scalar(part, _TEXT) if isinstance(part, str) else part for part in (*parts, ""))
    )


def _objects(names: Sequence[str], columns: Sequence[pa.Array], count: int) -> pa.Array:
    members = [
        _joined(f",{json.dumps(name, ensure_ascii=False)}:", _encoded(column, name)).fill_null("")
        for name, column in zip(names, columns, strict=True)
    ]
    return _joined("{", pc.ascii_ltrim(_joined(pa.repeat(pa.scalar("", _TEXT), count), *members), ","), "}")


def _encoded(values: pa.Array, name: str) -> pa.Array:
    """The JSON text of each value, and null for a null."""
    kind = values.type
    if isinstance(kind, pa.BaseExtensionType):
        return _encoded(values.storage, name)
    if types.is_dictionary(kind):
        return _encoded(values.dictionary, name).take(values.indices)
    if types.is_null(kind) or types.is_boolean(kind) or types.is_integer(kind) or types.is_decimal(kind):
        return values.cast(_TEXT)
    if types.is_floating(kind):
        text = (values.cast(pa.float32()) if types.is_float16(kind) else values).cast(_TEXT)
        spelled = pa.array([f'"{word}"' for word in _NOT_FINITE.values()], _TEXT)
        return pc.coalesce(spelled.take(pc.index_in(text, pa.array(list(_NOT_FINITE), _TEXT))), text)
    if types.is_duration(kind):
        return _joined(values.cast(pa.int64()).cast(_TEXT), f"e-{_DIGITS_OF_UNIT[kind.unit]}")
    if _is_text(kind) or types.is_date(kind) or types.is_time(kind) or types.is_timestamp(kind):
        return _quoted(values.cast(_TEXT), name)
    if types.is_struct(kind):
        return pc.if_else(
            values.is_valid(), _objects([field.name for field in kind], values.flatten(), len(values)), None
        )
    if types.is_map(kind):
        return _encoded(values.cast(pa.list_(pa.struct([kind.key_field, kind.item_field]))), name)
    if _is_list(kind):
        first = np.append(0, np.cumsum(pc.list_value_length(values).fill_null(0).to_numpy(), dtype=np.int64))
        items = _encoded(values.flatten(), name).fill_null("null")
        lists = pa.LargeListArray.from_arrays(first, items, mask=values.is_null())
        return _joined("[", pc.binary_join(lists, pa.scalar(",", _TEXT)), "]")
    if not _is_bytes(kind):
        warn(f"The attribute {name!r} has the type {kind}, which is stored as text.")
    spell = (lambda value: "\\x" + value.hex()) if _is_bytes(kind) else str
    return _quoted(pa.array([None if value is None else spell(value) for value in values.to_pylist()], _TEXT), name)


def _quoted(text: pa.Array, name: str) -> pa.Array:
    quoted = _joined('"', text, '"')
    needs_escapes = pc.match_substring_regex(text, r'["\\\x00-\x1f]').fill_null(False)
    awkward = text.filter(needs_escapes).to_pylist()
    if any(_NUL in value for value in awkward):
        warn(f"The attribute {name!r} holds NUL characters, which PostgreSQL cannot store. Each is now U+FFFD.")
    escaped = [json.dumps(value.replace(_NUL, _REPLACEMENT), ensure_ascii=False) for value in awkward]
    return pc.replace_with_mask(quoted, needs_escapes, pa.array(escaped, _TEXT)) if escaped else quoted


def _column(values: list[Any], kind: pa.DataType) -> pa.Array:
    """In the type that was loaded. If a write in SQL no longer fits it, in the first plain type that holds them all."""
    plain = [pa.bool_(), pa.int64(), pa.float64(), pa.string()]
    for candidate in [kind, *plain, *map(pa.list_, plain)]:
        try:
            return _decoded(values, candidate)
        except (TypeError, ValueError, OverflowError, pa.ArrowException):
            continue
    as_is = str | None
    return pa.array([value if isinstance(value, as_is) else json.dumps(value, default=float) for value in values])


def _require(values: list[Any], *kinds: type) -> None:
    if not set(map(type, values)) <= {*kinds, type(None)}:
        raise TypeError("A value does not fit the column's type.")


def _each(convert: Any, values: list[Any]) -> list[Any]:
    return [None if value is None else convert(value) for value in values]


def _decoded(values: list[Any], kind: pa.DataType) -> pa.Array:
    """Raise an error if a value does not fit the type."""
    if isinstance(kind, pa.BaseExtensionType):
        return pa.ExtensionArray.from_storage(kind, _decoded(values, kind.storage_type))
    if types.is_dictionary(kind):
        return _decoded(values, kind.value_type).dictionary_encode().cast(kind)
    if types.is_null(kind) or types.is_boolean(kind) or types.is_integer(kind):
        _require(values, bool if types.is_boolean(kind) else int)
        return pa.array(values, kind)
    if types.is_floating(kind):
        _require([value for value in values if value not in _NOT_FINITE.values()], int, float, decimal.Decimal)
        return pa.array(_each(float, values), pa.float64()).cast(kind)
    if types.is_decimal(kind):
        _require(values, int, decimal.Decimal)
        return pa.array(values, kind)
    if types.is_duration(kind):
        _require(values, int, decimal.Decimal)
        ticks = _each(lambda seconds: decimal.Decimal(seconds).scaleb(_DIGITS_OF_UNIT[kind.unit]), values)
        return pa.array(ticks, pa.decimal128(38)).cast(pa.int64()).cast(kind)
    if types.is_nested(kind):
        return _decoded_nested(values, kind)
    _require(values, str)
    if _is_bytes(kind):
        return pa.array(_each(lambda text: bytes.fromhex(text.removeprefix("\\x")), values), kind)
    if types.is_time(kind):  # Arrow parses a time only as part of a timestamp
        return pa.array(_each("1970-01-01 {}".format, values), _TEXT).cast(pa.timestamp(kind.unit)).cast(kind)
    return pa.array(values, _TEXT).cast(kind)


def _decoded_nested(values: list[Any], kind: pa.DataType) -> pa.Array:
    null = pa.array([value is None for value in values], pa.bool_())
    if types.is_struct(kind):
        _require(values, dict)
        if not set().union(*filter(None, values)) <= {field.name for field in kind}:
            raise TypeError("An object has a key that the column's type lacks.")
        members = [_decoded([(value or {}).get(field.name) for value in values], field.type) for field in kind]
        return pa.StructArray.from_arrays(members, fields=list(kind), mask=null)
    if not (types.is_map(kind) or _is_list(kind)):
        raise TypeError("The type was stored as text.")
    _require(values, list)
    first = pa.array(np.cumsum([0, *(len(value or ()) for value in values)]), pa.int32())
    item_type = pa.struct([kind.key_field, kind.item_field]) if types.is_map(kind) else kind.value_type
    lists = pa.ListArray.from_arrays(
        first, _decoded([item for row in values for item in row or ()], item_type), mask=null
    )
    return pa.array(lists.to_pylist(), kind) if types.is_map(kind) else lists.cast(kind)
