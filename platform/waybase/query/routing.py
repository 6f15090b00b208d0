"""Single routes and batches, from users' names to users' ids, lengths and lines."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

import waybase_loaders
from waybase.options import FilePath
from waybase.query.no_path import why_no_path
from waybase.query.planner import Plan
from waybase.results import Route, Routes
from waybase.snapshots.nodes import NodeName
from waybase.snapshots.points.snapping import Snapped, Snapping
from waybase.snapshots.snapshot import Snapshot
from waybase_algorithms.arrays import Ids, Int64s, UInt32s
from waybase_algorithms.errors import InputError, NotApplicable
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.locations import routes
from waybase_algorithms.locations.routes import FoundRoutes
from waybase_algorithms.locations.routing_graph import Locations
from waybase_algorithms.parallel import Progress
from waybase_algorithms.stored import Ragged, join_paths, split_rows


def answer(plan: Plan, sources: Locations, targets: Locations, **how: Any) -> FoundRoutes:
    """Run a method. `how` holds `paths`, `threads` and `progress`."""
    return routes.find_routes(plan.snapshot.routing, plan.runner, sources, targets, **how)


def find_route(plan: Plan, source: NodeName, target: NodeName, waypoints: bool, snapping: Snapping) -> Route:
    if waypoints and not plan.method.search.gives_waypoints:
        raise NotApplicable(f"The method {plan.method.name!r} gives no waypoints. Use transit.")
    snapshot, graph = plan.snapshot, plan.snapshot.search_graph
    ends = snapshot.nodes.locate([source, target], snapping)
    at_source, at_target = ends.locations.pair()
    if waypoints:
        found = FoundRoutes(**vars(plan.runner.answer(at_source.node, at_target.node, waypoints=True, threads=1)))
    else:
        found = answer(plan, at_source, at_target, paths=True, threads=1)
    assert found.paths is not None
    cost, path = float(found.cost[0]), found.paths[0]
    nodes = path if waypoints else nodes_passed(graph, at_source, found, 0)
    edges = graph.edge_ids(path[:0] if waypoints else path)
    length, line = _waypoint_line(snapshot, path, cost) if waypoints else route_line(snapshot, ends, found)
    source_moved, target_moved = (None if math.isnan(distance) else distance for distance in ends.distance.tolist())
    source_id, target_id = graph.ids[ends.locations.node].tolist()
    return Route(
        source=source_id,
        target=target_id,
        cost=cost,
        nodes=graph.ids[nodes].tolist(),
        edges=edges.tolist(),
        expanded=int(found.expanded[0]),
        seconds=float(found.seconds[0]),
        method=plan.method.name,
        exact=plan.method.exact,
        source_snap_distance=source_moved,
        target_snap_distance=target_moved,
        length=None if math.isnan(length) else length,
        geometry=None if line is None else snapshot.nodes.in_system(line, snapping.crs),
        streets=snapshot.spatial.streets(edges),
        reason=why_no_path(snapshot, at_source, at_target) if math.isinf(cost) else None,
    )


def route_line(snapshot: Snapshot, ends: Snapped, found: FoundRoutes) -> tuple[float, Any]:
    """The length, or NaN if it is unknown, and the points, or None if a position is missing."""
    assert found.paths is not None
    lines, path = snapshot.spatial.lines, found.paths[0]
    if len(path):
        length, line = lines.measure(path, *found.part_travelled(0))
    else:
        positions, is_found = snapshot.nodes.positions_of(ends), math.isfinite(found.cost[0])
        length, line = (
            0.0 if is_found else math.inf,
            np.zeros((0, 2)) if positions is None else positions[: int(is_found)],
        )
    return length, line if lines.has_positions and not math.isnan(line.sum()) else None


def _waypoint_line(snapshot: Snapshot, waypoints: UInt32s, cost: float) -> tuple[float, Any]:
    """Between two waypoints a route makes as many diagonal moves as it can."""
    cells = snapshot.search_graph.geometry.cells[waypoints]
    shorter, longer = np.sort(np.abs(np.diff(cells, axis=0)), axis=1).sum(axis=0).tolist()
    diagonal = math.sqrt(2) if snapshot.search_graph.moves == 8 else 2
    return math.inf if math.isinf(cost) else longer + (diagonal - 1) * shorter, cells


def find_routes(
    plan: Plan,
    sources: Iterable[NodeName],
    targets: Iterable[NodeName],
    snapping: Snapping,
    *,
    paths: bool,
    threads: int | None,
    progress: Progress,
) -> Routes:
    graph = plan.snapshot.search_graph
    source_ends, target_ends = (plan.snapshot.nodes.locate(names, snapping) for names in (sources, targets))
    if len(source_ends.distance) != len(target_ends.distance):
        raise InputError(
            f"There are {len(source_ends.distance):,} sources and {len(target_ends.distance):,} targets. "
            "routes() takes pairs; for every source with every target use matrix()."
        )
    found = answer(plan, source_ends.locations, target_ends.locations, paths=paths, threads=threads, progress=progress)
    nodes = edges = length = None
    if found.paths is not None:
        arcs = join_paths(found.paths)
        nodes = _node_ids_passed(graph, source_ends.locations, found, arcs)
        edges = split_rows(Ragged(arcs.first, graph.edge_ids(arcs.values)))
        length = np.where(
            np.isinf(found.cost), np.inf, plan.snapshot.spatial.lines.route_lengths(arcs, found.fractions)
        )
    return Routes(
        source=graph.ids[source_ends.locations.node],
        target=graph.ids[target_ends.locations.node],
        cost=found.cost,
        nodes=nodes,
        edges=edges,
        expanded=found.expanded,
        seconds=found.seconds,
        method=plan.method.name,
        exact=plan.method.exact,
        source_snap_distance=source_ends.distance,
        target_snap_distance=target_ends.distance,
        length=length,
    )


def nodes_passed(graph: SearchGraph, sources: Locations, found: FoundRoutes, row: int) -> Int64s | UInt32s:
    """The numbers of the nodes on one route. An end of an edge that it travels only in part is not among them."""
    assert found.paths is not None
    arcs, (start, end) = found.paths[row], found.part_travelled(row)
    if len(arcs):
        nodes = np.concatenate([graph.forward.tail[arcs[:1]], graph.forward.head.take(arcs)])
        return nodes[start > 0 : len(nodes) - (end < 1)]
    stays_at_node = math.isfinite(found.cost[row]) and not sources.take(slice(row, row + 1)).along_edge[0]
    return sources.node[row : row + stays_at_node]


def _node_ids_passed(graph: SearchGraph, sources: Locations, found: FoundRoutes, arcs: Ragged) -> list[Ids]:
    """A route from node to node passes its source and the head of each arc, so those routes are listed all at once."""
    nodes = np.insert(graph.forward.head.take(arcs.values), arcs.first[:-1], sources.node)
    rows = split_rows(Ragged(arcs.first + np.arange(len(arcs.first)), graph.ids.take(nodes)))
    is_partial = False if found.fractions is None else (found.fractions != (0, 1)).any(axis=1)
    for row in np.flatnonzero((np.diff(arcs.first) == 0) | is_partial).tolist():
        rows[row] = graph.ids[nodes_passed(graph, sources, found, row)]
    return rows


def path_edges(graph: SearchGraph, paths: list[UInt32s]) -> Ragged:
    """The users' edges along each path."""
    arcs = join_paths(paths)
    return Ragged(arcs.first, graph.edge_ids(arcs.values))


def write_route(route: Route, graph: str, crs: str | None, path: FilePath, check: Any) -> list[Any]:
    """One feature. A route with no path has no line, and says why."""
    if route.geometry is None:
        raise NotApplicable(f"The route has no line to write, because nodes of {graph!r} have no coordinates.")
    is_found = route.reason is None
    row = {
        "source": route.source,
        "target": route.target,
        "cost": route.cost if is_found else math.nan,
        "length": route.length if is_found else math.nan,
        "streets": "; ".join(route.streets),
        "from_snap": math.nan if route.source_snap_distance is None else route.source_snap_distance,
        "to_snap": math.nan if route.target_snap_distance is None else route.target_snap_distance,
        "reason": route.reason or "",
    }
    columns = {name: [value] if isinstance(value, str) else np.array([value]) for name, value in row.items()}
    return waybase_loaders.write_features(columns, [route.geometry if is_found else None], crs, path, check=check)
