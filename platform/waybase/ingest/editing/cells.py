"""Editing a map."""

import math
from typing import Any

import numpy as np
from sqlalchemy import Connection

from waybase.ingest.editing.costs import checked_cost
from waybase.results import CellChange
from waybase.snapshots.nodes import cell_fault
from waybase.store.graphs import GraphRow, counts_of, find_graph, read_grid, set_counts, write_cell_rows
from waybase.store.indexes import list_indexes, read_arrays, write_repair
from waybase_algorithms.arrays import Ids
from waybase_algorithms.checks import is_number
from waybase_algorithms.errors import InputError
from waybase_algorithms.graphs.model import Grid
from waybase_algorithms.registry.catalogue import INDEX_KINDS
from waybase_loaders import Edits

UNBLOCKED_COST = 1.0


def edit_cells(connection: Connection, graph: GraphRow, edits: Edits) -> list[CellChange]:
    if edits.add or edits.remove or edits.close:
        raise InputError(f"The edges of the map {graph.name!r} follow from its cells. Block or unblock cells instead.")
    grid = read_grid(connection, graph)
    before = grid.cells.copy()
    named: dict[tuple[int, int], Any] = {}
    changes: list[tuple[Any, Any]] = [*((cell, math.inf) for cell in edits.block), *edits.costs.items()]
    for cell, cost in [*changes, *((cell, None) for cell in edits.unblock)]:
        x, y = _checked_cell(graph, cell)
        if named.setdefault((x, y), cost) != cost:
            raise InputError(f"The edit changes the cell {x},{y} in two ways.")
        if cost is not None:
            grid.cells[y, x] = checked_cost(cost, f"the cell {x},{y}")
        elif math.isinf(before[y, x]):
            grid.cells[y, x] = UNBLOCKED_COST
    changed = np.flatnonzero(grid.cells != before)
    if len(changed):
        write_cell_rows(connection, graph.id, grid, np.unique(changed // graph.width))
        set_counts(connection, graph.id, *counts_of(grid))
        _repair_indexes(connection, graph, grid, changed)
    described = zip(changed.tolist(), before.flat[changed].tolist(), grid.cells.flat[changed].tolist(), strict=True)
    return [CellChange(x=at % graph.width, y=at // graph.width, old_cost=old, cost=new) for at, old, new in described]


def _checked_cell(graph: GraphRow, cell: Any) -> tuple[int, int]:
    if not (isinstance(cell, tuple | list | np.ndarray) and len(cell) == 2 and all(map(is_number, cell))):
        raise InputError(f"On the map {graph.name!r} an edit names cells as (x, y), not as {cell!r}.")
    if fault := cell_fault(cell[0], cell[1], graph.width, graph.height):
        raise InputError(f"The cell {cell[0]:g},{cell[1]:g} {fault} of the map {graph.name!r}.")
    return int(cell[0]), int(cell[1])


def _repair_indexes(connection: Connection, graph: GraphRow, grid: Grid, changed: Ids) -> None:
    """`graph` is the row from before the edit: only what was fresh then can be repaired."""
    for index in list_indexes(connection, graph.id):
        kind = INDEX_KINDS[index.kind]
        # A repair rewrites chunks in place, so an index in another format goes stale instead.
        if index.revision == graph.revision and index.format == kind.format and (repair := kind.repair):
            before = read_arrays(connection, index)
            after = {name: array.copy() for name, array in before.items()}
            repair(after, grid, changed)
            write_repair(connection, index, before, after, find_graph(connection, graph.name).revision)
