"""Values of any type as text cells, which is how every table is read. No number loses a digit."""

from contextlib import suppress
from datetime import timedelta
from typing import Any

import numpy as np

from waybase_loaders.tables.column import arrow


def text_cells(values: Any) -> Any:
    """A list, a NumPy array or an Arrow array of any type, as the cells of a Column."""
    import pyarrow as pa

    with suppress(pa.ArrowException, OverflowError, TypeError):  # values of mixed or unusual types
        typed = values if isinstance(values, pa.ChunkedArray | pa.Array) else pa.array(values, from_pandas=True)
        if not isinstance(typed.type, pa.BaseExtensionType):  # a UUID would be spelled as its bytes
            return _as_strings(typed if isinstance(typed, pa.ChunkedArray) else pa.chunked_array([typed]))
    plain = values.to_pylist() if isinstance(values, pa.ChunkedArray | pa.Array) else values
    return pa.chunked_array([[_text(value) for value in plain]], pa.string())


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


def _as_strings(values: Any) -> Any:
    import pyarrow as pa

    if pa.types.is_dictionary(values.type):
        values = values.cast(values.type.value_type)
    if pa.types.is_duration(values.type):  # in seconds, whatever unit Arrow counts in
        values = arrow("divide", values, pa.scalar(timedelta(seconds=1), values.type))
    if pa.types.is_floating(values.type):
        numbers = np.array(values, np.float64)
        known = numbers[~np.isnan(numbers)]
        if ((np.abs(known) < 2**53) & (known == np.floor(known))).all():  # or a large id would get an exponent
            values = pa.chunked_array([pa.array(numbers, from_pandas=True).cast("int64")])
    return values.cast("string").fill_null("")
