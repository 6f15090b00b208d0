"""An indexed 4-ary heap of nodes, by `f` and then by `h`, so that ties go to the larger `g`."""

from typing import TypeAlias

import numpy as np

from waybase_algorithms.jit.compiler import inline
from waybase_algorithms.jit.intrinsics import heap_key, precedes
from waybase_algorithms.search.state.workspace import Workspace

Key: TypeAlias = tuple[np.uint64, np.uint64]

LAST = np.uint64(2**64 - 1)  # fills the slots past the end, so that a node always has four children to compare


@inline
def _key_at(work: Workspace, slot: int) -> Key:
    entry = work.heap[np.uint64(slot)]
    return entry.high, entry.low


@inline
def _put(work: Workspace, slot: int, key: Key) -> None:
    entry = work.heap[np.uint64(slot)]
    entry.high, entry.low = key
    work.nodes[np.uint32(key[1])].slot = slot


@inline
def _sift_up(work: Workspace, slot: int, key: Key) -> None:
    while slot > 0:
        parent = (slot - 1) >> 2
        above = _key_at(work, parent)
        if not precedes(key, above):
            break
        _put(work, slot, above)
        slot = parent
    _put(work, slot, key)


@inline
def clear(work: Workspace) -> None:
    for slot in range(4):
        work.heap[slot].high = LAST


@inline
def push(work: Workspace, node: int, priority: float, tie: float) -> None:
    size = work.state[0].size
    work.state[0].size = size + 1
    work.heap[np.uint64(size + 4)].high = LAST
    _sift_up(work, size, heap_key(priority, tie, node))


@inline
def decrease(work: Workspace, node: int, priority: float, tie: float) -> None:
    _sift_up(work, work.nodes[node].slot, heap_key(priority, tie, node))


@inline
def peek(work: Workspace) -> int:
    """The node that `pop` would return."""
    return np.int64(np.uint32(work.heap[0].low))  # type: ignore[return-value]


@inline
def pop(work: Workspace) -> int:
    """Remove and return the first node, by bottom-up deletion.

    The hole moves down to a leaf, and the last key sifts up from there. That leaves almost no branch to mispredict.
    """
    first = peek(work)
    size = work.state[0].size - 1
    work.state[0].size = size
    last = _key_at(work, size)
    work.heap[np.uint64(size)].high = LAST
    if size > 0:
        slot, child = 0, 1
        while child < size:
            left = child + precedes(_key_at(work, child + 1), _key_at(work, child))
            right = child + 2 + precedes(_key_at(work, child + 3), _key_at(work, child + 2))
            best = left + (right - left) * precedes(_key_at(work, right), _key_at(work, left))
            _put(work, slot, _key_at(work, best))
            slot, child = best, 4 * best + 1
        _sift_up(work, slot, last)
    return first
