"""The two abstract graphs, and their repair.

A line is a row in one abstraction and a column in the other. A run is known by its line and its number within that
line, so an edit changes nothing outside its own line and the two beside it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from waybase_algorithms.arrays import Costs, Ids, Int64s, NamedArrays
from waybase_algorithms.graphs.model import Grid
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import inline, kernel
from waybase_algorithms.parallel import Progress
from waybase_algorithms.stored import StoredIndex

MAX_LINE = 2**16 - 1
BEFORE, AFTER = 0, 1
FIRST, STOP = 0, 1


class Abstraction(NamedTuple):
    """One abstract graph. Unused entries are zero, so a repaired abstraction equals a new one byte for byte."""

    run: NDArray[np.uint16]  # [line, cell]
    touches: NDArray[np.uint16]  # [line, run, (BEFORE, AFTER), (FIRST, STOP)]: a range of runs in the line on that side
    cost: Costs  # [line, run + adjacent run in the next line]; edges never cross, so that sum is unique


def abstraction_in(arrays: NamedArrays, lines: str) -> Abstraction:
    """The abstraction whose lines are the `rows` or the `columns`."""
    return Abstraction(arrays[f"{lines}.run"], arrays[f"{lines}.touches"], arrays[f"{lines}.cost"])


@inline
def _number_runs(abstraction: Abstraction, cells: Costs, line: int) -> None:
    runs, was_open = 0, False
    for cell in range(cells.shape[1]):
        is_open = cells[line, cell] < np.inf
        runs += is_open and not was_open
        abstraction.run[line, cell] = runs - 1 if is_open else 0
        was_open = is_open


@inline
def _join_lines(abstraction: Abstraction, cells: Costs, line: int) -> None:
    """Make the edges between a line and the one after it. Each takes the cost of the cheapest move that it merges."""
    run, touches, cost = abstraction
    for number in range(touches.shape[1]):
        for end in (FIRST, STOP):
            touches[line, number, AFTER, end] = touches[line + 1, number, BEFORE, end] = 0
    for edge in range(cost.shape[1]):
        cost[line, edge] = 0.0
    for cell in range(cells.shape[1]):
        move = (cells[line, cell] + cells[line + 1, cell]) / 2
        if move == np.inf:
            continue
        here, there = np.int64(run[line, cell]), np.int64(run[line + 1, cell])
        if touches[line, here, AFTER, STOP] > there:
            cost[line, here + there] = min(cost[line, here + there], move)
            continue
        if touches[line, here, AFTER, STOP] == 0:
            touches[line, here, AFTER, FIRST] = there
        if touches[line + 1, there, BEFORE, STOP] == 0:
            touches[line + 1, there, BEFORE, FIRST] = here
        touches[line, here, AFTER, STOP], touches[line + 1, there, BEFORE, STOP] = there + 1, here + 1
        cost[line, here + there] = move


@kernel
def _abstract_lines(abstraction: Abstraction, cells: Costs, lines: Int64s) -> None:
    """Recompute these lines, given in ascending order with any repeats, and their edges to either side."""
    numbered = joined = -1
    for line in lines:
        if line > numbered:
            _number_runs(abstraction, cells, line)
        numbered = line
    for line in lines:
        for before in range(max(joined + 1, line - 1), min(line + 1, len(cells) - 1)):
            _join_lines(abstraction, cells, before)
        joined = line


def needs_a_map_with_four_moves(search_graph: SearchGraph) -> str | None:
    if search_graph.moves != 4:
        return "it needs a map with 4 moves"
    if max(search_graph.cells.shape) > MAX_LINE:
        return f"it needs a map of at most {MAX_LINE:,} cells each way"
    return None


def build_additive(search_graph: SearchGraph, progress: Progress) -> StoredIndex:
    arrays: NamedArrays = {}
    for done, (lines, cells) in enumerate((("rows", search_graph.cells), ("columns", search_graph.cells.T)), start=1):
        count, length = cells.shape
        arrays[f"{lines}.run"] = np.zeros((count, length), np.uint16)
        arrays[f"{lines}.touches"] = np.zeros((count, length // 2 + 1, 2, 2), np.uint16)
        arrays[f"{lines}.cost"] = np.zeros((count, length))
        _abstract_lines(abstraction_in(arrays, lines), cells, np.arange(count))
        progress("Merging runs of cells", done, 2)
    return StoredIndex(arrays=arrays)


def repair_additive(arrays: NamedArrays, grid: Grid, changed: Ids) -> None:
    """Recompute the row and the column of each cell that changed."""
    rows, columns = np.divmod(changed, grid.cells.shape[1])
    _abstract_lines(abstraction_in(arrays, "rows"), grid.cells, np.sort(rows))
    _abstract_lines(abstraction_in(arrays, "columns"), grid.cells.T, np.sort(columns))
