"""Which rows of a table become edges, and under which ids."""

import re
from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Flags, Ids, Int64s
from waybase_algorithms.errors import warn
from waybase_algorithms.option_names import option
from waybase_loaders.assembly.names import first_repeat, unused_ids, with_whole_numbers
from waybase_loaders.files.syntax.numbers import parse_id
from waybase_loaders.options import ReadOptions
from waybase_loaders.tables.column import Column
from waybase_loaders.tables.table import Table

ID_NAMES = ("edge_id", "id", "gid", "link_id", "link", "edge")
_PADDED = re.compile(r"0[0-9]{1,18}")  # edges have no labels, so 007 can only be 7


class Edges(NamedTuple):
    rows: Int64s  # ascending
    ids: Ids
    cost: Costs
    reverse_cost: Costs
    closed: int  # how many rows were left out because they run neither way
    from_column: bool
    renumbered: bool = False  # some rows did not keep their ids
    note: str = ""


def choose_id(table: Table, wanted: str | None, taken: tuple[int, int]) -> int | None:
    if wanted is None:
        position = table.find(ID_NAMES)
        return None if position in taken else position
    if wanted.lower() == "none":
        return None
    return table.require({"the edge id": [wanted]}, f"Pick one with {option('id_column')}, {_or_renumber()}")[0]


def identify_edges(
    column: Column | None, options: ReadOptions, source: Ids, target: Ids, cost: Costs, reverse_cost: Costs
) -> Edges:
    """pgRouting lets a query repeat an id, most often to list the two directions of an edge as two rows."""
    ids = None if column is None else _read_ids(column, insist=options.id_column is not None)
    present = np.isfinite(cost) | np.isfinite(reverse_cost)
    closed, notes, renumbered = int((~present).sum()), [], False
    if column is not None and ids is not None and first_repeat(ids):
        first, second = _opposite_rows(ids, source, target, present & np.isinf(reverse_cost))
        reverse_cost = reverse_cost.copy()
        reverse_cost[first], present[second] = cost[second], False
        if len(first):
            notes.append(f"pairs of rows that share an id and are the two directions of one edge: {len(first):,}")
        rows = np.flatnonzero(present)
        if repeat := first_repeat(ids[rows]):
            earlier, later = (int(rows[index]) for index in repeat)
            fault = f"is already the edge on {column.where(earlier)}."
            if column.is_text or options.turns is not None:
                raise column.error(later, f"{fault} Change it, {_or_renumber()}")
            repeats = np.delete(rows, np.unique(ids[rows], return_index=True)[1])
            ids, renumbered = ids.copy(), True
            ids[repeats] = unused_ids(len(repeats), ids)
            notes.append(f"rows that repeat an id, given new ids from {ids[repeats[0]]}: {len(repeats):,}")
            warn(f"{column.error(later, fault)} There are {notes[-1]}. The attribute {column.name} has their own.")
    rows = np.flatnonzero(present)
    kept = slice(None) if len(rows) == len(present) else rows
    edge_ids = rows + 1 if ids is None else ids[kept]
    return Edges(rows, edge_ids, cost[kept], reverse_cost[kept], closed, ids is not None, renumbered, "; ".join(notes))


def _opposite_rows(ids: Ids, source: Ids, target: Ids, one_way: Flags) -> tuple[Int64s, Int64s]:
    """The first and the second of each two one-way rows that alone have an id, and that run opposite ways."""
    order = np.argsort(ids, kind="stable")
    _, starts, counts = np.unique(ids[order], return_index=True, return_counts=True)
    first, second = order[starts[counts == 2]], order[starts[counts == 2] + 1]
    opposite = (source[first] == target[second]) & (target[first] == source[second]) & one_way[first] & one_way[second]
    return first[opposite], second[opposite]


def _read_ids(column: Column, *, insist: bool) -> Ids | None:
    """None for a column of codes such as `e12`, which cannot be ids. A few among numbers are a fault."""
    if (ids := column.ids()) is not None:
        return ids
    parsed = [int(cell) if _PADDED.fullmatch(cell) else parse_id(cell) for cell in with_whole_numbers([column])[0]]
    if parsed.count(None) == len(parsed) and not insist:
        return None
    if None in parsed:
        raise column.error(
            parsed.index(None), f"is not a whole number of at most 64 bits. Correct it, {_or_renumber()}"
        )
    return np.array(parsed, np.int64)


def _or_renumber() -> str:
    return f"or have the edges numbered from 1 with {option('id_column', 'none')}."
