"""A Dijkstra workspace that resets the nodes it reached.

Reading a cost needs no stamp test, which suits small searches.
"""

from typing import Any, NamedTuple

import numpy as np

from waybase_algorithms.arrays import Records, UInt32s
from waybase_algorithms.jit.compiler import inline
from waybase_algorithms.search.state import heap
from waybase_algorithms.search.state.workspace import CLOSED, KEY, aligned_zeros

NODE = np.dtype([("cost", "f8"), ("slot", "i4"), ("parent", "i4")], align=True)
STATE = np.dtype([("size", "i8"), ("reached", "i8")], align=True)


class SparseWorkspace(NamedTuple):
    """The first three fields match those that the heap reads in a `Workspace`."""

    nodes: Records
    heap: Records
    state: Records  # one record
    reached: UInt32s


def new_sparse_workspace(node_count: int) -> SparseWorkspace:
    nodes = aligned_zeros(node_count, NODE)
    nodes["cost"], nodes["slot"] = np.inf, CLOSED
    keys = aligned_zeros(node_count + 8, KEY, skip=1)
    return SparseWorkspace(nodes, keys, aligned_zeros(1, STATE), np.empty(node_count, np.uint32))


@inline
def clear(space: Any) -> None:
    state = space.state[0]
    for position in range(state.reached):
        record = space.nodes[space.reached[position]]
        record.cost, record.slot = np.inf, CLOSED
    state.size = state.reached = 0
    heap.clear(space)


@inline
def note(space: SparseWorkspace, node: int, cost: float, parent: int) -> None:
    """Record a cheaper path to `node`, without queueing it."""
    record, state = space.nodes[node], space.state[0]
    if record.cost == np.inf:
        space.reached[state.reached] = node
        state.reached += 1
    record.cost, record.parent = cost, parent


@inline
def offer(space: Any, node: int, cost: float, parent: int) -> None:
    """Record a cheaper path to `node`, and queue it."""
    note(space, node, cost, parent)
    if space.nodes[node].slot == CLOSED:
        heap.push(space, node, cost, space.state[0].reached)  # among equals, breadth first
    else:
        heap.decrease(space, node, cost, 0.0)


@inline
def nearest_cost(space: Any) -> float:
    """The cost of the node that `settle_nearest` would return, or inf."""
    return space.nodes[np.uint32(heap.peek(space))].cost if space.state[0].size > 0 else np.inf


@inline
def settle_nearest(space: Any) -> int:
    node = np.uint32(heap.pop(space))
    space.nodes[node].slot = CLOSED
    return node  # type: ignore[return-value]
