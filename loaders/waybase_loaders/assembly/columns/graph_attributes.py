"""What the edge attributes of GraphML, NetworkX and igraph say of costs and directions."""

from datetime import timedelta
from itertools import islice
from typing import Any

import numpy as np

from waybase_algorithms.arrays import Flags
from waybase_algorithms.errors import warn
from waybase_algorithms.graphs.model import EdgeList
from waybase_algorithms.option_names import option
from waybase_loaders.assembly.columns.costs.choice import COST_NAMES
from waybase_loaders.assembly.columns.directions import (
    BACKWARD,
    BOTH,
    FORWARD,
    UNKNOWN,
    WAYS,
    has_opposite,
    settled_direction,
)
from waybase_loaders.assembly.columns.edge_ids import ID_NAMES
from waybase_loaders.files.origin import Origin, quoted
from waybase_loaders.files.syntax.numbers import plain_spelling
from waybase_loaders.options import ReadOptions
from waybase_loaders.tables.table import Table, column_key

_NOT_MEASURES = frozenset(map(column_key, (*ID_NAMES, "key", "osmid", "source", "target", "from", "to", "u", "v")))
_VALUES_TRIED = 100


def warn_of_unused_numbers(origin: Origin, attributes: dict[str, Any]) -> None:
    """For a graph whose edges will cost 1 because no attribute has a usual name for a cost."""
    names = [name for name, values in attributes.items() if column_key(name) not in _NOT_MEASURES and _numeric(values)]
    if names:
        warn(
            f"{origin.name}: every edge costs 1, although there are numbers in {', '.join(map(quoted, names[:5]))}. "
            f"Give {option('cost', names[0])} to use them, or {option('cost', '1')} to count edges."
        )


def _numeric(values: Any) -> bool:
    present = [*islice((value for value in values if not _is_absent(value)), _VALUES_TRIED)]
    return any(
        isinstance(value, timedelta | np.timedelta64) or any(plain_spelling(str(value), mark) for mark in ".,")
        for value in present
    )


def _is_absent(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value)


def default_weights(edges: Table, columns: dict[str, Any], options: ReadOptions) -> tuple[dict[str, Any], int]:
    """NetworkX gives 1 to an edge that has no `weight`. Give the columns with that filled in, and how many lacked it.

    No other attribute has such a convention: a road with no length is not 1 m long.
    """
    position = edges.find(COST_NAMES if options.cost is None else [options.cost])
    if position is None or column_key(name := edges.names[position]) != "weight" or options.skip_missing_costs:
        return columns, 0
    if not (absent := sum(map(_is_absent, columns[name]))):
        return columns, 0
    if options.cost is None:
        warn(
            f"{edges.origin.name}: {absent:,} of the {edges.row_count:,} edges have no {name}, and cost 1. Give "
            f"{option('cost', name)} if that is meant, or {option('skip_missing_costs', True)} to leave them out."
        )
    filler = "1" if any(isinstance(value, str) for value in columns[name]) else 1
    return columns | {name: [filler if _is_absent(value) else value for value in columns[name]]}, absent


def warn_of_overruled_directions(edges: Table, graph: EdgeList, one_way: Flags) -> None:
    """The graph's structure gives the directions. `one_way` is what it says of each row of `edges`."""
    marked = edges.find(["oneway", "is_oneway"])
    position = settled_direction(edges) if marked is None else marked
    if position is None or len(graph.source) != len(one_way):
        return
    column = edges.read([position])[position]
    ways = column.coded(WAYS | {"": UNKNOWN}, UNKNOWN)
    opened = ~one_way & ((ways == FORWARD) | (ways == BACKWARD))
    closed = one_way & (ways == BOTH) & np.isinf(graph.reverse_cost) & (graph.source != graph.target)
    alone = ~has_opposite(graph.source, graph.target)
    closed &= alone
    turned = one_way & (ways == BACKWARD) & alone & np.isfinite(graph.cost) & (marked is None)
    follow = f"Give {option('direction_column', column.name)} to follow it"
    if opened.any():
        warn(
            f"{edges.origin.name}: the edges are undirected, so the {opened.sum():,} that {column.name} marks as "
            f"one-way run both ways. {follow}, or {option('undirected', True)}."
        )
    elif closed.any():
        warn(
            f"{edges.origin.name}: the edges are directed, so {closed.sum():,} that {column.name} marks as two-way "
            f"have no way back. {follow}, or {option('directed', True)}."
        )
    elif turned.any():
        warn(
            f"{edges.origin.name}: the edges are directed, so {turned.sum():,} that {column.name} marks as backward "
            f"run forward. {follow}, or {option('directed', True)}."
        )
