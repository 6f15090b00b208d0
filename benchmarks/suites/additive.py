"""The additive heuristic against the Manhattan distance, and its repair against its build."""

import time
from collections.abc import Iterator

import numpy as np

from benchmarks.figures import Figure
from benchmarks.inputs import map_family, public_map
from benchmarks.timing import break_even, build_seconds, compare, race
from waybase_algorithms.graphs.model import Grid
from waybase_algorithms.graphs.sampling import random_pairs
from waybase_algorithms.grids.additive.abstraction import build_additive, repair_additive
from waybase_algorithms.parallel import no_progress
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph

METHODS = ["astar", "astar+additive", "astar+additive-partial", "astar+additive-full"]
QUERIES_PER_MAP = 300
EDITS = 200


def _measure_searches(label: str, names: list[str], fewer_nodes: float) -> Iterator[Figure]:
    efforts, builds = [], []
    for name in names:
        in_memory = InMemoryGraph(public_map(name, moves=4))
        efforts.append(compare(in_memory, METHODS, random_pairs(in_memory.search_graph, QUERIES_PER_MAP)))
        builds.append(build_seconds(in_memory, "astar+additive"))
    seconds, nodes = np.mean(efforts, axis=0).T
    detail = f"{seconds[0] * 1e6:.0f} µs / {seconds[1] * 1e6:.0f} µs"
    differs = f"an index, {break_even(float(np.mean(builds)), *seconds[:2])}"
    yield Figure(f"{label}: time of astar / astar+additive", seconds[0] / seconds[1], 1, None, detail, differs)
    for more, fewer, target in ((0, 1, fewer_nodes), (2, 1, 1), (3, 2, 1)):
        name, detail = f"{METHODS[more]} / {METHODS[fewer]}", f"{nodes[more]:,.0f} / {nodes[fewer]:,.0f}"
        yield Figure(f"{label}: nodes of {name}", nodes[more] / nodes[fewer], at_least=target, detail=detail)


def _measure_repair(name: str) -> Figure:
    """Block open cells at random, one after another."""
    in_memory = InMemoryGraph(public_map(name, moves=4))
    arrays, grid = in_memory.build("additive").arrays, Grid(in_memory.search_graph.cells.copy(), moves=4)
    (build,) = race(lambda: build_additive(in_memory.search_graph, no_progress), rounds=5)
    repairs = []
    for changed in np.random.default_rng(0).choice(in_memory.search_graph.ids, (EDITS, 1), replace=False):
        grid.cells.flat[changed] = np.inf
        started = time.perf_counter()
        repair_additive(arrays, grid, changed)
        repairs.append(time.perf_counter() - started)
    np.testing.assert_equal(arrays, InMemoryGraph(grid).build("additive").arrays)
    repair = float(np.median(repairs))
    detail = f"{build * 1e6:.0f} µs / {repair * 1e6:.1f} µs"
    differs = "both are in memory, and storing the edit takes far longer than either: see the suite `database`"
    return Figure(f"{name}: time to build / to repair one cell", build / repair, 100, None, detail, differs)


def measure() -> Iterator[Figure]:
    yield from _measure_searches("32room_000", ["rooms/32room_000"], fewer_nodes=3)
    yield from _measure_searches("maze512-2-0", ["mazes/maze512-2-0"], fewer_nodes=2)
    yield from _measure_searches("bg512", map_family("bg512"), fewer_nodes=2)
    yield from map(_measure_repair, ("rooms/32room_000", "mazes/maze512-2-0", "bg512/AR0011SR"))
