"""Distances in the two abstractions, from searches that start at the goal and resume when an estimate is needed.

The paper's three forms give the same values. The full form (PDB) searches all of each abstraction at once. The partial
form (PPDB) pauses as soon as it can. The guided form (IDPDB) pauses too, and is an A* search towards the start.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Int32s, Int64s, NamedArrays
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.grids.additive.abstraction import AFTER, BEFORE, FIRST, STOP, Abstraction, abstraction_in
from waybase_algorithms.jit.compiler import implements, inline, kernel
from waybase_algorithms.search.loop import begin, relax, settle_next
from waybase_algorithms.search.policies import begin_query, estimate, take_expansions
from waybase_algorithms.search.state.workspace import (
    CLOSED,
    NO_ARC,
    NO_NODE,
    Workspace,
    aligned_zeros,
    distance_to,
    is_reached,
    new_workspace,
)

GUIDED, PARTIAL, FULL = range(3)
COST_VARIES = -1.0


class Numbering(NamedTuple):
    """A node of an abstract search is `run << line_bits | line`, which keeps the records in use close together."""

    line_bits: int


class AbstractSearch(NamedTuple):
    abstraction: Abstraction
    numbering: Numbering
    edge_cost: float  # the same for all edges, which saves reading it; or COST_VARIES
    work: Workspace  # its weight is the least cost between adjacent lines, or 0 for Dijkstra's algorithm
    start_line: Int64s  # one number


class Additive(NamedTuple):
    rows: AbstractSearch
    columns: AbstractSearch
    cells: Int32s  # [node, (x, y)]
    form: int


def additive_heuristic(search_graph: SearchGraph, index: NamedArrays, form: int) -> Additive:
    cheapest = search_graph.geometry.unit_cost
    edge_cost = cheapest if search_graph.forward.cost.max(initial=0) <= cheapest else COST_VARIES

    def search_in(abstraction: Abstraction) -> AbstractSearch:
        lines, max_runs = abstraction.touches.shape[:2]
        line_bits = (lines - 1).bit_length()
        work = new_workspace(
            max_runs << line_bits,
            buckets_per_cost=search_graph.buckets_per_cost,
            weight=cheapest if form == GUIDED else 0.0,
            reopens=False,
        )
        return AbstractSearch(abstraction, Numbering(line_bits), edge_cost, work, aligned_zeros(1, np.dtype("i8")))

    rows, columns = (search_in(abstraction_in(index, lines)) for lines in ("rows", "columns"))
    return Additive(rows, columns, search_graph.geometry.cells, form)


@inline
def _line_of(numbering: Numbering, node: int) -> int:
    return node & ((1 << numbering.line_bits) - 1)


@inline
def _node_of(numbering: Numbering, line: int, run: int) -> int:
    return run << numbering.line_bits | line


@implements(estimate, Numbering)
def _lines_apart(numbering: Numbering, node: int, line: int) -> float:
    return float(abs(_line_of(numbering, node) - line))


@inline
def _is_dead_end(abstraction: Abstraction, line: int, run: int) -> bool:
    touches = abstraction.touches
    before = touches[line, run, BEFORE, STOP] - touches[line, run, BEFORE, FIRST]
    return before + touches[line, run, AFTER, STOP] - touches[line, run, AFTER, FIRST] == 1


@inline
def _reach_run(search: AbstractSearch, line: int, run: int, g: float) -> None:
    """Relax a run. One with a single neighbour has its final distance at once, so it is closed without being queued."""
    work, node = search.work, _node_of(search.numbering, line, run)
    if is_reached(work, node) or not _is_dead_end(search.abstraction, line, run):
        relax(work, search.numbering, node, g, NO_ARC, search.start_line[0])
    else:
        record = work.nodes[node]
        record.stamp, record.slot, record.g = work.state[0].stamp, CLOSED, g


@inline
def _expand_run(search: AbstractSearch, node: int) -> None:
    (_, touches, costs), g = search.abstraction, search.work.nodes[node].g
    line, run = _line_of(search.numbering, node), node >> search.numbering.line_bits
    for side in (BEFORE, AFTER):
        for other in range(np.int64(touches[line, run, side, FIRST]), np.int64(touches[line, run, side, STOP])):
            cost = costs[line + side - 1, run + other] if search.edge_cost == COST_VARIES else search.edge_cost
            _reach_run(search, line + 2 * side - 1, other, g + cost)


@inline
def _is_closed(work: Workspace, node: int) -> bool:
    return is_reached(work, node) and work.nodes[node].slot == CLOSED


@kernel
def _resume(search: AbstractSearch, wanted: int) -> None:
    """Expand runs until `wanted` is closed or none is left."""
    while search.work.state[0].size > 0 and (wanted == NO_NODE or not _is_closed(search.work, wanted)):
        _expand_run(search, settle_next(search.work))


@inline
def _distance(search: AbstractSearch, line: int, cell: int) -> float:
    node = _node_of(search.numbering, line, search.abstraction.run[line, cell])
    if not _is_closed(search.work, node):
        _resume(search, node)
    return distance_to(search.work, node)


@kernel
def _restart(search: AbstractSearch, start_line: int, goal_line: int, goal_cell: int, form: int) -> None:
    search.start_line[0] = start_line
    begin(search.work)
    goal = _node_of(search.numbering, goal_line, search.abstraction.run[goal_line, goal_cell])
    relax(search.work, search.numbering, goal, 0.0, NO_ARC, start_line)
    if form == FULL:
        _resume(search, NO_NODE)


@implements(begin_query, Additive)
def _start_at_the_goal(heuristic: Additive, source: int, goal: int) -> None:
    cells = heuristic.cells
    _restart(heuristic.rows, cells[source, 1], cells[goal, 1], cells[goal, 0], heuristic.form)
    _restart(heuristic.columns, cells[source, 0], cells[goal, 0], cells[goal, 1], heuristic.form)


@implements(estimate, Additive)
def _add_distances(heuristic: Additive, node: int, goal: int) -> float:
    x, y = heuristic.cells[node, 0], heuristic.cells[node, 1]
    return _distance(heuristic.rows, y, x) + _distance(heuristic.columns, x, y)


@implements(take_expansions, Additive)
def _take_abstract_expansions(heuristic: Additive) -> int:
    rows, columns = heuristic.rows.work.state[0], heuristic.columns.work.state[0]
    count = rows.expanded + columns.expanded
    rows.expanded = columns.expanded = 0
    return count
