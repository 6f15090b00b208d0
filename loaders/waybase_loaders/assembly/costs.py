"""The cost of each row of a table in each direction, including pgRouting's form with `reverse_cost`."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Ids
from waybase_algorithms.errors import warn
from waybase_algorithms.graphs.model import MAX_COST
from waybase_algorithms.option_names import option
from waybase_loaders.assembly.columns.costs.choice import CostColumns
from waybase_loaders.assembly.columns.costs.reader import CostReader
from waybase_loaders.assembly.columns.directions import (
    BACKWARD,
    BOTH,
    FORWARD,
    Ways,
    has_opposite,
    read_ways,
    warn_of_opposite_rows,
)
from waybase_loaders.assembly.columns.ends import osmnx_ends
from waybase_loaders.files.origin import quoted
from waybase_loaders.files.syntax.numbers import cost_fault
from waybase_loaders.options import ReadOptions
from waybase_loaders.tables.column import Column
from waybase_loaders.tables.table import Table, column_key


class EdgeCosts(NamedTuple):
    cost: Costs  # for each row; inf where that direction is closed
    reverse_cost: Costs
    directed: bool
    unit: str | None
    understood: dict[str, str]
    missing: int = 0  # how many rows lack a cost, if the options allow that


def read_costs(
    table: Table,
    chosen: CostColumns,
    options: ReadOptions,
    *,
    two_way: bool = False,
    ends: tuple[Ids, Ids] | None = None,
    name_edge: Callable[[int], str] | None = None,
) -> EdgeCosts:
    """With `two_way`, an edge runs both ways unless its row or an option says otherwise, as a drawn line does.

    `ends` are the rows' nodes, if they name any. `name_edge` describes a row's edge for a message.
    """
    reader, count = CostReader(table, chosen, options, name_edge), table.row_count
    unstated = BOTH if two_way and not options.directed else FORWARD
    column = None if chosen.direction is None else reader.columns[chosen.direction]
    heeded = column is not None and (not chosen.signs_decide or column_key(column.name) == "directed")
    ways = _read_direction(table, column, options, unstated, ends) if column is not None and heeded else None
    ahead, back = np.ones((2, count), bool)
    if ways is not None and not chosen.signs_decide:
        ahead, back = ((ways.ways == way) | (ways.ways == BOTH) for way in (FORWARD, BACKWARD))
    both_ways = options.undirected
    if chosen.backward is not None:
        cost, reverse_cost = reader.each_way(ahead, back)
        names = " and ".join(reader.columns[at].name for at in (chosen.forward, chosen.backward) if at is not None)
        direction = f"from {names}; a negative value closes that direction"
        if ways is not None and not chosen.signs_decide:
            direction = f"{ways.meaning}, with costs {direction}"
        elif column is not None and not heeded and not options.undirected:
            _warn_of_contradiction(column, cost, reverse_cost)
    elif ways is not None:
        cost, reverse_cost = np.where([ahead, back], reader.measured(ahead | back), np.inf)
        direction = ways.meaning
    else:
        cost, reverse_cost = reader.measured(ahead), np.full(count, np.inf)
        direction = f"every edge runs one way ({option('undirected', True)} for both ways)"
        if two_way and not (options.directed or options.undirected):
            both_ways = True
            if ends is not None:
                warn_of_opposite_rows(table.origin, *ends)

    symmetric = ways is not None and count > 0 and (ways.ways == BOTH).all() and (cost == reverse_cost).all()
    if both_ways or symmetric:
        cost = reverse_cost = np.minimum(cost, reverse_cost)
        lowered = chosen.backward is not None and not symmetric
        direction = "every edge runs both ways" + (", at the lower cost of its open directions" if lowered else "")
    understood = {"direction": direction, "cost": reader.describe()}
    return EdgeCosts(
        cost, reverse_cost, not (both_ways or symmetric), reader.unit, understood, int(reader.missing.sum())
    )


def plain_costs(column: Column, decimal: str, advice: str) -> Costs:
    """A column in which every cell is a cost."""
    values = column.numbers(decimal, advice) + 0.0  # turns -0 into 0
    if (faulty := ~((values >= 0) & (values <= MAX_COST))).any():
        row = int(faulty.argmax())
        raise column.error(row, f"{cost_fault(values[row]) if column[row] else 'is missing'}. {advice}")
    return values


def _read_direction(
    table: Table, column: Column, options: ReadOptions, unstated: int, ends: tuple[Ids, Ids] | None
) -> Ways:
    ways = read_ways(table, column, options, unstated)
    if ends is not None and not options.direction_column and _lists_each_way(column, ways.ways, *ends):
        meaning = f"every row runs one way, since the rows that column {column.name} calls backward reverse others"
        return Ways(np.full(len(column), FORWARD), f"{meaning} ({option('direction_column', column.name)} obeys it)")
    by_osmnx = table.has({"": ["reversed"]}) or table.has({name: [name] for name in ("u", "v", "key")})
    if ends is None or not by_osmnx or column_key(column.name) != "oneway" or options.direction_column:
        return ways
    if osmnx_ends(table):
        return ways
    # A directed graph of OSMnx's lists both directions of a street, each marked as not one-way.
    streets = (ways.ways == BOTH) & (ends[0] != ends[1])
    alone = streets & ~has_opposite(*ends)
    if table.has({"": ["key"]}) and 2 * alone.sum() > streets.sum():
        if (ways.ways != BOTH).any() and not options.undirected:
            warn(
                f"{table.origin.name}: this looks like an undirected graph of OSMnx's without its columns from and to. "
                f"One-way streets are taken to run as their rows do, which OSMnx does not promise. "
                f"Keep those columns, or confirm it with {option('direction_column', column.name)}."
            )
        return ways
    if alone.any() and not (options.directed or options.undirected):
        row = int(alone.argmax())
        warn(
            f"{table.origin.name} {column.where(row)}: {column.name} is {quoted(column[row])}, and no row runs the "
            f"opposite way. Each row is read as one direction, as OSMnx lists them. "
            f"Give {option('direction_column', column.name)} if such rows run both ways, or {option('directed', True)}."
        )
    return Ways(np.full(len(alone), FORWARD), "every row runs one way, since OSMnx lists each direction of a street")


def _lists_each_way(column: Column, ways: Ids, source: Ids, target: Ids) -> bool:
    """In `1,2,forward` and `2,1,backward` the words describe the rows. Obeyed, both rows would run from 1 to 2."""
    ahead, back = ways == FORWARD, ways == BACKWARD
    if "oneway" in column_key(column.name) or not back.any() or not (ahead | back).all():
        return False
    nodes, ends = np.unique(np.concatenate([source, target]), return_inverse=True)
    start, end = ends.reshape(2, -1)
    return bool(np.isin((end * len(nodes) + start)[back], (start * len(nodes) + end)[ahead]).mean() > 0.5)


def _warn_of_contradiction(column: Column, cost: Costs, reverse_cost: Costs) -> None:
    one_way = column.coded({"yes": 1, "true": 1, "t": 1, "y": 1, "1": 1, "-1": 1, "ft": 1, "tf": 1}, 0) == 1
    if (wrong := one_way & np.isfinite(cost) & np.isfinite(reverse_cost)).any():
        row = int(wrong.argmax())
        warn(
            f"{column.origin.name} {column.where(row)}: {column.name} is {quoted(column[row])}, yet the costs leave "
            f"both directions open. The costs are followed. Give {option('direction_column', column.name)} to "
            f"close one, or {option('direction_column', 'none')}."
        )
