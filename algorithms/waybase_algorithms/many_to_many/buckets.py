"""Matrices from an index. Each target leaves its cost in a bucket at each of its hubs, for the sources to read.

After Knopp, Sanders, Schultes, Schulz and Wagner, *Computing Many-to-Many Shortest Paths Using Highway Hierarchies*.
Without labels, a node's hubs are what its search up the hierarchy settles.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Ids, NamedArrays, UInt32s
from waybase_algorithms.hierarchies.ch.remaining_graph import ranges
from waybase_algorithms.hierarchies.ch.sparse_workspace import clear, take_nearest
from waybase_algorithms.hierarchies.ch.upward import Climb, arrive, climb_from, is_stalled, new_climb
from waybase_algorithms.hierarchies.hub_labels.index import HubLabels, hub_labels
from waybase_algorithms.jit.compiler import kernel, step
from waybase_algorithms.parallel import Worker
from waybase_algorithms.search.workspace import NO_ARC


class Deposits(NamedTuple):
    hub: UInt32s
    column: UInt32s
    cost: Costs


class Buckets(NamedTuple):
    span: Ids  # [hub, (start, stop)]
    column: UInt32s
    cost: Costs


def _buckets(node_count: int, deposits: Deposits) -> Buckets:
    order = np.argsort(deposits.hub, kind="stable")
    hubs = deposits.hub[order].astype(np.int64)
    starts = np.flatnonzero(np.diff(hubs, prepend=-1))
    span = np.zeros((node_count, 2), np.int64)  # its untouched pages cost nothing
    span[hubs[starts]] = np.column_stack([starts, np.append(starts[1:], len(hubs))])
    return Buckets(span, deposits.column[order], deposits.cost[order])


@step
def _read_bucket(buckets: Buckets, hub: int, cost: float, row: Costs) -> None:
    for entry in range(np.uint64(buckets.span[hub, 0]), np.uint64(buckets.span[hub, 1])):
        column = buckets.column[entry]
        row[column] = min(row[column], cost + buckets.cost[entry])


@kernel
def _fill_from_labels(labels: HubLabels, buckets: Buckets, sources: Ids, table: Costs) -> None:
    for row in range(len(sources)):
        for entry in range(labels.span[sources[row], 0], labels.span[sources[row], 1]):
            _read_bucket(buckets, labels.hub[entry], labels.cost[entry], table[row])


def label_rows(index: NamedArrays, way: int, sources: Ids, targets: Ids, table: Costs) -> Callable[[int], Worker]:
    """Workers that fill the rows of `table`. With `way` DOWN, they hold the costs to the sources instead."""
    ours, theirs = hub_labels(index, way), hub_labels(index, 1 - way)
    start, stop = theirs.span[targets].T
    entries, columns = ranges(start, stop), np.repeat(np.arange(len(targets), dtype=np.uint32), stop - start)
    buckets = _buckets(len(ours.span), Deposits(theirs.hub[entries].astype(np.uint32), columns, theirs.cost[entries]))
    return lambda _: lambda first, stop: _fill_from_labels(ours, buckets, sources[first:stop], table[first:stop])


@kernel
def _find_hubs(climb: Climb, start: int, core_size: int) -> int:
    """Climb as far as there are edges, or up to a core of this size. List the nodes not stalled, and count them."""
    frontier, count = climb.frontier, 0
    clear(frontier)
    arrive(climb, start, 0.0, NO_ARC, 0)
    while frontier.state[0].size > 0:
        node = take_nearest(frontier)
        if not is_stalled(climb, node):
            climb.found[count] = node
            count += 1
            if node >= core_size:
                climb_from(climb, node, np.inf, 0)
    return count


@kernel
def _deposit(climb: Climb, targets: UInt32s, first: int, core_size: int, room: Deposits) -> tuple[int, int]:
    """Climb from targets until `room` is full. Give the first target left, and the number of deposits."""
    size = 0
    for column in range(first, len(targets)):
        count = _find_hubs(climb, targets[column], core_size)
        if size + count > len(room.hub):
            return column, size
        for place in range(count):
            hub = climb.found[place]
            room.hub[size], room.column[size], room.cost[size] = hub, column, climb.frontier.nodes[hub].cost
            size += 1
    return len(targets), size


@kernel
def _fill_by_climbing(climb: Climb, buckets: Buckets, sources: UInt32s, table: Costs) -> None:
    for row in range(len(sources)):
        for place in range(_find_hubs(climb, sources[row], 0)):  # this side alone crosses a core
            hub = climb.found[place]
            _read_bucket(buckets, hub, climb.frontier.nodes[hub].cost, table[row])


def hierarchy_rows(index: NamedArrays, way: int, sources: Ids, targets: Ids, table: Costs) -> Callable[[int], Worker]:
    """Like `label_rows`, from a hierarchy."""
    rank, climb = index["rank"], new_climb(index, 1 - way)
    starts, ends, done = rank[sources], rank[targets], 0
    room, batches = Deposits(np.empty_like(rank), np.empty_like(rank), np.empty(len(rank))), []
    while done < len(ends):
        done, size = _deposit(climb, ends, done, int(index["core_size"]), room)
        batches.append([column[:size].copy() for column in room])
    buckets = _buckets(len(rank), Deposits(*map(np.concatenate, zip(*batches, strict=True))))

    def make_worker(_: int) -> Worker:
        own = new_climb(index, way)
        return lambda first, stop: _fill_by_climbing(own, buckets, starts[first:stop], table[first:stop])

    return make_worker
