"""A sharded run on one worker and on two, each with one thread and a home of its own."""

import contextlib
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import waybase
from benchmarks.figures import Figure
from benchmarks.inputs import Unavailable
from benchmarks.scratch import scratch_database
from waybase.embedded.home import home_folder
from waybase_algorithms.parallel import core_count

QUERIES = 6000

_ROWS = "SELECT query, source, target, cost, expanded FROM waybase.results WHERE run = %s ORDER BY query"


def timed_run(db: waybase.Database, homes: list[Path]) -> tuple[float, list[tuple[object, ...]]]:
    """From queueing to the end, on workers that are up and have answered a query. Give the seconds and the rows."""
    with contextlib.ExitStack() as stack:
        for home in homes:
            environment = os.environ | {"WAYBASE_DATABASE_URL": db.url, "WAYBASE_HOME": str(home)}
            command = [sys.executable, "-m", "waybase", "worker"]
            worker = stack.enter_context(subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL))
            stack.callback(worker.terminate)
        while not all((home / "cache").is_dir() for home in homes):
            db.jobs.wait(db.jobs.run("maze", random=200, threads=1, shards=8).id)
        job = db.jobs.wait(db.jobs.run("maze", random=QUERIES, threads=1).id)
    assert job.result and job.finished_at, job.error
    return (job.finished_at - job.queued_at).total_seconds(), db.sql(_ROWS, job.result["runs"])


def timed_threads(db: waybase.Database, threads: int) -> float:
    """The same run in this process. Two cores that share a cache may be well short of twice as fast as one."""
    started = time.perf_counter()
    db.graph("maze").run(random=QUERIES, threads=threads)
    return time.perf_counter() - started


def measure() -> Iterator[Figure]:
    if core_count() < 2:
        raise Unavailable("it needs two cores")
    with scratch_database() as db:
        folder = home_folder()
        db.generate("maze", size=512, seed=1).run(random=1)
        one, rows_of_one = timed_run(db, [folder / "alone"])
        two, rows_of_two = timed_run(db, [folder / "first", folder / "second"])
        ceiling = timed_threads(db, 1) / timed_threads(db, 2)
    name = f"{QUERIES:,} A* queries on a 512 × 512 maze"
    yield Figure(f"{name}: two workers' speed over one's", one / two, at_least=1.6, detail=f"{one:.1f} s, {two:.1f} s")
    yield Figure(f"{name}: two threads' speed over one's, with no queue", ceiling)
    differing = sum(row != other for row, other in zip(rows_of_one, rows_of_two, strict=True))
    yield Figure(f"{name}: rows that differ", differing, at_most=0)
