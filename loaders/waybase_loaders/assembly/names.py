"""How tables name nodes: a name that is a 64-bit integer is the node's id, and any other is a label."""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Ids
from waybase_algorithms.errors import warn
from waybase_algorithms.graphs.model import EdgeList
from waybase_loaders.files.formulas import unguarded
from waybase_loaders.files.origin import quoted
from waybase_loaders.files.syntax.numbers import GROUPED_DIGITS, parse_id
from waybase_loaders.tables.column import Column, arrow

# Among integer names, text names take ids from here on. A number that a user types is then unlikely to be one of them.
FIRST_ID_AMONG_INTEGERS = 1_000_000_001
_LAST_ID = 2**63 - 1
_MISSING = re.compile(r"null|none|nan|n/?a|<na>|\\n|-|#[a-z/0]+[!?]?", re.I)
_NEVER_MEANT = frozenset(("NULL", "NaN", "<NA>", "\\N", "#N/A", "#REF!", "#VALUE!"))  # unlike the airport NAN
_ROUNDED = re.compile(r"[0-9](?:[.,][0-9]+)?e\+[0-9]+", re.I)
_EXPONENT = re.compile(r"-?[1-9](?:\.[0-9]*[1-9])?e\+[0-9]{2}")
_ROUNDED_DIGITS = 5  # C's %g keeps six digits and drops trailing zeros, so this many may be what rounding left
_FRACTION = re.compile(r"[+-]?[0-9]+\.[0-9]*[1-9][0-9]*")


class Naming(NamedTuple):
    node_ids: Ids
    labels: list[str | None] | None
    source: Ids
    target: Ids
    meaning: str


def name_nodes(sources: Column, targets: Column, declared: Column | None) -> Naming:
    """The nodes that edges join, and those that the input `declared` beforehand."""
    columns = [sources, targets] if declared is None else [declared, sources, targets]
    ids = [found for column in columns if (found := column.ids()) is not None]
    if len(ids) < len(columns):
        columns = with_whole_numbers(columns)
        ids = [found for column in columns if (found := column.ids()) is not None]
    if len(ids) == len(columns):
        return Naming(distinct(*ids), None, ids[-2], ids[-1], "the input's own ids")

    import pyarrow as pa

    check_names(columns)
    cells = pa.chunked_array([chunk for column in columns for chunk in column.cells.chunks], pa.string())
    cells, count = cells.cast(pa.large_string()), len(sources)
    first = len(cells) - 2 * count
    row_by_row = np.append(np.arange(first), first + np.arange(2 * count).reshape(2, count).T)
    encoded = arrow("dictionary_encode", cells.take(row_by_row).combine_chunks())
    labels = [label_in(sources, name) for name in encoded.dictionary.to_pylist()]
    if len(set(labels)) < len(labels):  # a name was written both with and without its guard
        labels = encoded.dictionary.to_pylist()
    if gap := next((label for label in labels if label in _NEVER_MEANT), None):
        warn(
            f"{sources.origin.name}: {quoted(gap)} is read as a node, which joins all the rows that have it. "
            "Remove those rows if it stands for a missing name."
        )
    own = integer_names(labels)
    label_ids = np.empty(len(labels), np.int64)
    label_ids[list(own)] = list(own.values())
    texts = [index for index in range(len(labels)) if index not in own]
    label_ids[texts] = unused_ids(len(texts), label_ids[list(own)], FIRST_ID_AMONG_INTEGERS if own else 1)
    ends = label_ids[np.array(encoded.indices, np.int64)[first:]]
    node_ids, spelled = np.unique(label_ids, return_index=True)  # `7` and `7.0` are one node
    meaning = f"labels such as {quoted(labels[texts[0]])}, given ids by Waybase"
    meaning += "; a name that is an integer is its own id" if own else ""
    return Naming(node_ids, [labels[index] for index in spelled], ends[0::2].copy(), ends[1::2].copy(), meaning)


def integer_names(labels: Sequence[str | None]) -> dict[int, int]:
    """The integer that each label spells, by the label's index. Beside `7.1`, `7.0` is a code and not the integer 7."""
    numeric = {index: label for index, label in enumerate(labels) if label and label[-1].isdigit()}
    sections = any(_FRACTION.fullmatch(label) for label in numeric.values())
    spelled = ((index, parse_id(label)) for index, label in numeric.items() if not (sections and "." in label))
    return {index: value for index, value in spelled if value is not None}


def unused_ids(count: int, used: Ids, lowest: int = 1) -> Ids:
    """Ids above all that are used, or else, if 64 bits leave no room there, in the gaps between them."""
    first = max(lowest, int(used.max(initial=0)) + 1)
    if first + count <= _LAST_ID:
        return np.arange(count) + first
    return np.setdiff1d(np.arange(count + len(used)) + FIRST_ID_AMONG_INTEGERS, used)[:count]


def renumbered(graph: EdgeList, ids: Ids) -> EdgeList:
    """The graph with new ids for its nodes, which are given in the order of its old ones."""
    if np.array_equal(ids, graph.node_ids):
        return graph

    def new_ids(old: Ids) -> Ids:
        return ids[np.searchsorted(graph.node_ids, old)]

    order = np.argsort(ids)
    return replace(
        graph,
        node_ids=ids[order],
        source=new_ids(graph.source),
        target=new_ids(graph.target),
        labels=None if graph.labels is None else [graph.labels[index] for index in order.tolist()],
        x=None if graph.x is None else graph.x[order],
        y=None if graph.y is None else graph.y[order],
        turns=graph.turns and replace(graph.turns, via=new_ids(graph.turns.via)),
    )


def with_whole_numbers(columns: list[Column]) -> list[Column]:
    """R writes 100000 as `1e+05`, which loses nothing. A spreadsheet's `1.23457E+11` has lost digits, and stays."""
    import pyarrow as pa

    def respelled(column: Column) -> Column:
        if not column.holds("e+"):
            return column
        cells, which = column.distinct()
        spelled = [_in_full(cell) for cell in cells]
        return replace(column, cells=pa.chunked_array([pa.array(spelled, pa.string()).take(which)]))

    return [respelled(column) for column in columns]


def _in_full(cell: str) -> str:
    """R uses an exponent only where that is shorter, and it keeps 15 digits."""
    if _EXPONENT.fullmatch(cell) and abs(value := Decimal(cell)) < 10**15 and value == int(value):
        digits = len(cell.partition("e")[0].replace(".", "").lstrip("-"))
        if len(cell) < len(str(int(value))) and digits < _ROUNDED_DIGITS:
            return str(int(value))
    return cell


def label_in(column: Column, cell: str) -> str:
    """The text that a cell stands for. Only files that a spreadsheet might open have guards against formulas."""
    return unguarded(cell) if column.is_text else cell


def check_storable(column: Column) -> None:
    if column.holds("\0"):
        row = next(row for row, cell in enumerate(column) if "\0" in cell)
        raise column.error(row, "holds a NUL character, which cannot be stored. Remove it.")


def check_present(column: Column) -> None:
    if (row := column.find("")) is not None:
        raise column.error(row, "is empty. Name a node, or remove the row.")
    check_storable(column)


def damage_to(name: str) -> str | None:
    """What a spreadsheet has done to a name, where that is certain whatever the other names are."""
    if _ROUNDED.fullmatch(name):
        return "is an id that was rounded. Export the column in full, as text."
    return "stands for a missing id. Name a node, or remove the row." if name in _NEVER_MEANT else None


def check_names(columns: Sequence[Column]) -> None:
    """Refuse what cannot be kept as labels, such as ids that some program has damaged."""
    for column in columns:
        check_present(column)
    # Among words, "NA" may be Namibia. Among numbers it is a gap, and must not turn every id into a label.
    damage = None
    for column in columns:
        for row, cell in enumerate(column):
            if cell.isdigit() or parse_id(cell) is not None:
                continue
            if fault := damage_to(cell):
                damage = damage or column.error(row, fault)
            elif GROUPED_DIGITS.fullmatch(cell):
                damage = damage or column.error(row, "is an id with thousands separators. Export it as plain digits.")
            elif _MISSING.fullmatch(cell):
                damage = damage or column.error(row, "stands for a missing id. Name a node, or remove the row.")
            else:
                return
    if damage is not None:
        raise damage


def distinct(*ids: Ids) -> Ids:
    """The ids in ascending order, each once. On millions of ids this is many times as fast as `np.unique`."""
    parts = [part for part in ids if part.size]
    if not parts:
        return np.empty(0, np.int64)
    lowest, highest = min(int(part.min()) for part in parts), max(int(part.max()) for part in parts)
    if lowest >= 0 and highest < 8 * sum(part.size for part in parts):
        seen = np.zeros(highest + 1, bool)
        for part in parts:
            seen[part] = True
        return np.flatnonzero(seen)
    ordered = np.concatenate(parts, axis=None)
    ordered.sort()
    return ordered[np.append(True, ordered[1:] != ordered[:-1])]


def first_repeat(ids: Ids) -> tuple[int, int] | None:
    """The positions of the earliest id that occurs again: its first use, and its second."""
    if (ids[1:] > ids[:-1]).all():
        return None
    order = np.argsort(ids, kind="stable")
    repeats = order[1:][ids[order[1:]] == ids[order[:-1]]]
    if not len(repeats):
        return None
    second = int(repeats.min())
    return int((ids == ids[second]).argmax()), second
