"""A table with one query a row, or one node. Nodes are given by id, by label or as points."""

import numpy as np

from waybase_algorithms.arrays import Costs
from waybase_loaders.assembly.columns.ends import SOURCE_NAMES, TARGET_NAMES
from waybase_loaders.assembly.names import check_present, label_in
from waybase_loaders.assembly.nodes import NODE_KEY
from waybase_loaders.assembly.points import AXES, END_POINTS
from waybase_loaders.files.numbers import last_place, plain_spelling
from waybase_loaders.files.text import TextFile
from waybase_loaders.results import NodeName, Queries
from waybase_loaders.tables.column import Column
from waybase_loaders.tables.delimited import DelimitedTable
from waybase_loaders.tables.opening import open_table

_NAMED = {"the source": SOURCE_NAMES, "the target": TARGET_NAMES}
_NODE = {"the node": (*NODE_KEY["the node"], "source", "target")}
_COST_NAMES = ("expected_cost", "expected", "cost", "agg_cost", "distance", "length")
_HEADER_ADVICE = 'Queries are a .scen file, or a table with the header "source,target" or "x1,y1,x2,y2".'
_ADVICE = "Write the expected cost, inf for no path, or nothing."
_SUMMING_ERROR = 1e-9  # relative: another program may have added the same costs in another order


def read(file: TextFile, decimal: str | None) -> Queries:
    table = open_table(file, _NAMED, ("source", "target", "cost"))
    if not table.has(_NAMED) and (placed := open_table(file, END_POINTS)).has(END_POINTS):
        table = placed
    by_points = not table.has(_NAMED) and table.has(END_POINTS)
    ends_at = table.require(END_POINTS if by_points else _NAMED, _HEADER_ADVICE)
    cost_at = table.find(_COST_NAMES)
    columns = table.read([*ends_at, cost_at])
    ends, costs = [columns[at] for at in ends_at], [] if cost_at is None else [columns[cost_at]]
    count = len(ends[0])
    if not count:
        raise table.error("there are no rows below the header.")

    decimal = table.decimal_mark(ends + costs if by_points else costs, decimal)
    sources, targets = (_points(ends[:2], decimal), _points(ends[2:], decimal)) if by_points else map(_names, ends)
    expected, tolerance = _read_expected(costs[0], decimal) if costs else (np.full(count, np.nan), np.zeros(count))
    return Queries(sources, targets, expected, tolerance, list(ends[0].places))


def read_node_list(file: TextFile, decimal: str | None) -> list[NodeName]:
    for roles in (_NODE, AXES):
        table = open_table(file, roles)
        # In a bare list, a word such as "name" is a header only at the top.
        if table.has(roles) and (len(table.names) > 1 or not table.is_text or table.header == file.first_line()[0]):
            break
    else:
        if not table.is_text:
            raise table.error(f"no column for the node among {table.listing()}. Name one id or label, or two x and y.")
        roles, table = _NODE, DelimitedTable(file, ["node"], "\t", first_row=1)
    positions = table.require(roles, "")
    columns = list(map(table.read(positions).__getitem__, positions))
    if not len(columns[0]):
        raise table.error("there are no nodes.")
    return _names(columns[0]) if roles is _NODE else _points(columns, table.decimal_mark(columns, decimal))


def _names(column: Column) -> list[NodeName]:
    """Ids are respelled as the graph's reader understands them, so that a data frame's `7.0` finds the node 7."""
    check_present(column)
    ids = column.ids()
    return [label_in(column, cell) for cell in column] if ids is None else [str(node) for node in ids.tolist()]


def _points(columns: list[Column], decimal: str) -> list[NodeName]:
    axes = [column.numbers(decimal, "Correct it.") for column in columns]
    for column, values in zip(columns, axes, strict=True):
        if not (finite := np.isfinite(values)).all():
            raise column.error(int(finite.argmin()), "is not a coordinate. Correct it, or remove the row.")
    x, y = ([int(value) if value.is_integer() else value for value in values.tolist()] for values in axes)
    return list(zip(x, y, strict=True))


def _read_expected(column: Column, decimal: str) -> tuple[Costs, Costs]:
    expected = column.numbers(decimal, _ADVICE)
    if (expected < 0).any():
        raise column.error(int((expected < 0).argmax()), f"is negative. {_ADVICE}")
    place = np.array([last_place(plain_spelling(cell, decimal) or "0") for cell in column])
    stated = np.isfinite(expected)
    return expected, np.where(stated, place / 2 + np.where(stated, expected, 0) * _SUMMING_ERROR, 0)
