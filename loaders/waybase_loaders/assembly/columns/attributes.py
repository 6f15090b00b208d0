"""The columns that no search reads: an edge's length, and all the others as its attributes."""

from collections.abc import Collection
from contextlib import suppress
from typing import Any

import numpy as np

from waybase_algorithms.arrays import Costs
from waybase_algorithms.errors import InputError, warn
from waybase_algorithms.graphs.model import MAX_COST
from waybase_algorithms.option_names import option
from waybase_algorithms.units import METRES
from waybase_loaders.assembly.columns.units import LENGTH_WORDS, is_measure, unit_of, words_of
from waybase_loaders.files.formulas import unguarded
from waybase_loaders.files.origin import quoted
from waybase_loaders.options import ReadOptions
from waybase_loaders.tables.column import NULLS, arrow
from waybase_loaders.tables.table import Table

_NAMES_SHOWN = 20


def read_attributes(table: Table, without: Collection[int | None] = ()) -> tuple[Any, dict[str, str]]:
    """The named columns as a `pyarrow.Table`, or None if there are none; and what was kept and skipped, in words."""
    import pyarrow as pa

    positions = [at for at, name in enumerate(table.names) if name and at not in without]
    readable, kept, skipped = table.values(positions), {}, []
    for position in positions:
        name, values = table.names[position], readable.get(position)
        is_text = values is not None and pa.types.is_string(values.type)
        if values is None or not _is_storable(name) or (is_text and _holds(values, r"\x00")):
            skipped.append(name)
            continue
        if is_text and table.is_text and _holds(values, "^'"):
            values = pa.array([cell and unguarded(cell) for cell in values.to_pylist()], pa.string())
        while name in kept:
            name += "_"
        kept[name] = values
    notes = {"attributes": list_names(list(kept))} if kept else {}
    if skipped:
        notes["skipped"] = f"columns {list_names(skipped)}, which hold bytes or text in an unknown code page"
        if table.is_text:  # elsewhere, a column of bytes is ordinary
            warn(f"{table.origin.name}: the attributes leave out the {notes['skipped']}. Give {option('encoding')}.")
    return pa.table(kept) if kept else None, notes


def _holds(values: Any, pattern: str) -> bool:
    return bool(arrow("any", arrow("match_substring_regex", values, pattern)).as_py())


def _is_storable(name: str) -> bool:
    return "\0" not in name and name.encode(errors="replace").decode() == name


def list_names(names: list[str]) -> str:
    more = f" and {len(names) - _NAMES_SHOWN:,} more" if len(names) > _NAMES_SHOWN else ""
    return ", ".join(map(quoted, names[:_NAMES_SHOWN])) + more


def read_lengths(
    table: Table, options: ReadOptions, cost: int | None = None, cost_unit: str | None = None
) -> tuple[Costs | None, dict[str, str]]:
    """Each row's length in metres, NaN where it has none, from a column whose unit is settled; and that in words.

    `cost` is the position of the cost column, whose unit may have been settled by an option.
    """

    def unit_at(position: int) -> str | None:
        return cost_unit if position == cost and cost_unit else unit_of(table, position)

    if (wanted := options.length_column) is not None:
        if wanted.lower() == "none":
            return None, {}
        (position,) = table.require({"the length": [wanted]}, f"Pick one with {option('length_column')}.")
        return _in_metres(table, position, unit if (unit := unit_at(position)) in METRES else "m", options)
    for position, name in enumerate(table.names):
        words = words_of(name)
        plain = len(words) == 1 and words[0] in LENGTH_WORDS
        if (plain or is_measure(name)) and (unit := unit_at(position)) in METRES:
            with suppress(InputError):  # nobody asked for this column, so it stays an attribute only
                return _in_metres(table, position, unit, options)
    return None, {}


def _in_metres(table: Table, position: int, unit: Any, options: ReadOptions) -> tuple[Costs, dict[str, str]]:
    advice = f"Correct it, or give {option('length_column', 'none')}."
    column = table.read([position])[position].without(NULLS)
    lengths = column.numbers(table.decimal_mark([column], options.decimal), advice)
    if (faulty := (lengths < 0) | (lengths > MAX_COST)).any():
        raise column.error(int(faulty.argmax()), f"is not a length. {advice}")
    return np.abs(lengths) * METRES[unit], {"length": f"column {column.name}, in {unit}"}
