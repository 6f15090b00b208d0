"""Single routes and batches, from users' names to users' ids."""

import math
from collections.abc import Iterable

import numpy as np

from waybase.query.planner import Plan
from waybase.results import Route, Routes
from waybase.snapshots.nodes import NodeName
from waybase_algorithms.arrays import Ids, UInt32s
from waybase_algorithms.errors import InputError, NotApplicable
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.parallel import Progress
from waybase_algorithms.stored import Ragged


def find_route(plan: Plan, source: NodeName, target: NodeName, waypoints: bool) -> Route:
    if waypoints and not plan.method.search.gives_waypoints:
        raise NotApplicable(f"The method {plan.method.name!r} gives no waypoints. Use transit.")
    search_graph = plan.snapshot.search_graph
    ends, moved = plan.snapshot.nodes.find([source, target])
    answers = plan.runner.answer(ends[:1], ends[1:], paths=True, waypoints=waypoints, threads=1)
    assert answers.paths is not None
    cost, path = float(answers.cost[0]), answers.paths[0]
    nodes = search_graph.ids[path] if waypoints else _path_nodes(search_graph, ends[0], path, cost)
    source_moved, target_moved = (None if math.isnan(distance) else distance for distance in moved.tolist())
    return Route(
        source=int(search_graph.ids[ends[0]]),
        target=int(search_graph.ids[ends[1]]),
        cost=cost,
        nodes=nodes.tolist(),
        edges=[] if waypoints else search_graph.edge_ids(path).tolist(),
        expanded=int(answers.expanded[0]),
        seconds=float(answers.seconds[0]),
        method=plan.method.name,
        exact=plan.method.exact,
        source_snap_distance=source_moved,
        target_snap_distance=target_moved,
    )


def find_routes(
    plan: Plan,
    sources: Iterable[NodeName],
    targets: Iterable[NodeName],
    paths: bool,
    threads: int | None,
    progress: Progress,
) -> Routes:
    search_graph = plan.snapshot.search_graph
    starts, goals = (plan.snapshot.nodes.find(names)[0] for names in (sources, targets))
    if len(starts) != len(goals):
        raise InputError(
            f"There are {len(starts):,} sources and {len(goals):,} targets. routes() takes pairs; "
            "for every source with every target use matrix()."
        )
    answers = plan.runner.answer(starts, goals, paths=paths, threads=threads, progress=progress)
    nodes = edges = None
    if answers.paths is not None:
        nodes = [_path_nodes(search_graph, *query) for query in zip(starts, answers.paths, answers.cost, strict=True)]
        joined = path_edges(search_graph, answers.paths)
        edges = np.split(joined.values, joined.first[1:-1]) if nodes else []
    return Routes(
        source=search_graph.ids[starts],
        target=search_graph.ids[goals],
        cost=answers.cost,
        nodes=nodes,
        edges=edges,
        expanded=answers.expanded,
        seconds=answers.seconds,
        method=plan.method.name,
        exact=plan.method.exact,
    )


def path_edges(search_graph: SearchGraph, paths: list[UInt32s]) -> Ragged:
    """The users' edges along each path."""
    arcs = np.concatenate([np.zeros(0, np.uint32), *paths])
    return Ragged(np.cumsum([0, *map(len, paths)]), search_graph.edge_ids(arcs))


def _path_nodes(search_graph: SearchGraph, start: int, arcs: UInt32s, cost: float) -> Ids:
    if math.isinf(cost):
        return np.zeros(0, np.int64)
    return search_graph.ids[np.concatenate([[start], search_graph.forward.head[arcs]])]
