"""Dijkstra and A* through the public API, with whole paths, beside SciPy, igraph and two C++ grid libraries."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import igraph
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import waybase
from benchmarks.figures import Figure
from benchmarks.inputs import NEW_YORK_TIMES, Unavailable, data_file, new_york, public_map
from benchmarks.scratch import scratch_database
from benchmarks.timing import race, require_equal
from waybase_algorithms.arrays import Ids
from waybase_algorithms.graphs.sampling import random_pairs
from waybase_algorithms.graphs.search_graph import SearchGraph, search_graph_arrays

MAPS = (
    "rooms/8room_000",
    "mazes/maze512-1-0",
    "mazes/maze512-2-0",
    "bg512/AR0011SR",
    "random/random512-25-0",
    "street/Berlin_0_256",
)
Peer = Callable[[], list[float]]  # answers the pairs, and gives their costs


def _beside(name: str, graph: waybase.Graph, method: str, ids: tuple[Ids, Ids], peer: Peer, target: float) -> Figure:
    costs: list[list[float]] = []
    ours = graph.routes(*ids, method).cost
    seconds = race(lambda: costs.append(peer()), lambda: graph.routes(*ids, method, paths=True, threads=1), rounds=2)
    require_equal(ours, costs[0])
    detail = " / ".join(f"{total / len(ours) * 1e3:.3g} ms" for total in seconds)
    return Figure(name, seconds[0] / seconds[1], at_least=target, detail=detail)


def _roads(db: waybase.Database) -> Iterator[Figure]:
    graph, search_graph = db.load(data_file(NEW_YORK_TIMES)), SearchGraph(search_graph_arrays(new_york()))
    arcs, (sources, goals) = search_graph.forward, random_pairs(search_graph, 40)
    ids = search_graph.ids[sources], search_graph.ids[goals]
    pairs = list(zip(sources.tolist(), goals.tolist(), strict=True))
    # Of parallel arcs the cheapest comes first. SciPy would add them up.
    first = np.unique(arcs.tail.astype(np.int64) * search_graph.node_count + arcs.head, return_index=True)[1]
    tail, head, cost = arcs.tail[first].astype(np.int32), arcs.head[first].astype(np.int32), arcs.cost[first]
    matrix = csr_array((cost, (tail, head)))
    linked = igraph.Graph(
        edges=np.column_stack([tail, head]).tolist(), directed=True, edge_attrs={"cost": cost.tolist()}
    )
    peers: dict[str, tuple[Peer, float]] = {
        "SciPy": (lambda: [dijkstra(matrix, indices=start)[goal] for start, goal in pairs], 2),
        "igraph": (lambda: [linked.distances(start, goal, weights="cost")[0][0] for start, goal in pairs], 3),
    }
    for name, (peer, target) in peers.items():
        yield _beside(f"New York: {name}'s time / dijkstra's", graph, "dijkstra", ids, peer, target)
    many = [search_graph.ids[ends] for ends in random_pairs(search_graph, 160)]
    one, two = race(*(lambda threads=threads: graph.routes(*many, "dijkstra", threads=threads) for threads in (1, 2)))
    yield Figure("New York: dijkstra on one thread / on two", one / two, at_least=1.7)


def _w9(cells: Any, pairs: list[Any]) -> Peer:
    from w9_pathfinding.envs import DiagonalMovement, Grid
    from w9_pathfinding.pf import AStar

    grid = Grid(
        np.where(np.isinf(cells), -1, cells).tolist(),
        diagonal_movement=DiagonalMovement.only_when_no_obstacle,
        diagonal_movement_cost_multiplier=math.sqrt(2),
    )
    finder = AStar(grid)
    paths = [finder.find_path(start, goal) for start, goal in pairs]
    costs = [grid.calculate_cost(path) for path in paths]  # adding them up is not timed

    def answer() -> list[float]:
        for start, goal in pairs:
            finder.find_path(start, goal)
        return costs

    return answer


def _pyastar2d(cells: Any, pairs: list[Any]) -> Peer:
    from pyastar2d import astar_path

    weights = cells.astype(np.float32)
    return lambda: [len(astar_path(weights, start[::-1], goal[::-1])) - 1 for start, goal in pairs]


def _maps(db: waybase.Database) -> Iterator[Figure]:
    for moves, peer_name, make_peer, target in ((8, "w9-pathfinding", _w9, 1.2), (4, "pyastar2d", _pyastar2d, 1)):
        for name in MAPS:
            graph = db.load(data_file(f"grids/{name}.map"), "map", moves=moves, replace=True)
            search_graph = SearchGraph(search_graph_arrays(public_map(name, moves)))
            sources, goals = random_pairs(search_graph, 80)
            cells = [list(map(tuple, search_graph.geometry.cells[ends].tolist())) for ends in (sources, goals)]
            try:
                peer = make_peer(search_graph.cells, list(zip(*cells, strict=True)))
            except ImportError as error:
                raise Unavailable(f"{error.name} is not installed; `make bench` installs it") from None
            label = f"{name}, {moves} moves: {peer_name}'s time / astar's"
            yield _beside(label, graph, "astar", (search_graph.ids[sources], search_graph.ids[goals]), peer, target)


def measure() -> Iterator[Figure]:
    with scratch_database() as db:
        yield from _roads(db)
        yield from _maps(db)
