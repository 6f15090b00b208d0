"""The SQL functions beside pgRouting, on New York's times, in one scratch PostgreSQL with its default settings."""

import contextlib
import os
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import psycopg

import waybase
from benchmarks.figures import Figure
from benchmarks.inputs import NEW_YORK_COORDINATES, NEW_YORK_TIMES, Unavailable, data_file
from benchmarks.timing import require_equal
from waybase.embedded.account import Account

OUR_PAIRS, THEIR_PAIRS, MATRIX_SIDE = 500, 5, 100
ROADS = "'SELECT id, source, target, cost FROM roads'"


def programs_with_pgrouting() -> Path:
    """Where Debian and Ubuntu keep the programs of a PostgreSQL that has pgRouting."""
    for control in sorted(Path("/usr/share/postgresql").glob("*/extension/pgrouting.control")):
        return Path("/usr/lib/postgresql", control.parts[-3], "bin")
    raise Unavailable("pgRouting is not installed: apt install postgresql-15-pgrouting")


@contextlib.contextmanager
def scratch_server(folder: Path) -> Iterator[str]:
    """A server that listens on a socket in a private folder alone."""
    programs, cluster = programs_with_pgrouting(), folder / "cluster"
    account = Account.for_folder(cluster)
    folder.chmod(0o711)
    account.claim(cluster)

    def run(program: str, *arguments: str) -> None:
        done = account.run(programs / program, *arguments, PGDATA=str(cluster / "data"))
        if done.returncode:
            raise RuntimeError(f"{program} failed: {done.stdout}")

    run("initdb", "--username=bench", "--auth=trust", "--encoding=UTF8", "--no-sync")
    run("pg_ctl", "start", f"--log={cluster}/log", f"--options=-h '' -k {cluster}")
    try:
        yield f"postgresql://bench@/postgres?host={cluster}"
    finally:
        run("pg_ctl", "stop", "--mode=immediate")


def ask(
    connection: psycopg.Connection[Any], query: str, arguments: Sequence[Any], rounds: int = 1
) -> tuple[float, Any]:
    """The mean seconds of a query as its client sees them, in the best round, and the rows that each one gave."""
    best = np.inf
    for _ in range(rounds):
        started = time.perf_counter()
        results = [connection.execute(query, values).fetchall() for values in arguments]
        best = min(best, (time.perf_counter() - started) / len(arguments))
    return best, results


def speed_up(name: str, theirs: float, ours: float, at_least: float) -> Figure:
    return Figure(name, theirs / ours, at_least=at_least, detail=f"{theirs * 1000:.0f} ms / {ours * 1000:.3f} ms")


def query_figures(connection: psycopg.Connection[Any], node_count: int) -> Iterator[Figure]:
    random = np.random.default_rng(0)
    pairs = random.integers(1, node_count + 1, (OUR_PAIRS, 2)).tolist()
    few, ends = pairs[:THEIR_PAIRS], "%s::bigint, %s::bigint"

    theirs, expected = ask(connection, f"SELECT agg_cost FROM pgr_dijkstraCost({ROADS}, {ends})", few)
    ours, costs = ask(connection, f"SELECT waybase.distance('ny', {ends})", pairs, rounds=3)
    require_equal(costs[:THEIR_PAIRS], expected)
    yield speed_up("waybase.distance: speed-up over pgr_dijkstraCost", theirs, ours, 2000)

    theirs, expected = ask(connection, f"SELECT * FROM pgr_dijkstra({ROADS}, {ends})", few)
    ours, routes = ask(connection, f"SELECT * FROM waybase.route('ny', {ends})", pairs[:100], rounds=3)
    require_equal(*([route[-1][-1] for route in found] for found in (routes[:THEIR_PAIRS], expected)))
    yield speed_up("waybase.route: speed-up over pgr_dijkstra", theirs, ours, 50)

    nodes = [{"nodes": (random.choice(node_count, MATRIX_SIDE, replace=False) + 1).tolist()}]
    theirs, [expected] = ask(connection, f"SELECT * FROM pgr_dijkstraCostMatrix({ROADS}, %(nodes)s::bigint[])", nodes)
    ours, [matrix] = ask(connection, "SELECT * FROM waybase.cost_matrix('ny', %(nodes)s, %(nodes)s)", nodes, rounds=3)
    require_equal([row for row in matrix if row[0] != row[1]], sorted(expected))
    yield speed_up("waybase.cost_matrix, 100 × 100: speed-up over pgr_dijkstraCostMatrix", theirs, ours, 100)

    places = connection.execute(
        "SELECT x + 0.001, y FROM waybase.nodes WHERE id = ANY (%(nodes)s)", nodes[0]
    ).fetchall()
    ours, _ = ask(connection, "SELECT * FROM waybase.nearest_node('ny', %s, %s)", places, rounds=3)
    yield Figure("waybase.nearest_node: milliseconds", ours * 1000)


def measure() -> Iterator[Figure]:
    times, coordinates = data_file(NEW_YORK_TIMES), data_file(NEW_YORK_COORDINATES)
    with (
        tempfile.TemporaryDirectory(prefix="waybase-benchmark-") as folder,
        mock.patch.dict(os.environ, WAYBASE_HOME=f"{folder}/home"),
        scratch_server(Path(folder)) as url,
        waybase.connect(url) as db,
        psycopg.connect(url, autocommit=True) as connection,
    ):
        graph = db.load(times, name="ny", coords=coordinates)
        started = time.perf_counter()
        labels = graph.build("labels")
        detail = f"{labels.bytes / 1e6:.0f} MB"
        yield Figure("ch and labels: seconds to build and store", time.perf_counter() - started, detail=detail)
        connection.execute("CREATE EXTENSION pgrouting CASCADE")
        connection.execute("CREATE TABLE roads AS SELECT id, source, target, cost FROM waybase.edges")
        connection.execute("VACUUM ANALYZE")
        yield from query_figures(connection, graph.info().node_count)
