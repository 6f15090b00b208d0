"""A table of turns: ours, with `edges`, `via` and `cost`, or pgRouting's, with `path` and `cost`."""

import os
import re
from dataclasses import replace
from typing import Any

import numpy as np

from waybase_algorithms.arrays import Costs
from waybase_algorithms.errors import InputError, warn
from waybase_algorithms.graphs.model import MAX_COST, EdgeList, Turns
from waybase_algorithms.option_names import option
from waybase_algorithms.units import SECONDS
from waybase_loaders.assembly.columns.costs.durations import holds_durations, read_durations
from waybase_loaders.assembly.columns.units import unit_in_header
from waybase_loaders.assembly.names import first_repeat, label_in, unused_ids, with_whole_numbers
from waybase_loaders.assembly.turns.walks import EdgeEnds, joined, ragged
from waybase_loaders.files.origin import quoted
from waybase_loaders.files.syntax.numbers import parse_integer
from waybase_loaders.files.text import TextFile
from waybase_loaders.options import ReadOptions
from waybase_loaders.results import Loaded
from waybase_loaders.tables.column import NULLS, Column
from waybase_loaders.tables.frames import frame_table, is_frame
from waybase_loaders.tables.opening import open_table
from waybase_loaders.tables.table import Table

_PATH = {"the edges": ("edges", "path")}
_PAIR = {
    "the first edge": ("from_edge", "from_edge_id", "from_link", "from_link_id", "in_edge", "ib_link_id"),
    "the second edge": ("to_edge", "to_edge_id", "to_link", "to_link_id", "out_edge", "ob_link_id"),
}
_VIA_NAMES = ("via", "via_node", "node_id", "node")
_COST_NAMES = ("cost", "turn_cost", "penalty", "to_cost", "delay")
_FORMS = 'A table of turns has the header "edges,via,cost", "from_edge,to_edge,cost" or "path,cost".'
_COST_ADVICE = "Write zero or more, or leave it empty to forbid the turn."


def with_turns(loaded: Loaded, options: ReadOptions) -> Loaded:
    """Apply the option `turns`. Its turns are added to any that the source has, and `none` drops those."""
    source: Any = options.turns
    if source is None or not isinstance(loaded.graph, EdgeList):
        return loaded
    if isinstance(source, str) and source == "none":
        understood = {name: text for name, text in loaded.understood.items() if name != "turns"}
        return Loaded(replace(loaded.graph, turns=None), understood)
    if isinstance(source, str | os.PathLike):
        file = TextFile(source, options.encoding)
        table = open_table(file, _PATH)
        return with_turn_table(loaded, table if table.has(_PATH) else open_table(file, _PAIR), options, file.path.name)
    if not is_frame(source):
        raise InputError(f"{option('turns')} takes a file or a data frame, not a {type(source).__name__}.")
    return with_turn_table(loaded, frame_table(source, "the table of turns"), options, "a table")


def holds_turns(file: TextFile) -> bool:
    return any(open_table(file, roles).has(roles) for roles in (_PATH, _PAIR))


def with_turn_table(loaded: Loaded, table: Table, options: ReadOptions, credit: str) -> Loaded:
    """`credit` names the table for the user."""
    graph = loaded.graph
    assert isinstance(graph, EdgeList)
    turns = _read_turns(table, graph, options)
    forbidden = int(np.isinf(turns.cost).sum())
    note = f"{forbidden:,} forbidden and {len(turns.ids) - forbidden:,} with a cost, from {credit}"
    notes = "; ".join(filter(None, [loaded.understood.get("turns"), note]))
    return Loaded(replace(graph, turns=joined(turns, graph.turns)), loaded.understood | {"turns": notes})


def _read_turns(table: Table, graph: EdgeList, options: ReadOptions) -> Turns:
    edges_at = table.require(_PATH if table.has(_PATH) else _PAIR, _FORMS)
    id_at, via_at, cost_at, graph_at = map(table.find, (["id"], _VIA_NAMES, _COST_NAMES, ["graph"]))
    table.ragged = True  # a forbidden turn needs no cell for its cost
    columns = table.read([*edges_at, id_at, via_at, cost_at, graph_at])
    if graph_at is not None and len(columns[graph_at].distinct()[0]) > 1:
        raise table.error("the turns belong to several graphs. Keep the rows of one.")
    if cost_at is None:
        _warn_of_unread_costs(table, set(columns))
    first, count = columns[edges_at[0]], table.row_count
    paths = _read_paths([columns[at] for at in edges_at])
    stated = [None] * count if via_at is None else _read_vias(columns[via_at].without(NULLS[:2]), graph)
    costs = np.full(count, np.inf) if cost_at is None else _read_costs(table, columns[cost_at], graph, options)

    ends, rows, vias = EdgeEnds(graph, paths), [], []
    for row, (path, via) in enumerate(zip(paths, stated, strict=True)):
        try:
            found = ends.vias(path, via)
        except InputError as fault:
            raise first.origin.error(first.row_numbers[row], str(fault)) from None
        rows += [row] * len(found)
        vias += found
    own_ids = None if id_at is None else columns[id_at].ids()
    ids = (np.arange(count) + 1 if own_ids is None or first_repeat(own_ids) else own_ids)[rows]
    second_way = np.flatnonzero(np.diff(rows) == 0) + 1
    ids[second_way] = unused_ids(len(second_way), ids)
    return Turns(ids, ragged([paths[row] for row in rows]), np.array(vias, np.int64), costs[rows])


def _warn_of_unread_costs(table: Table, used: set[int]) -> None:
    for position, name in enumerate(table.names):
        if name and position not in used and (unit_in_header(name) or re.search(r"(?i)cost|time|penal|weight", name)):
            warn(
                f"{table.origin.name}: there is no column named cost, so every turn is forbidden. "
                f"If {quoted(name)} holds their costs, rename it."
            )
            return


def _read_paths(columns: list[Column]) -> list[list[int]]:
    """A list of edges may be written as PostgreSQL, JSON, Python or NumPy write it, or with spaces."""
    paths = []
    for row, cells in enumerate(zip(*with_whole_numbers(columns), strict=True)):
        path = []
        for column, cell in zip(columns, cells, strict=True):
            words = re.split(r"[\s,;|]+", cell.removeprefix("ARRAY").strip("{}[]() ")) if len(columns) == 1 else [cell]
            ids = [edge for word in words if (edge := parse_integer(word)) is not None]
            if len(ids) < len(words) or len(ids) * len(columns) < 2:
                wanted = "two or more edge ids, such as {4,7}" if len(columns) == 1 else "an edge id"
                raise column.error(row, f"is not {wanted}. Correct it, or remove the row.")
            path += ids
        paths.append(path)
    return paths


def _read_vias(column: Column, graph: EdgeList) -> list[int | None]:
    """An integer is an id if the graph has it, since exports give ids. Anything else is a label."""
    id_of = dict(zip(graph.labels, graph.node_ids.tolist(), strict=True)) if graph.labels else {}
    vias: list[int | None] = []
    for row, cell in enumerate(with_whole_numbers([column])[0]):
        node = parse_integer(cell)
        if node is None or not _has_node(graph, node):
            node = id_of.get(label_in(column, cell), node)
        if cell and node is None:
            raise column.error(row, "is not a node of the graph. Correct it, or leave it empty.")
        vias.append(node)
    return vias


def _has_node(graph: EdgeList, node: int) -> bool:
    index = np.searchsorted(graph.node_ids, node)
    return bool(index < len(graph.node_ids) and graph.node_ids[index] == node)


def _read_costs(table: Table, written: Column, graph: EdgeList, options: ReadOptions) -> Costs:
    """In the unit of the graph's costs."""
    column = written.without(NULLS)
    decimal, unit = table.decimal_mark([column], options.decimal), unit_in_header(column.name)
    if holds_durations(column):
        costs, unit = read_durations(column, decimal, unit, _COST_ADVICE), "s"
    else:
        costs = column.numbers(decimal, _COST_ADVICE) + 0.0
    if unit in SECONDS and graph.cost_unit in SECONDS:
        costs = costs * SECONDS[unit] / SECONDS[graph.cost_unit]
    elif unit is not None and unit != graph.cost_unit and np.isfinite(costs).any():
        own = f"in {graph.cost_unit}" if graph.cost_unit else f"in an unknown unit (see {option('cost_unit')})"
        warn(f"{table.origin.name}: the turns' costs are in {unit}, and are added as they are to costs {own}.")
    if (faulty := (costs < 0) | (np.isfinite(costs) & (costs > MAX_COST))).any():
        raise column.error(int(faulty.argmax()), f"is not a cost. {_COST_ADVICE}")
    return np.where(np.isnan(costs), np.inf, costs)
