"""Each build at the usual size and at ten times that, by the commands: how its time grows, and what it then takes."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import waybase
from benchmarks.figures import Figure
from benchmarks.inputs import new_york, ten_new_yorks
from benchmarks.scratch import command, scratch_database
from waybase.text import formatting
from waybase_algorithms.registry.methods import parse_method
from waybase_loaders import write_graph

MIN_QUERIES, MAX_QUERIES, QUERY_SECONDS = 20, 20_000, 2
SIDES = (490, 1550)
ON_ROADS = ("astar", "ch", "labels", "pbs", "astar+differential", "astar+swamps")
ON_MAPS = {8: ("astar", "jps", "pbs", "astar+differential", "astar+swamps"), 4: ("transit", "astar+additive", "ch")}


def _query_seconds(graph: waybase.Graph, method: str) -> float:
    """The mean over pairs that were never asked before: a few pairs replayed would be answered from the CPU's cache."""
    (warm_up,) = graph.run(random=MIN_QUERIES, seed=1, methods=method, threads=1)
    count = min(max(round(QUERY_SECONDS / warm_up.median_seconds), MIN_QUERIES), MAX_QUERIES)
    return graph.run(random=count, seed=2, methods=method, threads=1)[0].mean_seconds


def _growth(db: waybase.Database, subject: str, method: str) -> Iterator[Figure]:
    """On the graphs `usual` and `large`."""
    for kind in parse_method(method).indexes:
        db.graph("usual").build(kind)  # compiles
        usage = command("build", "large", kind)
        usual, large = (db.graph(name).indexes()[-1] for name in ("usual", "large"))
        detail = f"{large.build_seconds:.3g} s; with storing {usage.seconds:.0f} s and {usage.gigabytes:.1f} GB"
        yield Figure(f"{subject}: growth of the {kind} build", large.build_seconds / usual.build_seconds, detail=detail)
        yield Figure(
            f"{subject}: growth of the size of {kind}", large.bytes / usual.bytes, detail=formatting.size(large.bytes)
        )
    usual_seconds, seconds = (_query_seconds(db.graph(name), method) for name in ("usual", "large"))
    yield Figure(
        f"{subject}: growth of a query by {method}", seconds / usual_seconds, detail=formatting.duration(seconds)
    )


def measure() -> Iterator[Figure]:
    with scratch_database() as db, tempfile.TemporaryDirectory() as folder:
        for name, graph in (("usual", new_york()), ("large", ten_new_yorks())):
            db.load(write_graph(graph, Path(folder, f"{name}.parquet"))[0]).route(1, 2)
        for method in ON_ROADS:
            yield from _growth(db, "Ten New Yorks", method)
    for moves, methods in ON_MAPS.items():
        with scratch_database() as db:
            for name, side in zip(("usual", "large"), SIDES, strict=True):
                db.generate("rooms", name, size=side, room=32, moves=moves).route((1, 1), (1, 2))
            for method in methods:
                yield from _growth(db, f"Rooms {SIDES[1]}², {moves} moves", method)
