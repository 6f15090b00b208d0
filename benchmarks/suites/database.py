"""Loading beside a bare COPY, a command beside its imports, and the comparison beside a scan of ten million results."""

import io
import itertools
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import psycopg
import pyarrow as pa
import pyarrow.csv

import waybase
from benchmarks.figures import TIMING_NOISE, Figure, Shortfall
from benchmarks.inputs import NEW_YORK_COORDINATES, NEW_YORK_TIMES, data_file, new_york, ten_new_yorks
from benchmarks.scratch import command, python, scratch_database
from benchmarks.timing import race
from waybase_algorithms.graphs.model import EdgeList
from waybase_loaders import write_graph

STORED_RESULTS = 10_000_000
LIBRARIES = ("numpy", "numba", "psycopg", "sqlalchemy", "typer")


def _bare_copy_seconds(url: str) -> float:
    """Rows that are already text in memory, into a new table, and then two indexes."""
    graph, rows = new_york(), io.BytesIO()
    assert isinstance(graph, EdgeList)
    columns = {"id": graph.edge_ids, "source": graph.source, "target": graph.target, "cost": graph.cost}
    pyarrow.csv.write_csv(pa.table(columns), rows)

    def copy() -> None:
        with psycopg.connect(url) as connection, connection.cursor() as cursor:
            cursor.execute(
                "DROP TABLE IF EXISTS bare; CREATE TABLE bare (id int8, source int8, target int8, cost float8)"
            )
            with cursor.copy("COPY bare FROM STDIN (FORMAT csv, HEADER)") as stream:
                stream.write(rows.getvalue())
            cursor.execute("ALTER TABLE bare ADD PRIMARY KEY (id); CREATE INDEX ON bare (source)")

    return race(copy)[0]


def _start_up(*arguments: str) -> Figure:
    """The baseline imports those of the large libraries that the command is seen to import, and no others."""
    log = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "waybase", *arguments], capture_output=True, text=True, check=True
    ).stderr
    used = ", ".join(name for name in LIBRARIES if re.search(rf"\| +{name}$", log, re.M))
    ours, bare = np.min([[command(*arguments).seconds, python("-c", f"import {used}").seconds] for _ in range(5)], 0)
    differs = f"the baseline only imports {used}; ours also connects, maps the cached arrays and searches"
    detail = f"{ours:.2f} s / {bare:.2f} s"
    return Figure("a warm `waybase route` / the bare imports", ours / bare, at_most=2, detail=detail, differs=differs)


def _loading(db: waybase.Database) -> Iterator[Figure]:
    files = data_file(NEW_YORK_TIMES), "--coords", data_file(NEW_YORK_COORDINATES)
    names = (f"ny{number}" for number in itertools.count())
    bare, plain = _bare_copy_seconds(db.url), min(command("load", files[0], "--name", next(names)) for _ in range(3))
    detail = f"{plain.seconds:.2f} s / {bare:.2f} s"
    differs = "ours also starts Python, unpacks and parses the file, stores the nodes and counts the components"
    yield Figure("`waybase load` of New York / a bare COPY", plain.seconds / bare, None, 5, detail, differs)
    load = min(command("load", *files, "--name", name) for name in ("ny", next(names), next(names)))
    detail = f"{load.seconds:.2f} s / {bare:.2f} s"
    known = Shortfall(6.5 * TIMING_NOISE, "it reads a second file, and fills the index that nearest_node uses")
    differs = "the bare COPY has no coordinates"
    yield Figure("the same with its coordinates", load.seconds / bare, None, 5, detail, differs, known)
    yield Figure("its memory in GB", load.gigabytes, at_most=1)
    yield _start_up("route", "ny", "1000", "200000")

    with tempfile.TemporaryDirectory() as folder:
        graph, coordinates = write_graph(ten_new_yorks(), Path(folder, "large.gr"))
        large = command("load", graph, "--coords", coordinates)
    detail = f"{large.seconds:.1f} s / {load.seconds:.2f} s"
    yield Figure("loading ten New Yorks / one", large.seconds / load.seconds, at_most=13, detail=detail)
    yield Figure("the memory of that in GB", large.gigabytes, at_most=4)


def _calls(db: waybase.Database) -> Iterator[Figure]:
    """What the database adds to a search and to a repair."""
    rooms = db.generate("rooms", size=512, room=32, moves=4)
    rooms.build("additive")
    (routes,) = race(lambda: [rooms.route((1, 1), (1, 2)) for _ in range(1000)])
    yield Figure("milliseconds for a call of `route` with nothing to search", routes)
    cells = iter(range(2, 30))
    (edit,) = race(lambda: rooms.edit(block=[(next(cells), 5)]))
    yield Figure("milliseconds to store an edit of a 512² map with its repaired additive index", edit * 1e3)
    (both,) = race(lambda: (rooms.edit(block=[(next(cells), 5)]), rooms.route((1, 1), (1, 2), "astar+additive")))
    yield Figure("the same with the next route, which reads the map again", both * 1e3)


def _comparison(db: waybase.Database) -> Figure:
    for seed in range(2):
        graph = db.generate("maze", f"maze{seed}", size=9, seed=seed)
        graph.run(random=STORED_RESULTS // 4, methods=["astar", "dijkstra"])
    db.sql("VACUUM waybase_store.results")
    view, scan = race(
        lambda: db.sql("SELECT * FROM waybase.method_comparison WHERE graph = 'maze0'"),
        lambda: db.sql("SELECT sum(seconds) FROM waybase_store.results"),
    )
    detail = f"{view * 1e3:.2f} ms / {scan * 1e3:.0f} ms"
    differs = "the view reads totals that were stored with each run"
    return Figure("method_comparison / a scan of ten million results", view / scan, None, 1, detail, differs)


def measure() -> Iterator[Figure]:
    with scratch_database() as db:
        yield from _loading(db)
        yield from _calls(db)
        yield _comparison(db)
