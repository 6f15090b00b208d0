"""One thread's node records and queue. They are never cleared: a stamp tells which records are current."""

import mmap
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from waybase_algorithms.arrays import Int32s, Int64s, Records
from waybase_algorithms.graphs.search_graph import MAX_BUCKETS_PER_ARC
from waybase_algorithms.jit.compiler import inline

NO_NODE = -1
NO_ARC = -1
NO_NODES = np.zeros(0, np.int64)
CLOSED = -2  # the slot of a node that is not in the queue
RING_SIZE = 2 * (MAX_BUCKETS_PER_ARC + 1)  # an arc raises f by at most twice its cost
CACHE_LINE = 64

NODE = np.dtype(
    [
        ("g", "f8"),
        ("h", "f8"),
        ("parent", "i4"),  # the arc that led here, so that parallel edges come out right; or a `jump_from`
        ("stamp", "u4"),
        ("slot", "i4"),  # the position in the heap, or the next node in the bucket
        ("previous", "i4"),  # the node before this one in its bucket
    ],
    align=True,
)
KEY = np.dtype([("high", "u8"), ("low", "u8")], align=True)
STATE = np.dtype([("stamp", "u4"), ("size", "i8"), ("bucket", "i8"), ("expanded", "i8")], align=True)


class Workspace(NamedTuple):
    nodes: Records
    heap: Records
    ring: Int32s  # the first node in each bucket
    state: Records  # one record
    buckets_per_cost: float  # 0 to use the heap
    weight: float  # on the heuristic
    reopens: bool  # whether a cheaper path puts a closed node back in the queue


def aligned_zeros(count: int, dtype: np.dtype[Any], skip: int = 0) -> NDArray[Any]:
    """Zeros whose item number `skip` starts a cache line. No other array shares a line, so threads never collide."""
    size = count * dtype.itemsize
    memory = np.zeros(size + 2 * CACHE_LINE, np.uint8)
    memory[:: mmap.PAGESIZE] = 0  # touch each page now, so that page faults do not slow the first queries
    start = -(memory.ctypes.data + skip * dtype.itemsize) % CACHE_LINE
    return memory[start : start + size].view(dtype)


def new_workspace(
    node_count: int, *, buckets_per_cost: float = 0.0, weight: float = 1.0, reopens: bool = True
) -> Workspace:
    """Allocate a workspace. Buckets need a heuristic that is consistent both ways and is a multiple of their width."""
    heap = aligned_zeros(node_count + 8, KEY, skip=1)  # four siblings fill one cache line
    ring = aligned_zeros(RING_SIZE, np.dtype("i4"))
    nodes, state = aligned_zeros(node_count, NODE), aligned_zeros(1, STATE)
    return Workspace(nodes, heap, ring, state, float(buckets_per_cost), float(weight), reopens)


@inline
def is_reached(work: Workspace, node: int) -> bool:
    return work.nodes[node].stamp == work.state[0].stamp


@inline
def distance_to(work: Workspace, node: int) -> float:
    """The cost of the best path to `node` that the current search has found."""
    return work.nodes[node].g if is_reached(work, node) else np.inf


@inline
def jump_from(node: int) -> int:
    """Encode `node` as the parent of a node that was reached by a macro-edge, not an arc. It is its own inverse."""
    return -2 - node


def closed_nodes(work: Workspace) -> Int64s:
    """The nodes that a new workspace has settled. A node with an infinite estimate never entered the queue."""
    records = work.nodes
    return np.flatnonzero((records["stamp"] > 0) & (records["slot"] == CLOSED) & (records["h"] < np.inf))


def expanded_forwards(engine: Any, cost: float) -> tuple[Int64s, Int64s]:
    """The `expanded_nodes` of an engine that runs one forward search over the graph's nodes, in `engine.work`."""
    return closed_nodes(engine.work), NO_NODES
