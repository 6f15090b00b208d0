"""Writing runs. One is opened, filled by any number of transactions, and seen only once it is completed."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import Connection, delete, func, insert, select, text, update

from waybase.results import Run
from waybase.store.bulk import copy_in
from waybase.store.tables.answers import results, runs


def open_run(connection: Connection, **values: Any) -> int:
    return connection.execute(insert(runs).values(values).returning(runs.c.id)).scalar_one()


def write_results(connection: Connection, run: int, columns: Mapping[str, Any]) -> None:
    """Store consecutive queries, in place of any earlier attempt at them."""
    numbers = columns["query"]
    earlier = results.c.query.between(int(numbers[0]), int(numbers[-1]))
    connection.execute(delete(results).where(results.c.run_id == run, earlier))
    copy_in(connection, results, {"run_id": run}, columns)


def complete_run(connection: Connection, run: int) -> None:
    result = results.c
    summary = select(
        func.count().label("queries"),
        func.count(result.correct).label("checked"),
        func.count().filter(~result.correct).label("wrong"),
        func.count().filter(result.cost.is_(None)).label("no_path"),
        func.avg(result.seconds).label("mean_seconds"),
        func.percentile_cont(0.5).within_group(result.seconds).label("median_seconds"),
        func.percentile_cont(0.99).within_group(result.seconds).label("p99_seconds"),
        func.avg(result.expanded).label("mean_expanded"),
    ).where(result.run_id == run)
    connection.execute(
        update(runs).filter_by(id=run).values(complete=True, **connection.execute(summary).one()._mapping)
    )


def describe_runs(connection: Connection, numbers: list[int]) -> list[Run]:
    query = text("SELECT * FROM waybase.runs WHERE run = ANY(:numbers) ORDER BY run")
    return [Run.from_row(row) for row in connection.execute(query, {"numbers": numbers})]
