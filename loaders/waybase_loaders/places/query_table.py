"""A table with one query a row. Its two ends are given by id, by label, by position, or by both."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs
from waybase_algorithms.option_names import option
from waybase_loaders.assembly.columns.ends import end_roles, find_ends
from waybase_loaders.assembly.points import END_POINTS
from waybase_loaders.files.syntax.numbers import last_place, plain_spelling
from waybase_loaders.files.text import TextFile
from waybase_loaders.options import ReadOptions
from waybase_loaders.places.positions import (
    SOURCE_WORDS,
    TARGET_WORDS,
    Axes,
    axis_pairs,
    read_names,
    read_places,
    warn_of_skipped_positions,
)
from waybase_loaders.results import NodeName, Queries
from waybase_loaders.tables.column import Column
from waybase_loaders.tables.opening import open_table
from waybase_loaders.tables.table import Table

_COST_NAMES = ("expected_cost", "expected", "cost", "agg_cost", "distance", "length")
_ADVICE = "Write the expected cost, inf for no path, or nothing."
_SUMMING_ERROR = 1e-9  # relative: another program may have added the same costs in another order


class _End(NamedTuple):
    name: int | None
    axes: Axes | None


def read(file: TextFile, options: ReadOptions) -> Queries:
    """The options `source_column` and `target_column` each name a column of nodes, or two columns as `x,y`."""
    stated = options.source_column, options.target_column
    table = _open(file, [text for text in stated if text is not None])
    advice = (
        'Queries are a .scen file, or a table with the header "source,target" or "x1,y1,x2,y2". '
        f"Name other columns with {option('source_column')} and {option('target_column')}, as ID or as X,Y."
    )
    usual = _usual_ends(table) if None in stated else (_End(None, None),) * 2
    ends = [end if text is None else _stated_end(table, text, advice) for end, text in zip(usual, stated, strict=True)]
    if _End(None, None) in ends:
        raise table.error(f"no column for the source or the target among {table.listing()}. {advice}")
    used = [at for end in ends for at in (end.name, *(end.axes or ())) if at is not None]
    cost_at = table.find(_COST_NAMES)
    columns = table.read([*used, cost_at])
    if not (count := table.row_count):
        raise table.error("there are no rows below the header.")
    if stated == (None, None) and not all(end.axes for end in ends):
        warn_of_skipped_positions(table, [*used, cost_at], advice)

    numeric = [columns[at] for end in ends for at in end.axes or ()] + ([] if cost_at is None else [columns[cost_at]])
    decimal = table.decimal_mark(numeric, options.decimal)
    sources, targets = (_read_end(table, end, options.crs, decimal) for end in ends)
    expected, tolerance = np.full(count, np.nan), np.zeros(count)
    if cost_at is not None:
        expected, tolerance = _read_expected(columns[cost_at], decimal)
    return Queries(sources, targets, expected, tolerance, list(columns[used[0]].row_numbers))


def _open(file: TextFile, stated: Sequence[str]) -> Table:
    if stated:
        return open_table(file, {text: [text, text.partition(",")[0]] for text in stated})
    usual = end_roles(ReadOptions(), described=True)
    table = open_table(file, usual, ("source", "target", "cost"))
    if not table.has(usual) and (placed := open_table(file, END_POINTS)).has(END_POINTS):
        return placed
    return table


def _stated_end(table: Table, text: str, advice: str) -> _End:
    if "," in text and not table.has({"": [text]}):
        x, _, y = text.partition(",")
        return _End(None, Axes(*table.require({"x": [x], "y": [y]}, advice)))
    return _End(table.require({"the node": [text]}, advice)[0], None)


def _usual_ends(table: Table) -> tuple[_End, ...]:
    names = find_ends(table, ReadOptions(), described=True) or (None, None)
    roles, pairs = list(END_POINTS.items()), axis_pairs(table)
    ends = []
    for name, own, words in zip(names, (roles[:2], roles[2:]), (SOURCE_WORDS, TARGET_WORDS), strict=True):
        described = [axes for shared, axes in pairs.items() if shared & words]
        axes = Axes(*table.require(dict(own), "")) if table.has(dict(own)) else None
        ends.append(_End(name, axes or (described[0] if len(described) == 1 else None)))
    return tuple(ends)


def _read_end(table: Table, end: _End, crs: str | None, decimal: str) -> list[NodeName]:
    if end.axes is None and end.name is not None:
        return list(read_names(table.read([end.name])[end.name]))
    return list(read_places(table, end.name, end.axes, crs, decimal))


def _read_expected(column: Column, decimal: str) -> tuple[Costs, Costs]:
    expected = column.numbers(decimal, _ADVICE)
    if (expected < 0).any():
        raise column.error(int((expected < 0).argmax()), f"is negative. {_ADVICE}")
    unit = np.array([last_place(plain_spelling(cell, decimal) or "0") for cell in column])
    stated = np.isfinite(expected)
    return expected, np.where(stated, unit / 2 + np.where(stated, expected, 0) * _SUMMING_ERROR, 0)
