"""Label the nodes from the top down: merge the upper neighbours' labels, and prune hubs that a higher hub covers."""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Int32s, Int64s, NamedArrays
from waybase_algorithms.errors import InputError, NotApplicable
from waybase_algorithms.hierarchies.ch.upward_graph import DOWN, UP, UpwardGraph, upward_graph
from waybase_algorithms.jit.compiler import inline, kernel
from waybase_algorithms.option_names import option
from waybase_algorithms.parallel import Progress

MAX_ENTRIES = 300_000_000  # 3.6 GB
NODES_AT_ONCE = 1024


class OverBudget(InputError, NotApplicable):
    """An `InputError` if the user set the budget. To `build auto` it means that labels do not suit the graph."""


class LabelRows(NamedTuple):
    """The labels so far. A rank's is row `rank × directions + direction`; a symmetric graph has one direction."""

    directions: int
    first: Int64s
    hub: Int32s  # ranks, ascending in each row; the last is the node itself
    cost: Costs


class Candidates(NamedTuple):
    hub: Int32s  # two lists to merge back and forth between
    cost: Costs
    kept: Costs  # for each hub that the label has so far, its cost; else inf
    stretch: float  # 1 plus the relative rounding error that a covering hub is allowed


@inline
def _merge(rows: LabelRows, row: int, extra: float, work: Candidates, side: int, count: int) -> int:
    """Merge a row, with `extra` added to its costs, and one candidate list into the other. Return the new length."""
    ours, theirs, size = 0, rows.first[row], 0
    while theirs < rows.first[row + 1]:
        their_hub = rows.hub[theirs]
        our_hub = work.hub[side, ours] if ours < count else len(work.kept)
        our_cost = work.cost[side, ours] if our_hub <= their_hub else np.inf
        their_cost = rows.cost[theirs] + extra if their_hub <= our_hub else np.inf
        work.hub[1 - side, size], work.cost[1 - side, size] = min(our_hub, their_hub), min(our_cost, their_cost)
        ours, theirs, size = ours + (our_hub <= their_hub), theirs + (their_hub <= our_hub), size + 1
    for rest in range(ours, count):
        work.hub[1 - side, size], work.cost[1 - side, size] = work.hub[side, rest], work.cost[side, rest]
        size += 1
    return size


@inline
def _is_covered(rows: LabelRows, opposite_row: int, cost: float, kept: Costs) -> bool:
    for entry in range(np.uint64(rows.first[opposite_row]), np.uint64(rows.first[opposite_row + 1])):
        if kept[np.uint32(rows.hub[entry])] + rows.cost[entry] <= cost:
            return True
    return False


@inline
def _label(edges: UpwardGraph, rows: LabelRows, work: Candidates, node: int, direction: int) -> None:
    side = count = 0
    for edge in range(edges.first_up[node], edges.first_up[node + 1]):
        if edges.cost[edge] < np.inf:
            count = _merge(rows, edges.head[edge] * rows.directions + direction, edges.cost[edge], work, side, count)
            side = 1 - side
    start = end = rows.first[node * rows.directions + direction]
    for position in range(count):
        hub, cost = work.hub[side, position], work.cost[side, position]
        if not _is_covered(rows, (hub + 1) * rows.directions - 1 - direction, cost * work.stretch, work.kept):
            rows.hub[end], rows.cost[end], work.kept[hub] = hub, cost, cost
            end += 1
    for entry in range(start, end):
        work.kept[rows.hub[entry]] = np.inf
    rows.hub[end], rows.cost[end] = node, 0.0
    rows.first[node * rows.directions + direction + 1] = end + 1


@kernel
def _label_nodes(
    edges: tuple[UpwardGraph, UpwardGraph], rows: LabelRows, work: Candidates, first: int, stop: int
) -> int:
    """Label nodes while the arrays are sure to have room, and return the first node left unlabelled."""
    for node in range(first, stop):
        if rows.first[node * rows.directions] + rows.directions * (node + 1) > len(rows.hub):
            return node
        for direction in range(rows.directions):
            _label(edges[direction], rows, work, node, direction)
    return stop


def _check_size(per_node: float, node_count: int, memory: float) -> None:
    if per_node * node_count > MAX_ENTRIES:
        raise NotApplicable(
            f"The labels would hold over {MAX_ENTRIES:,} hubs in all ({per_node:,.0f} or more for each node), "
            "which is their limit. Use the ch index instead."
        )
    if per_node > memory:
        raise OverBudget(
            f"The labels would hold about {per_node:,.0f} hubs or more for each node, and the budget is {memory:g}. "
            f"Raise {option('memory')}, or use the ch index instead."
        )


def label_nodes(hierarchy: NamedArrays, stretch: float, memory: float, progress: Progress) -> LabelRows:
    """Label a hierarchy that has no core. Labels grow on the way down, so an excessive size is refused early."""
    count, directions = len(hierarchy["node"]), len(hierarchy["cost"])
    edges = upward_graph(hierarchy, UP), upward_graph(hierarchy, DOWN)
    rows = LabelRows(directions, np.zeros(count * directions + 1, np.int64), np.empty(0, np.int32), np.empty(0))
    work = Candidates(np.empty((2, count), np.int32), np.empty((2, count)), np.full(count, np.inf), stretch)
    done = size = 0
    while done < count:
        if size + directions * count > len(rows.hub):
            _resize(rows, size + size // 4 + 2 * directions * count)
        done = _label_nodes(edges, rows, work, done, min(done + NODES_AT_ONCE, count))
        size = int(rows.first[done * directions])
        _check_size(size / done, count, memory)
        progress("Labelling", done, count)
    _resize(rows, size)
    return rows


def _resize(rows: LabelRows, size: int) -> None:
    """Resize in place, which lets the system move pages instead of copying them. No view of the arrays exists."""
    rows.hub.resize(size, refcheck=False)
    rows.cost.resize(size, refcheck=False)
