"""A ring of buckets, one for each value of `f`, for small whole costs (Dial, *Algorithm 360*).

A bucket is a list linked through the node records. It is last in, first out, which favours the larger `g`.
"""

from waybase_algorithms.jit.compiler import inline
from waybase_algorithms.search.state.workspace import NO_NODE, RING_SIZE, Workspace


@inline
def _bucket(work: Workspace, priority: float) -> int:
    return int(priority * work.buckets_per_cost) & (RING_SIZE - 1)


@inline
def clear(work: Workspace) -> None:
    for bucket in range(RING_SIZE):
        work.ring[bucket] = NO_NODE
    work.state[0].bucket = NO_NODE


@inline
def push(work: Workspace, node: int, priority: float) -> None:
    state, bucket = work.state[0], _bucket(work, priority)
    if state.bucket == NO_NODE:
        state.bucket = bucket
    following = work.ring[bucket]
    work.nodes[node].slot = following
    work.ring[bucket] = node
    if following != NO_NODE:
        work.nodes[following].previous = node
    state.size += 1


@inline
def remove(work: Workspace, node: int, priority: float) -> None:
    record, bucket = work.nodes[node], _bucket(work, priority)
    if work.ring[bucket] == node:
        work.ring[bucket] = record.slot
    else:
        work.nodes[record.previous].slot = record.slot
        if record.slot != NO_NODE:
            work.nodes[record.slot].previous = record.previous
    work.state[0].size -= 1


@inline
def pop(work: Workspace) -> int:
    state = work.state[0]
    bucket = state.bucket & (RING_SIZE - 1)
    while work.ring[bucket] == NO_NODE:
        bucket = (bucket + 1) & (RING_SIZE - 1)
    node = work.ring[bucket]
    work.ring[bucket] = work.nodes[node].slot
    state.bucket = bucket
    state.size -= 1
    return node
