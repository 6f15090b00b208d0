"""Through the public API: Dijkstra's costs beside SciPy and igraph, and A*'s paths beside two C++ grid libraries."""

import math
from collections.abc import Callable, Iterator, Sequence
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
from waybase_algorithms.arrays import Int64s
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
ROAD_PAIRS, MAP_PAIRS = 40, 80
Pairs = tuple[Int64s, Int64s]
Peer = Callable[[], list[float]]  # answers the pairs, and gives their costs


def _ratio(name: str, seconds: Sequence[float], queries: int, target: float | None, differs: str) -> Figure:
    """`seconds` are the peer's and ours."""
    detail = " / ".join(f"{total / queries * 1e3:.3g} ms" for total in seconds)
    return Figure(name, seconds[0] / seconds[1], at_least=target, detail=detail, differs=differs)


def _beside_scipy(graph: waybase.Graph, search_graph: SearchGraph, matrix: Any, pairs: Pairs) -> Iterator[Figure]:
    sources, goals = pairs
    ids = search_graph.ids[sources], search_graph.ids[goals]
    tree, expected = graph.reach(ids[0][0], math.inf), dijkstra(matrix, indices=sources[0])
    require_equal(tree.cost, expected[search_graph.positions(tree.nodes)])
    require_equal(len(tree.nodes), np.isfinite(expected).sum())
    costs: list[list[float]] = []

    def our_trees() -> None:
        for start in ids[0]:
            graph.reach(start, math.inf)

    theirs, trees, stopping = race(
        lambda: costs.append([dijkstra(matrix, indices=start)[goal] for start, goal in zip(*pairs, strict=True)]),
        our_trees,
        lambda: graph.routes(*ids, "dijkstra", threads=1),
        rounds=2,
    )
    require_equal(graph.routes(*ids, "dijkstra").cost, costs[0])
    differs = "ours also checks the graph's revision, and lists the nodes' ids in order of cost"
    yield _ratio("New York, whole trees: SciPy's time / reach's", (theirs, trees), len(sources), 1, differs)
    differs = "ours stops at the goal, and SciPy cannot, so it settles about twice as many nodes"
    yield _ratio("New York, pairs: SciPy's time / dijkstra's", (theirs, stopping), len(sources), 2, differs)


def _beside_igraph(graph: waybase.Graph, search_graph: SearchGraph, matrix: Any, pairs: Pairs) -> Figure:
    """igraph copies the costs at every call. A query from a node to itself measures that, and it is taken off."""
    ids, arcs = [search_graph.ids[ends] for ends in pairs], matrix.tocoo()
    peer = igraph.Graph(np.column_stack(arcs.coords).tolist(), directed=True, edge_attrs={"cost": arcs.data.tolist()})

    def distances(sources: Int64s, goals: Int64s) -> list[float]:
        ends = zip(sources.tolist(), goals.tolist(), strict=True)
        return [peer.distances(start, goal, weights="cost")[0][0] for start, goal in ends]

    costs: list[list[float]] = []
    theirs, setting_up, ours = race(
        lambda: costs.append(distances(*pairs)),
        lambda: distances(pairs[0], pairs[0]),
        lambda: graph.routes(*ids, "dijkstra", threads=1),
        rounds=2,
    )
    require_equal(graph.routes(*ids, "dijkstra").cost, costs[0])
    differs = f"both stop at the goal; igraph's {setting_up / len(ids[0]) * 1e3:.3g} ms to set up a call is left out"
    return _ratio("New York, pairs: igraph's time / dijkstra's", (theirs - setting_up, ours), len(ids[0]), 1, differs)


def _roads(db: waybase.Database) -> Iterator[Figure]:
    graph, search_graph = db.load(data_file(NEW_YORK_TIMES)), SearchGraph(search_graph_arrays(new_york()))
    arcs, pairs = search_graph.forward, random_pairs(search_graph, ROAD_PAIRS)
    # Of parallel arcs the cheapest comes first. SciPy would add them up.
    first = np.unique(arcs.tail.astype(np.int64) * search_graph.node_count + arcs.head, return_index=True)[1]
    matrix = csr_array((arcs.cost[first], (arcs.tail[first].astype(np.int32), arcs.head[first].astype(np.int32))))
    yield from _beside_scipy(graph, search_graph, matrix, pairs)
    yield _beside_igraph(graph, search_graph, matrix, pairs)
    many = [search_graph.ids[ends] for ends in random_pairs(search_graph, 4 * ROAD_PAIRS)]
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


def _beside_on_map(name: str, graph: waybase.Graph, ids: Pairs, peer: Peer, target: float) -> Iterator[Figure]:
    costs: list[list[float]] = []
    ours = graph.routes(*ids, "astar").cost
    theirs, batch, singly = race(
        lambda: costs.append(peer()),
        lambda: graph.routes(*ids, "astar", paths=True, threads=1),
        lambda: [graph.route(start, goal, "astar") for start, goal in zip(*ids, strict=True)],
        rounds=2,
    )
    require_equal(ours, costs[0])
    yield _ratio(name, (theirs, batch), len(ours), target, "ours is one batch; the peer takes a call for each pair")
    differs = "each of our calls also asks PostgreSQL for the graph's revision"
    yield _ratio(f"{name}, pair by pair", (theirs, singly), len(ours), None, differs)


def _maps(db: waybase.Database) -> Iterator[Figure]:
    for moves, peer_name, make_peer, target in ((8, "w9-pathfinding", _w9, 1.2), (4, "pyastar2d", _pyastar2d, 1)):
        for name in MAPS:
            graph = db.load(data_file(f"grids/{name}.map"), f"{name.partition('/')[2]}-{moves}", moves=moves)
            search_graph = SearchGraph(search_graph_arrays(public_map(name, moves)))
            sources, goals = random_pairs(search_graph, MAP_PAIRS)
            cells = [list(map(tuple, search_graph.geometry.cells[ends].tolist())) for ends in (sources, goals)]
            try:
                peer = make_peer(search_graph.cells, list(zip(*cells, strict=True)))
            except ImportError as error:
                raise Unavailable(f"{error.name} is not installed; `make bench` installs it") from None
            label = f"{name}, {moves} moves: {peer_name}'s time / astar's"
            yield from _beside_on_map(label, graph, (search_graph.ids[sources], search_graph.ids[goals]), peer, target)


def measure() -> Iterator[Figure]:
    with scratch_database() as db:
        yield from _roads(db)
        yield from _maps(db)
