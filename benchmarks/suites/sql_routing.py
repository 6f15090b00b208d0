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
from benchmarks.timing import break_even, race_on, require_equal
from waybase.embedded.account import Account

OUR_PAIRS, THEIR_PAIRS, MATRIX_SIDE, ROUNDS = 500, 5, 100, 3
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


def ask(connection: psycopg.Connection[Any], query: str, rounds: Sequence[Sequence[Any]]) -> tuple[float, Any]:
    """The mean seconds of a query as its client sees them, in the best round, and the rows of the first round.

    Each round has arguments of its own, so that none replays the pages that the last one read.
    """
    results = []
    (seconds,) = race_on(
        [(arguments,) for arguments in rounds],
        lambda arguments: results.append([connection.execute(query, values).fetchall() for values in arguments]),
    )
    return seconds / len(rounds[0]), results[0]


def query_figures(connection: psycopg.Connection[Any], node_count: int, build_seconds: float) -> Iterator[Figure]:
    random, ends = np.random.default_rng(0), "%s::bigint, %s::bigint"
    their_cost = f"SELECT agg_cost FROM pgr_dijkstraCost({ROADS}, {ends})"
    reading, _ = ask(connection, their_cost, [[(1, 2)]] * 2)  # neighbours, so that there is next to no search

    def speed_up(name: str, theirs: float, ours: float, at_least: float) -> Figure:
        differs = (
            f"ours reads an index, {break_even(build_seconds, theirs, ours)}; "
            f"pgRouting has none, and spends {reading * 1000:.0f} ms of each call on reading the edges"
        )
        return Figure(name, theirs / ours, at_least, None, f"{theirs * 1000:.0f} ms / {ours * 1000:.3f} ms", differs)

    pairs = random.integers(1, node_count + 1, (ROUNDS, OUR_PAIRS, 2)).tolist()
    theirs, expected = ask(connection, their_cost, [pairs[0][:THEIR_PAIRS]])
    ours, costs = ask(connection, f"SELECT waybase.distance('ny', {ends})", pairs)
    require_equal(costs[:THEIR_PAIRS], expected)
    yield speed_up("waybase.distance: speed-up over pgr_dijkstraCost", theirs, ours, 2000)

    pairs = random.integers(1, node_count + 1, (ROUNDS, OUR_PAIRS // 5, 2)).tolist()
    theirs, expected = ask(connection, f"SELECT * FROM pgr_dijkstra({ROADS}, {ends})", [pairs[0][:THEIR_PAIRS]])
    ours, routes = ask(connection, f"SELECT * FROM waybase.route('ny', {ends})", pairs)
    require_equal(*([route[-1][-1] for route in found] for found in (routes[:THEIR_PAIRS], expected)))
    yield speed_up("waybase.route: speed-up over pgr_dijkstra", theirs, ours, 50)

    nodes = [[{"nodes": (random.choice(node_count, MATRIX_SIDE, replace=False) + 1).tolist()}] for _ in range(ROUNDS)]
    their_matrix = f"SELECT * FROM pgr_dijkstraCostMatrix({ROADS}, %(nodes)s::bigint[])"
    theirs, [expected] = ask(connection, their_matrix, nodes[:1])
    ours, [matrix] = ask(connection, "SELECT * FROM waybase.cost_matrix('ny', %(nodes)s, %(nodes)s)", nodes)
    require_equal([row for row in matrix if row[0] != row[1]], sorted(expected))
    yield speed_up("waybase.cost_matrix, 100 × 100: speed-up over pgr_dijkstraCostMatrix", theirs, ours, 100)

    near_nodes = "SELECT x + 0.001, y FROM waybase.nodes WHERE id = ANY (%(nodes)s)"
    points = [connection.execute(near_nodes, some).fetchall() for (some,) in nodes]
    ours, _ = ask(connection, "SELECT * FROM waybase.nearest_node('ny', %s, %s)", points)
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
        db.generate("delaunay", "small", size=100).build("labels")  # compiles
        db.drop("small")
        graph = db.load(times, name="ny", coords=coordinates)
        started = time.perf_counter()
        labels = graph.build("labels")
        build_seconds = time.perf_counter() - started
        yield Figure("ch and labels: seconds to build and store", build_seconds, detail=f"{labels.bytes / 1e6:.0f} MB")
        connection.execute("CREATE EXTENSION pgrouting CASCADE")
        connection.execute("CREATE TABLE roads AS SELECT id, source, target, cost FROM waybase.edges")
        connection.execute("VACUUM ANALYZE")
        yield from query_figures(connection, graph.info().node_count, build_seconds)
