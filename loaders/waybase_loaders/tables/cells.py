"""Values of any type as text cells, which is how every table is read. No number loses a digit."""

import re
from contextlib import suppress
from datetime import timedelta
from typing import Any

import numpy as np

from waybase_loaders.tables.column import NULLS, arrow


def text_cells(values: Any) -> Any:
    """A list, a NumPy array or an Arrow array of any type, as the cells of a Column."""
    import pyarrow as pa

    with suppress(pa.ArrowException, OverflowError, TypeError):  # values of mixed or unusual types
        typed = values if isinstance(values, pa.ChunkedArray | pa.Array) else pa.array(values, from_pandas=True)
        if not isinstance(typed.type, pa.BaseExtensionType):  # a UUID would be spelled as its bytes
            return _as_strings(typed if isinstance(typed, pa.ChunkedArray) else pa.chunked_array([typed]))
    plain = values.to_pylist() if isinstance(values, pa.ChunkedArray | pa.Array) else values
    return pa.chunked_array([[_text(value) for value in plain]], pa.string())


def typed_values(values: Any) -> Any:
    """A list or an array as an Arrow array of a plain type. Values of any other type become text; bytes give None."""
    import pyarrow as pa

    with suppress(pa.ArrowException, OverflowError, TypeError, ValueError):
        values = values if isinstance(values, pa.ChunkedArray | pa.Array) else pa.array(values, from_pandas=True)
        if pa.types.is_dictionary(values.type):
            values = _decoded(values)
        kind = values.type
        if "binary" in str(kind) or "geoarrow" in str(kind):
            return None
        if pa.types.is_duration(kind):
            return arrow("divide", values, pa.scalar(timedelta(seconds=1), kind))
        if pa.types.is_decimal(kind):
            return values.cast(
                "int64" if kind.scale == 0 and kind.precision <= 18 else "string" if kind.scale == 0 else "float64"
            )
        types = pa.types
        if types.is_date32(kind) or types.is_timestamp(kind):
            return _python_times(values)
        if types.is_integer(kind) or types.is_floating(kind) or types.is_boolean(kind):
            return values
    cells = text_cells(values)
    return arrow("if_else", arrow("equal", cells, ""), pa.scalar(None, pa.string()), cells)


def _python_times(times: Any) -> Any:
    """Exports pass times through Python, so raise an error for nanoseconds or a year that it cannot hold."""
    import pyarrow as pa

    if getattr(times.type, "unit", None) == "ns":
        times = times.cast(pa.timestamp("us", times.type.tz))
    arrow("min_max", times).as_py()
    return times


def inferred_values(cells: Any, decimal: str) -> Any:
    """Cells of text as integers, numbers or booleans if all of them are such, and else as text. `007` stays text."""
    import pyarrow as pa

    def without(words: list[str]) -> Any:
        return arrow("if_else", arrow("is_in", cells, value_set=pa.array(words)), pa.scalar(None, pa.string()), cells)

    stated = without(["", *NULLS])
    whole, mark = r"-?(0|[1-9][0-9]*)", re.escape(decimal)
    fraction = rf"-?((0|[1-9][0-9]{{0,14}})({mark}[0-9]+)?|{mark}[0-9]+)([eE][-+]?[0-9]{{1,2}})?"
    for kind, pattern in (("int64", whole), ("float64", fraction), ("bool", "(?i:true|false)")):
        if arrow("all", arrow("match_substring_regex", stated, f"^{pattern}$")).as_py():
            with suppress(pa.ArrowInvalid):  # an integer of more than 64 bits
                return arrow("replace_substring", stated, ",", ".").cast(kind)
    return without([""])


def tuple_text(values: tuple[Any, ...]) -> str:
    """The label of a node that is named by a tuple, whether it holds Python's numbers or NumPy's."""
    return str(_plain(values))


def _plain(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return tuple(map(_plain, value))
    return value.item() if isinstance(value, np.generic) else value


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        return tuple_text(value)
    return "" if value is None or (isinstance(value, float) and value != value) else str(value)


def _decoded(values: Any) -> Any:
    """The values of a categorical column. Arrow cannot look up Polars's string views, so they become strings first."""
    import pyarrow as pa

    kind = pa.large_string() if pa.types.is_string_view(values.type.value_type) else values.type.value_type
    return values.cast(pa.dictionary(values.type.index_type, kind)).cast(kind)


def _as_strings(values: Any) -> Any:
    import pyarrow as pa

    if pa.types.is_dictionary(values.type):
        values = _decoded(values)
    if pa.types.is_duration(values.type):  # in seconds, whatever unit Arrow counts in
        seconds = arrow("divide", values, pa.scalar(timedelta(seconds=1), values.type))
        return arrow("replace_substring_regex", _as_strings(seconds), r"^([0-9].*)", r"PT\1S")
    if pa.types.is_floating(values.type):
        numbers = np.array(values, np.float64)
        known = numbers[~np.isnan(numbers)]
        if ((np.abs(known) < 2**53) & (known == np.floor(known))).all():  # or a large id would get an exponent
            values = pa.chunked_array([pa.array(numbers, from_pandas=True).cast("int64")])
    return values.cast("string").fill_null("")
