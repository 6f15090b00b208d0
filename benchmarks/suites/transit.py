"""Transit search against A* on game maps with 4 moves."""

from collections.abc import Iterator

import numpy as np

from benchmarks.figures import Figure
from benchmarks.inputs import map_family, public_map
from benchmarks.timing import break_even, compare
from waybase_algorithms.graphs.sampling import random_pairs
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph

FEWER_NODES = {"wc3maps512": 3.0, "bg512": 2.5}
WEIGHTS = (1.1, 100)
QUERIES_PER_MAP = 300


def _measure_family(family: str) -> Iterator[Figure]:
    efforts, stretches, weighted_nodes, builds = [], [], [], []
    for name in map_family(family):
        in_memory = InMemoryGraph(public_map(name, moves=4))
        pairs = random_pairs(in_memory.search_graph, QUERIES_PER_MAP)
        in_memory.build("transit", decomposition="quad-tree")
        by_quad_tree = compare(in_memory, ["transit"], pairs)
        quad_tree_build = in_memory.build_seconds["transit"]
        in_memory.build("transit")
        builds.append([in_memory.build_seconds["transit"], quad_tree_build])
        efforts.append(compare(in_memory, ["astar", "transit"], pairs) + by_quad_tree)
        shortest = np.maximum(in_memory.runner("transit").answer(*pairs).cost, 1)
        weighted = [in_memory.runner(f"transit+weight={weight}").answer(*pairs) for weight in WEIGHTS]
        stretches.append([(answers.cost / shortest).max() for answers in weighted])
        weighted_nodes.append([answers.expanded.mean() for answers in weighted])

    (astar_seconds, astar_nodes), *ours = np.mean(efforts, axis=0)
    targets = {"transit": (FEWER_NODES[family], 2.0), "transit, quad tree": (None, None)}
    rows = zip(ours, np.mean(builds, axis=0), targets.items(), strict=True)
    for (seconds, nodes), build, (method, (fewer, faster)) in rows:
        detail = f"{astar_nodes:,.0f} / {nodes:,.0f}"
        yield Figure(f"{family}: nodes of astar / {method}", astar_nodes / nodes, at_least=fewer, detail=detail)
        detail = f"{astar_seconds * 1e6:.0f} µs / {seconds * 1e6:.0f} µs"
        differs = f"an index, {break_even(build, astar_seconds, seconds)}"
        yield Figure(f"{family}: time of astar / {method}", astar_seconds / seconds, faster, None, detail, differs)
    for weight, nodes, stretch in zip(WEIGHTS, np.mean(weighted_nodes, axis=0), np.max(stretches, axis=0), strict=True):
        differs = "the weighted search is not exact"
        yield Figure(f"{family}: nodes of astar / transit+weight={weight}", astar_nodes / nodes, differs=differs)
        yield Figure(f"{family}: worst cost of transit+weight={weight} / shortest", stretch, at_most=weight)


def measure() -> Iterator[Figure]:
    for family in FEWER_NODES:
        yield from _measure_family(family)
