"""A run in shards. Each shard answers its queries with every method, so that one machine times them all."""

import os
from collections.abc import Iterable
from typing import Any

import numpy as np

from waybase.evaluation import runner
from waybase.evaluation.query_sets import QuerySet, checked_draw, make_query_set
from waybase.jobs import transitions
from waybase.jobs.actions import sharding
from waybase.jobs.attempt import Attempt
from waybase.jobs.checks import absolute, as_json, is_settled, stated
from waybase.query.planner import Plan, method_names, plan_methods
from waybase.query.routing import answer
from waybase.snapshots.session import Session
from waybase.snapshots.snapshot import Snapshot
from waybase.store.answers import runs
from waybase.store.graphs import lock_same_graph
from waybase.store.indexes import IndexRow
from waybase.store.tables.answers import results
from waybase_algorithms.checks import thread_count
from waybase_algorithms.errors import MissingIndex, NotApplicable, StaleIndex
from waybase_algorithms.locations.routing_graph import Locations
from waybase_loaders import read_queries

TIMED_QUERIES = 12
STORE_SECONDS = 5e-6  # for a row of results

_QUERY = np.dtype([("query", "<i8"), ("source", "<i8"), ("target", "<i8"), ("expected", "<f8"), ("tolerance", "<f8")])


def request(
    session: Session,
    scheduled: bool,
    graph: str,
    queries: Any = None,
    *,
    random: int | None = None,
    seed: int = 0,
    methods: str | Iterable[str] = "auto",
    paths: bool = False,
    threads: int | None = None,
    shards: int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    source_column: str | None = None,
    target_column: str | None = None,
    crs: str | None = None,
) -> transitions.Request:
    draw = checked_draw(queries, random, seed)
    file = absolute(queries) if isinstance(queries, str | os.PathLike) else None
    reading = stated(
        encoding=encoding, decimal=decimal, source_column=source_column, target_column=target_column, crs=crs
    )
    how = reading | stated(queries=file, paths=paths, threads=thread_count(threads))
    how |= stated(shards=sharding.shard_count(shards), methods=method_names(methods))
    if draw:
        how["random"], how["seed"] = draw
    wanted = transitions.Request("run", graph, how, None if file else as_json(queries))
    if is_settled(session, graph, scheduled):
        _query_set(plan_methods(session.tracker(graph), how["methods"])[0].snapshot, wanted)
    elif file:
        read_queries(file, **reading)
    return wanted


def _query_set(snapshot: Snapshot, job: Any) -> QuerySet:
    how = job.arguments
    reading = {name: how.get(name) for name in ("encoding", "decimal", "source_column", "target_column", "crs")}
    return make_query_set(snapshot, how.get("queries", job.nodes), how.get("random"), how.get("seed", 0), **reading)


def _indexes(plans: list[Plan]) -> list[IndexRow]:
    return [index for plan in plans for index in plan.indexes]


def _begin(attempt: Attempt) -> None:
    """Settle the revision, the methods and the queries, and time a few of those to size the shards."""
    session, job = attempt.session, attempt.job
    attempt.report("Planning", 0, 1)
    plans = plan_methods(session.tracker(job.graph), job.arguments["methods"])
    snapshot = plans[0].snapshot
    queries = _query_set(snapshot, job)
    count = len(queries.sources)
    sample = np.linspace(0, count - 1, min(count, TIMED_QUERIES)).astype(np.int64)
    ends = Locations(queries.sources[sample]), Locations(queries.targets[sample])
    timed = (answer(plan, *ends, threads=1) for plan in plans)
    columns = [np.arange(count) + 1, queries.sources, queries.targets, queries.expected, queries.tolerance]
    seconds = sum(answers.seconds.mean() for answers in timed)
    shards = sharding.cut(attempt, np.rec.fromarrays(columns, _QUERY), seconds, len(plans) * STORE_SECONDS)
    with session.store.writing() as connection:
        lock_same_graph(connection, snapshot.graph)
        shared = sharding.pin(snapshot, _indexes(plans)) | {
            "methods": [plan.method.name for plan in plans],
            "runs": [runner.open_run(connection, plan, queries) for plan in plans],
        }
        attempt.end_with_next_write(lambda connection, step: transitions.split(connection, step, shared, shards))


def _answer_shard(attempt: Attempt) -> None:
    session, job = attempt.session, attempt.job
    try:
        plans = plan_methods(session.tracker(job.graph), job.plan["methods"])
    except (MissingIndex, StaleIndex, NotApplicable):
        raise sharding.changed(attempt) from None
    sharding.require_pinned(attempt, plans[0].snapshot, _indexes(plans))
    shard = np.frombuffer(attempt.shard, _QUERY)
    queries = QuerySet("", *(shard[name].copy() for name in ("source", "target", "expected", "tolerance")))
    how: dict[str, Any] = {"paths": job.arguments.get("paths", False), "threads": job.arguments.get("threads")}

    def answer_with(position: int, plan: Plan) -> dict[str, Any]:
        def report(stage: str, done: int, total: int) -> None:
            attempt.report(stage, position * total + done, len(plans) * total)

        return runner.answer_queries(plan, queries, progress=report, **how) | {"query": shard["query"]}

    answers = [answer_with(position, plan) for position, plan in enumerate(plans)]
    attempt.end_with_next_write(transitions.finish_step)
    with session.store.writing() as connection:
        sharding.hold_graph(connection, attempt)
        for run, columns in zip(job.plan["runs"], answers, strict=True):
            runs.write_results(connection, run, columns)


def _complete(attempt: Attempt) -> None:
    """Like the command, the job fails if a stated cost was missed, and its runs are kept."""
    store, numbers = attempt.session.store, attempt.job.plan["runs"]
    with store.writing() as connection:
        sharding.hold_graph(connection, attempt)
        for run in numbers:
            runs.complete_run(connection, run)
        described = runs.describe_runs(connection, numbers)
        misses = " ".join(
            f"{r.method} missed {r.wrong:,} of the stated costs in run {r.run}." for r in described if r.wrong
        )
        attempt.end_with_next_write(
            lambda connection, step: transitions.finish_job(connection, step, {"runs": numbers}, misses or None)
        )
    store.analyse([results], sum(run.queries for run in described))


STEPS = (_begin, _answer_shard, _complete)
