"""A workspace for searches that reach few nodes. It resets those, so that reading a cost tests no stamp."""

from typing import Any, NamedTuple

import numpy as np

from waybase_algorithms.arrays import Records, UInt32s
from waybase_algorithms.jit.compiler import step
from waybase_algorithms.search import heap
from waybase_algorithms.search.workspace import CLOSED, KEY, aligned_zeros

NODE = np.dtype([("cost", "f8"), ("slot", "i4"), ("parent", "i4")], align=True)
STATE = np.dtype([("size", "i8"), ("reached", "i8")], align=True)


class Frontier(NamedTuple):
    """It has the fields that the heap reads in a `Workspace`."""

    nodes: Records
    heap: Records
    state: Records  # one record
    reached: UInt32s


def new_frontier(node_count: int) -> Frontier:
    nodes = aligned_zeros(node_count, NODE)
    nodes["cost"], nodes["slot"] = np.inf, CLOSED
    keys = aligned_zeros(node_count + 8, KEY, skip=1)
    return Frontier(nodes, keys, aligned_zeros(1, STATE), np.empty(node_count, np.uint32))


@step
def clear(frontier: Any) -> None:
    state = frontier.state[0]
    for place in range(state.reached):
        record = frontier.nodes[frontier.reached[place]]
        record.cost, record.slot = np.inf, CLOSED
    state.size = state.reached = 0
    heap.clear(frontier)


@step
def note(frontier: Frontier, node: int, cost: float, parent: int) -> None:
    """Record a cheaper path to `node`, without queueing it."""
    record, state = frontier.nodes[node], frontier.state[0]
    if record.cost == np.inf:
        frontier.reached[state.reached] = node
        state.reached += 1
    record.cost, record.parent = cost, parent


@step
def offer(frontier: Any, node: int, cost: float, parent: int) -> None:
    """Record a cheaper path to `node`, and queue it."""
    note(frontier, node, cost, parent)
    if frontier.nodes[node].slot == CLOSED:
        heap.push(frontier, node, cost, frontier.state[0].reached)  # among equals, breadth first
    else:
        heap.decrease(frontier, node, cost, 0.0)


@step
def nearest_cost(frontier: Any) -> float:
    """The cost of the node that `take_nearest` would give, or inf."""
    return frontier.nodes[np.uint32(heap.scalar(frontier))].cost if frontier.state[0].size > 0 else np.inf


@step
def take_nearest(frontier: Any) -> int:
    node = np.uint32(heap.pop(frontier))
    frontier.nodes[node].slot = CLOSED
    return node  # type: ignore[return-value]
