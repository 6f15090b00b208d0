"""PNBA* beside NBA*, PNBA* under strain, and the fifteen-puzzle."""

import itertools
import os
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from benchmarks.figures import Figure
from benchmarks.inputs import Unavailable, data_file
from benchmarks.timing import compare
from waybase_algorithms import puzzle
from waybase_algorithms.graphs.components import joins_corners
from waybase_algorithms.graphs.sampling import random_pairs
from waybase_algorithms.parallel import core_count
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph
from waybase_loaders import generate

SIDE, GRIDS = 2000, 2
STRAIN_QUERIES = 200_000
MAX_PUZZLE_MOVES = 50


def _connected_grids(max_cost: int) -> Iterator[InMemoryGraph]:
    """As in the paper, a grid whose corners are not joined is passed over."""
    for seed in itertools.count():
        grid = generate("random-grid", size=SIDE, blocked=0.33, max_cost=max_cost, moves=4, seed=seed)
        if joins_corners(grid):
            yield InMemoryGraph(grid)


def _corner_to_corner(max_cost: int) -> Iterator[Figure]:
    efforts = []
    for in_memory in itertools.islice(_connected_grids(max_cost), GRIDS):
        corners = np.array([0]), np.array([in_memory.search_graph.node_count - 1])
        efforts.append(compare(in_memory, ["astar", "nba", "pnba"], corners, rounds=7))
    (_, nba, pnba), (astar_nodes, nba_nodes, pnba_nodes) = np.mean(efforts, axis=0).T
    where = f"{SIDE}² grids, " + ("uniform costs" if max_cost == 1 else f"costs 1 to {max_cost}")
    detail = f"{nba * 1e3:.1f} ms / {pnba * 1e3:.1f} ms"
    differs = "pnba uses two cores and nba one"
    yield Figure(f"nba's time / pnba's on {where}", nba / pnba, at_least=1.5, detail=detail, differs=differs)
    yield Figure(f"nba's nodes / astar's on {where}", nba_nodes / astar_nodes)
    yield Figure(f"pnba's nodes / nba's on {where}", pnba_nodes / nba_nodes)


def _small_graphs() -> Iterator[InMemoryGraph]:
    for seed, size in enumerate((3, 5, 8, 16, 32)):
        yield InMemoryGraph(generate("random-grid", size=size, blocked=0.2, moves=4, seed=seed))
        yield InMemoryGraph(generate("random-grid", size=size, blocked=0.2, max_cost=8, moves=8, seed=seed))
        yield InMemoryGraph(generate("delaunay", size=size**2, seed=seed))
        yield InMemoryGraph(generate("random-graph", size=size**2, seed=seed))


def _count_wrong_costs(cores: list[int]) -> int:
    """Run in a thread of its own: it alone is pinned, with the helper threads that it starts."""
    os.sched_setaffinity(0, cores)
    graphs, wrong = list(_small_graphs()), 0
    for in_memory in graphs:
        pairs = random_pairs(in_memory.search_graph, STRAIN_QUERIES // len(graphs))
        ours, right = (in_memory.runner(method).answer(*pairs).cost for method in ("pnba", "dijkstra"))
        wrong += np.count_nonzero(~np.isclose(ours, right, rtol=1e-11, atol=0))
    return wrong


def _strain(cores: list[int]) -> Figure:
    started = time.perf_counter()
    with ThreadPoolExecutor(1) as thread:
        wrong = thread.submit(_count_wrong_costs, cores).result()
    name = f"wrong costs in {STRAIN_QUERIES:,} pnba queries on {'one core' if len(cores) == 1 else 'two cores'}"
    return Figure(name, wrong, at_most=0, detail=f"{time.perf_counter() - started:.1f} s")


def _korf(method: str) -> Figure:
    instances = np.loadtxt(data_file("puzzles/korf.txt"), np.int64)
    instances = instances[instances[:, -1] <= MAX_PUZZLE_MOVES]
    puzzle.solve(range(16), method)  # compiles
    started, wrong, expanded, too_large = time.perf_counter(), 0, 0, []
    for number, *board, length in instances.tolist():
        try:
            solution = puzzle.solve(board, method)
        except puzzle.MemoryCapReached:
            too_large.append(number)
        else:
            wrong, expanded = wrong + (solution.length != length), expanded + solution.expanded
    detail = f"{expanded:,} nodes, {time.perf_counter() - started:.1f} s; over the cap: {too_large or 'none'}"
    name = f"wrong lengths by {method} in Korf's {len(instances)} puzzles of up to {MAX_PUZZLE_MOVES} moves"
    return Figure(name, wrong, at_most=0, detail=detail)


def measure() -> Iterator[Figure]:
    if core_count() < 2 or not hasattr(os, "sched_setaffinity"):
        raise Unavailable("it needs two cores, and a system that can pin a thread to one")
    for max_cost in (1, 8):
        yield from _corner_to_corner(max_cost)
    for count in (2, 1):
        yield _strain(sorted(os.sched_getaffinity(0))[:count])
    yield from map(_korf, ("astar", "nba", "pnba"))
