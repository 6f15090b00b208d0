"""Jump point search beside our own A*, on the maps' scenarios."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.figures import Figure
from benchmarks.inputs import map_family, public_map, scenario_pairs
from benchmarks.timing import break_even, race, require_equal
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph

QUERIES = 400  # for each map
TARGETS = {"bg512": 150, "rooms": 10}


def _seconds(name: str) -> list[float]:
    """A query by A* and by jumps with its path, the same for costs alone, each with Python's share; and the build."""
    in_memory = InMemoryGraph(public_map(name, moves=8))
    pairs = scenario_pairs(name, in_memory.search_graph, QUERIES)
    astar, jps = (partial(in_memory.runner(method).answer, *pairs, threads=1) for method in ("astar", "jps"))
    require_equal(jps().cost, astar().cost)
    # A* runs before each batch of jumps, which therefore never replays its pairs from the CPU's cache.
    batches = race(partial(astar, paths=True), partial(jps, paths=True), astar, jps, rounds=2)
    return [*np.divide(batches, len(pairs[0])), in_memory.build_seconds["jps"]]


def measure() -> Iterator[Figure]:
    for family, target in TARGETS.items():
        seconds = np.array([_seconds(name) for name in map_family(family)])
        *batches, build = seconds.mean(axis=0)
        for wanted, (astar, jps) in (("whole paths", batches[:2]), ("costs only", batches[2:])):
            detail, differs = f"{astar * 1e6:.0f} µs / {jps * 1e6:.2f} µs", f"an index, {break_even(build, astar, jps)}"
            yield Figure(f"astar's time / jps's on {family}, {wanted}", astar / jps, target, None, detail, differs)
        yield Figure(f"seconds to build jps on {family}, the slowest map", seconds[:, -1].max())
