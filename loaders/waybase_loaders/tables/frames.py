"""Data frames of pandas, Polars, Arrow and others as tables. None of those libraries is required."""

from collections.abc import Mapping, Sized
from typing import Any

from waybase_loaders import limits
from waybase_loaders.files.origin import Origin
from waybase_loaders.tables.typed import MemoryTable, memory_table


def is_frame(obj: Any) -> bool:
    """A dict of columns counts too."""
    if isinstance(obj, Mapping):
        is_column = (isinstance(values, Sized) and not isinstance(values, str | Mapping) for values in obj.values())
        return bool(obj) and all(isinstance(name, str) for name in obj) and all(is_column)
    return _is_from(obj, "pandas", "DataFrame") or _is_from(obj, "polars", "LazyFrame") or _has_arrow_rows(obj)


def frame_table(frame: Any, name: str) -> MemoryTable:
    """Messages count its rows from 1, whatever its index says."""
    origin = Origin(name, "row")
    if isinstance(frame, Mapping):
        return memory_table(origin, frame)
    if _is_from(frame, "pandas", "DataFrame"):
        # Arrow refuses a whole frame if one column has mixed types, so pandas's columns are taken one by one.
        # A named index counts as columns, since OSMnx keeps an edge's ends there.
        levels = [level for level in frame.index.names if level is not None and level not in frame.columns]
        named = [*((level, frame.index.get_level_values(level)) for level in levels), *frame.items()]
        columns = [(label, _without_pandas_nulls(values)) for label, values in named]
    else:
        import pyarrow as pa

        with origin.read_by_library("a table"):
            frame = pa.table(frame.collect() if _is_from(frame, "polars", "LazyFrame") else frame)
        columns = list(zip(frame.column_names, frame.columns, strict=True))
    limits.check_size(origin, None, edges=len(frame))
    names = [str(label) for label, _ in columns]
    return MemoryTable(origin, names, [values for _, values in columns], range(1, len(frame) + 1))


def _is_from(obj: Any, library: str, name: str) -> bool:
    return any(kind.__name__ == name and kind.__module__.partition(".")[0] == library for kind in type(obj).__mro__)


def _has_arrow_rows(obj: Any) -> bool:
    """A single column has Arrow's stream interface too, but no columns or schema."""
    return hasattr(obj, "__arrow_c_stream__") and (hasattr(obj, "columns") or hasattr(obj, "schema"))


def _without_pandas_nulls(values: Any) -> Any:
    if values.dtype != object:
        return values
    return [None if missing else value for value, missing in zip(values, values.isna(), strict=True)]
