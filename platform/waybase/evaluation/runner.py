"""Runs: methods over a set of queries, with every answer checked and stored."""

from typing import Any

import numpy as np
from sqlalchemy import Connection

from waybase.evaluation.query_sets import QuerySet
from waybase.query.planner import Plan
from waybase.query.routing import answer, path_edges
from waybase.results import Run
from waybase.snapshots.session import Session
from waybase.store.answers import runs
from waybase.store.bulk import Nullable, null_unless_finite
from waybase.store.graphs import lock_same_graph
from waybase.store.tables.answers import results
from waybase_algorithms.arrays import Costs, Flags
from waybase_algorithms.locations.routing_graph import Locations
from waybase_algorithms.parallel import Progress
from waybase_algorithms.registry.catalogue import INDEX_KINDS
from waybase_algorithms.registry.methods import Method


def open_run(connection: Connection, plan: Plan, queries: QuerySet) -> int:
    """The time to build counts that of an index from which the method's own was derived."""
    base_kinds = {INDEX_KINDS[index.kind].base for index in plan.indexes}
    bases = [index for index in plan.snapshot.fresh.values() if index.kind in base_kinds]
    return runs.open_run(
        connection,
        graph_id=plan.snapshot.graph.id,
        revision=plan.snapshot.graph.revision,
        method=plan.method.name,
        exact=plan.method.exact,
        query_set=queries.name,
        query_digest=queries.digest(plan.snapshot),
        index_bytes=sum(index.bytes for index in plan.indexes),
        build_seconds=sum(index.build_seconds for index in plan.indexes + bases),
    )


def answer_queries(
    plan: Plan, queries: QuerySet, *, paths: bool, threads: int | None, progress: Progress
) -> dict[str, Any]:
    """The columns of `results` for these queries, numbered from 1."""
    search_graph, sources, targets = plan.snapshot.search_graph, queries.sources, queries.targets

    def report(_: str, done: int, total: int) -> None:
        progress(f"Running {plan.method.name}", done, total)

    answers = answer(plan, Locations(sources), Locations(targets), paths=paths, threads=threads, progress=report)
    expected = queries.expected
    correct = _is_correct(plan.method, answers.cost, expected, queries.tolerance)
    columns = {
        "query": np.arange(len(sources)) + 1,
        "source": search_graph.ids[sources],
        "target": search_graph.ids[targets],
        "cost": null_unless_finite(answers.cost),
        "expected_cost": null_unless_finite(expected),
        "expanded": answers.expanded,
        "seconds": answers.seconds,
        "correct": Nullable(correct, np.isnan(expected)),
    }
    return columns if answers.paths is None else columns | {"edges": path_edges(search_graph, answers.paths)}


def _is_correct(method: Method, cost: Costs, expected: Costs, tolerance: Costs) -> Flags:
    """An inexact method is held to the bound that it promises."""
    most = (expected + tolerance) * method.weight if method.search.exact else np.inf
    return (np.isinf(cost) == np.isinf(expected)) & (expected - tolerance <= cost) & (cost <= most)


def run_methods(
    session: Session, plans: list[Plan], queries: QuerySet, *, paths: bool, threads: int | None
) -> list[Run]:
    """Store a run for each plan, all in one transaction."""
    how: dict[str, Any] = {"paths": paths, "threads": threads, "progress": session.progress}
    answers = [answer_queries(plan, queries, **how) for plan in plans]
    with session.store.writing() as connection:
        lock_same_graph(connection, plans[0].snapshot.graph)
        numbers = [open_run(connection, plan, queries) for plan in plans]
        for number, columns in zip(numbers, answers, strict=True):
            runs.write_results(connection, number, columns)
            runs.complete_run(connection, number)
        described = runs.describe_runs(connection, numbers)
    session.store.analyse([results], len(plans) * len(queries.sources))
    return described
