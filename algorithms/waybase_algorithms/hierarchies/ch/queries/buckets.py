"""Cost matrices by the bucket method.

The upward search from each target leaves its cost in a bucket at every node that it settles (a hub). The upward search
from each source then scans the buckets of its own hubs.

After Knopp, Sanders, Schultes, Schulz and Wagner, *Computing Many-to-Many Shortest Paths Using Highway Hierarchies*.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Int64s, NamedArrays, UInt32s
from waybase_algorithms.hierarchies.ch.sparse_workspace import clear, settle_nearest
from waybase_algorithms.hierarchies.ch.upward_graph import (
    DOWN,
    UP,
    UpwardSearch,
    arrive,
    is_stalled,
    new_upward_search,
    relax_upward,
)
from waybase_algorithms.jit.compiler import inline, kernel
from waybase_algorithms.parallel import Worker
from waybase_algorithms.search.state.workspace import NO_ARC


class BucketEntries(NamedTuple):
    hub: UInt32s
    column: UInt32s
    cost: Costs


class Buckets(NamedTuple):
    span: Int64s  # [hub, (start, stop)]
    column: UInt32s
    cost: Costs


def sort_into_buckets(node_count: int, entries: BucketEntries) -> Buckets:
    order = np.argsort(entries.hub, kind="stable")
    hubs = entries.hub[order].astype(np.int64)
    starts = np.flatnonzero(np.diff(hubs, prepend=-1))
    span = np.zeros((node_count, 2), np.int64)  # pages that are never written take no memory
    span[hubs[starts]] = np.column_stack([starts, np.append(starts[1:], len(hubs))])
    return Buckets(span, entries.column[order], entries.cost[order])


@inline
def read_bucket(buckets: Buckets, hub: int, cost: float, row: Costs) -> None:
    for entry in range(np.uint64(buckets.span[hub, 0]), np.uint64(buckets.span[hub, 1])):
        column = buckets.column[entry]
        row[column] = min(row[column], cost + buckets.cost[entry])


@kernel
def _settle_upwards(upward: UpwardSearch, start: int, core_size: int) -> int:
    """Search upwards, stopping at a core of this size. List the unstalled nodes in `found`, and return their number."""
    space, count = upward.space, 0
    clear(space)
    arrive(upward, start, 0.0, NO_ARC, 0)
    while space.state[0].size > 0:
        node = settle_nearest(space)
        if not is_stalled(upward, node):
            upward.found[count] = node
            count += 1
            if node >= core_size:
                relax_upward(upward, node, np.inf, 0)
    return count


@kernel
def _collect_entries(
    upward: UpwardSearch, targets: UInt32s, first: int, core_size: int, out: BucketEntries
) -> tuple[int, int]:
    """Search from targets until `out` is full. Return the first target left, and the number of entries written."""
    size = 0
    for column in range(first, len(targets)):
        count = _settle_upwards(upward, targets[column], core_size)
        if size + count > len(out.hub):
            return column, size
        for position in range(count):
            hub = upward.found[position]
            out.hub[size], out.column[size], out.cost[size] = hub, column, upward.space.nodes[hub].cost
            size += 1
    return len(targets), size


@kernel
def _fill_by_upward_search(upward: UpwardSearch, buckets: Buckets, sources: UInt32s, table: Costs) -> None:
    for row in range(len(sources)):
        for position in range(_settle_upwards(upward, sources[row], 0)):  # only the sources' searches cross a core
            hub = upward.found[position]
            read_bucket(buckets, hub, upward.space.nodes[hub].cost, table[row])


def hierarchy_rows(
    index: NamedArrays, backward: bool, sources: Int64s, targets: Int64s, table: Costs
) -> Callable[[int], Worker]:
    """Workers that fill the rows of `table`. If `backward`, a row holds the costs to its source instead."""
    direction = DOWN if backward else UP
    rank, upward = index["rank"], new_upward_search(index, 1 - direction)
    starts, ends, done = rank[sources], rank[targets], 0
    out, batches = BucketEntries(np.empty_like(rank), np.empty_like(rank), np.empty(len(rank))), []
    while done < len(ends):
        done, size = _collect_entries(upward, ends, done, int(index["core_size"]), out)
        batches.append([column[:size].copy() for column in out])
    buckets = sort_into_buckets(len(rank), BucketEntries(*map(np.concatenate, zip(*batches, strict=True))))

    def make_worker(_: int) -> Worker:
        own = new_upward_search(index, direction)
        return lambda first, stop: _fill_by_upward_search(own, buckets, starts[first:stop], table[first:stop])

    return make_worker
