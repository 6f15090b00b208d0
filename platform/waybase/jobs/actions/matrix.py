"""A stored matrix in shards. Each shard has some of the sources, and all the targets."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from waybase.jobs import transitions
from waybase.jobs.actions import sharding
from waybase.jobs.attempt import Attempt
from waybase.jobs.checks import as_json, is_settled, stated
from waybase.options import Snap
from waybase.query.many_to_many import check_matrix_size, checked_matrix_name, matrix_index, measure_matrix
from waybase.snapshots.names import read_places
from waybase.snapshots.nodes import NodeName
from waybase.snapshots.points.snapping import Snapping
from waybase.snapshots.session import Session
from waybase.snapshots.snapshot import Snapshot
from waybase.store.answers import cost_tables
from waybase.store.graphs import lock_same_graph
from waybase.store.tables.answers import costs
from waybase_algorithms.arrays import Int64s
from waybase_algorithms.checks import thread_count
from waybase_algorithms.errors import InputError
from waybase_algorithms.locations.routing_graph import Locations
from waybase_algorithms.option_names import option

SETTLE_SECONDS = 1e-7  # for a node, by Dijkstra's algorithm
STORE_SECONDS = 2e-6  # for a pair


def request(
    session: Session,
    scheduled: bool,
    graph: str,
    sources: Iterable[NodeName],
    targets: Iterable[NodeName] | None = None,
    *,
    store: str | None = None,
    snap: Snap = "node",
    crs: str | None = None,
    threads: int | None = None,
    shards: int | None = None,
    output: object = None,
) -> transitions.Request:
    if store is None or output is not None:
        raise InputError(
            "A worker keeps a matrix in waybase.matrices. "
            f"Name it with {option('store')}, and give no {option('output')}."
        )
    given = {"sources": sources, "targets": targets}
    nodes = as_json({side: read_places(names) or names for side, names in given.items()})
    sides = nodes["sources"], nodes["sources"] if targets is None else nodes["targets"]
    if not all(isinstance(side, list) and side for side in sides):
        raise InputError("The sources and the targets must each be a list of one or more nodes.")
    check_matrix_size(len(sides[0]), len(sides[1]))
    snapping = Snapping.checked(snap, crs)
    how = stated(store=checked_matrix_name(store, snapping), crs=snapping.crs, threads=thread_count(threads))
    if is_settled(session, graph, scheduled):
        pairs = {side: names for side, names in given.items() if isinstance(names, tuple)}  # these may get a warning
        _ends(session.tracker(graph).current(), nodes | pairs, snapping.crs)
    return transitions.Request("matrix", graph, how | stated(shards=sharding.shard_count(shards)), nodes)


def _ends(snapshot: Snapshot, nodes: dict[str, Any], crs: str | None) -> tuple[Int64s, Int64s]:
    """Each once, so that no two shards write the same pair."""

    def distinct(side: str) -> Int64s:
        return np.unique(snapshot.nodes.locate(nodes[side], Snapping(crs=crs)).locations.node)

    sources = distinct("sources")
    return sources, sources if nodes["targets"] is None else distinct("targets")


def _begin(attempt: Attempt) -> None:
    session, job = attempt.session, attempt.job
    snapshot = session.tracker(job.graph).current()
    sources, targets = _ends(snapshot, job.nodes, job.arguments.get("crs"))
    seconds = 0 if matrix_index(snapshot) else snapshot.routing.searched.node_count * SETTLE_SECONDS
    shards = sharding.cut(attempt, sources.astype("<i8"), seconds, len(targets) * STORE_SECONDS)
    with session.store.writing() as connection:
        lock_same_graph(connection, snapshot.graph)
        shared = sharding.pin(snapshot) | {
            "targets": targets.tolist(),
            "pairs": len(sources) * len(targets),
            "cost_table": cost_tables.open_cost_table(connection, snapshot.graph, "matrix", job.arguments["store"]),
        }
        attempt.end_with_next_write(lambda connection, step: transitions.split(connection, step, shared, shards))


def _measure_shard(attempt: Attempt) -> None:
    session, job = attempt.session, attempt.job
    snapshot = session.tracker(job.graph).current(matrix_index)
    sharding.require_pinned(attempt, snapshot)
    sources, targets = np.frombuffer(attempt.shard, "<i8").astype(np.int64), np.array(job.plan["targets"], np.int64)
    matrix, ids = (
        measure_matrix(snapshot, Locations(sources), Locations(targets), job.arguments.get("threads"), attempt.report),
        snapshot.search_graph.ids,
    )
    attempt.end_with_next_write(transitions.finish_step)
    with session.store.writing() as connection:
        sharding.hold_graph(connection, attempt)
        cost_tables.write_matrix_rows(connection, job.plan["cost_table"], ids[sources], ids[targets], matrix)


def _complete(attempt: Attempt) -> None:
    store, plan = attempt.session.store, attempt.job.plan
    result = {"matrix": attempt.job.arguments["store"], "pairs": plan["pairs"]}
    attempt.end_with_next_write(lambda connection, step: transitions.finish_job(connection, step, result))
    with store.writing() as connection:
        sharding.hold_graph(connection, attempt, alone=True)
        cost_tables.complete_cost_table(connection, plan["cost_table"])
    store.analyse([costs], plan["pairs"])


STEPS = (_begin, _measure_shard, _complete)
