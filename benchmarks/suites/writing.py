"""Storing attributes, and changing costs by an edit, through the view, and from two clients at once."""

import itertools
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psycopg
import pyarrow as pa

import waybase
from benchmarks.figures import Figure
from benchmarks.scratch import scratch_database
from benchmarks.timing import race

EDGES = 300_000
CHANGED = 10_000
STATEMENTS = 200


def _attributes(db: waybase.Database) -> Figure:
    numbers = np.arange(EDGES)
    plain = pa.table({"source": numbers, "target": numbers + 1, "cost": numbers % 97 + 1.0})
    names = pa.array([f"Street {number % 5000}" for number in range(EDGES)])
    described = plain.append_column("name", names).append_column("way", pa.array(numbers // 7))
    described = described.append_column("grade", pa.array(np.sin(numbers)))
    fresh = (f"copy{number}" for number in itertools.count())
    without, with_them = race(*(lambda table=table: db.load(table, name=next(fresh)) for table in (plain, described)))
    db.load(described, name="chain")
    detail = f"{with_them:.2f} s / {without:.2f} s"
    return Figure(f"loading {EDGES:,} edges with three attributes / with none", with_them / without, detail=detail)


def _changes(db: waybase.Database) -> Iterator[Figure]:
    graph, costs = db.graph("chain"), itertools.count(100)
    view, edit = race(
        lambda: db.sql("UPDATE waybase.edges SET cost = cost + 1 WHERE graph = 'chain' AND id <= %s", [CHANGED]),
        lambda: graph.edit(costs=dict.fromkeys(range(1, CHANGED + 1), next(costs))),
    )
    yield Figure("microseconds for each cost of a bulk update of waybase.edges", view / CHANGED * 1e6)
    yield Figure("the same by Graph.edit", edit / CHANGED * 1e6)


def _contention(db: waybase.Database) -> Figure:
    def add(times: int) -> None:
        with psycopg.connect(db.url, autocommit=True) as connection:
            for _ in range(times):
                connection.execute("UPDATE waybase.edges SET cost = cost + 1 WHERE graph = 'chain' AND id = 1")

    with ThreadPoolExecutor(2) as clients:
        one, two = race(lambda: add(2 * STATEMENTS), lambda: list(clients.map(add, [STATEMENTS] * 2)))
    detail = f"{two:.2f} s / {one:.2f} s"
    return Figure(f"{2 * STATEMENTS} updates of one edge by two clients / by one", two / one, at_most=2, detail=detail)


def measure() -> Iterator[Figure]:
    with scratch_database() as db:
        yield _attributes(db)
        yield from _changes(db)
        yield _contention(db)
