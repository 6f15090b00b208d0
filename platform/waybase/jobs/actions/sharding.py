"""What sharded runs and matrices share."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, select

from waybase.jobs.attempt import Attempt, GraphChanged
from waybase.snapshots.snapshot import Snapshot
from waybase.store.indexes import IndexRow
from waybase.store.tables.graphs import graphs
from waybase_algorithms.checks import whole_number
from waybase_algorithms.errors import InputError
from waybase_algorithms.parallel import core_count

SHARD_SECONDS = 0.5  # long enough to hide the cost of a step, short enough that workers end together
MAX_SHARDS = 1000


def shard_count(shards: Any) -> int | None:
    """None leaves it to the worker that begins the job."""
    return None if shards is None else whole_number(shards, "The number of shards", 1, MAX_SHARDS)


def cut(attempt: Attempt, items: NDArray[Any], search_seconds: float, store_seconds: float) -> list[bytes]:
    """Equal shards, given what one item takes to search on one core and to store."""
    how = attempt.job.arguments
    seconds = len(items) * (search_seconds / how.get("threads", core_count()) + store_seconds)
    count = how.get("shards") or min(math.ceil(seconds / SHARD_SECONDS), MAX_SHARDS)
    return [part.tobytes() for part in np.array_split(items, max(1, min(count, len(items))))]


def pin(snapshot: Snapshot, indexes: Iterable[IndexRow] = ()) -> dict[str, Any]:
    """The part of a job's plan that names what every shard must search."""
    return {"graph": snapshot.graph.id, "tokens": [snapshot.graph.token, *(index.token for index in indexes)]}


def require_pinned(attempt: Attempt, snapshot: Snapshot, indexes: Iterable[IndexRow] = ()) -> None:
    if pin(snapshot, indexes)["tokens"] != attempt.job.plan["tokens"]:
        raise changed(attempt)


def changed(attempt: Attempt) -> GraphChanged:
    return GraphChanged(f"The graph {attempt.job.graph!r} or its indexes changed while the job ran.")


def hold_graph(connection: Connection, attempt: Attempt, *, alone: bool = False) -> None:
    """Keep the graph from being dropped, and with `alone` from any other change, until the transaction ends."""
    query = select(graphs.c.id).filter_by(id=attempt.job.plan["graph"]).with_for_update(read=not alone, key_share=True)
    if connection.scalar(query) is None:
        raise InputError(f"The graph {attempt.job.graph!r} was dropped while the job ran.")
