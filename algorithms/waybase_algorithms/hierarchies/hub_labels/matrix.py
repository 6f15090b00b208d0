"""Cost matrices from hub labels, by the bucket method of `ch/queries/buckets.py`. A label replaces an upward search."""

from collections.abc import Callable

import numpy as np

from waybase_algorithms.arrays import Costs, Int64s, NamedArrays, ranges
from waybase_algorithms.hierarchies.ch.queries.buckets import BucketEntries, Buckets, read_bucket, sort_into_buckets
from waybase_algorithms.hierarchies.ch.upward_graph import DOWN, UP
from waybase_algorithms.hierarchies.hub_labels.index import HubLabels, hub_labels
from waybase_algorithms.jit.compiler import kernel
from waybase_algorithms.parallel import Worker


@kernel
def _fill_from_labels(labels: HubLabels, buckets: Buckets, sources: Int64s, table: Costs) -> None:
    for row in range(len(sources)):
        for entry in range(labels.span[sources[row], 0], labels.span[sources[row], 1]):
            read_bucket(buckets, labels.hub[entry], labels.cost[entry], table[row])


def label_rows(
    index: NamedArrays, backward: bool, sources: Int64s, targets: Int64s, table: Costs
) -> Callable[[int], Worker]:
    """Workers that fill the rows of `table`. If `backward`, a row holds the costs to its source instead."""
    direction = DOWN if backward else UP
    ours, theirs = hub_labels(index, direction), hub_labels(index, 1 - direction)
    start, stop = theirs.span[targets].T
    positions, columns = ranges(start, stop), np.repeat(np.arange(len(targets), dtype=np.uint32), stop - start)
    buckets = sort_into_buckets(
        len(ours.span), BucketEntries(theirs.hub[positions].astype(np.uint32), columns, theirs.cost[positions])
    )
    return lambda _: lambda first, stop: _fill_from_labels(ours, buckets, sources[first:stop], table[first:stop])
