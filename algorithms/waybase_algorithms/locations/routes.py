"""Shortest routes between locations, by any method."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Int64s, UInt32s
from waybase_algorithms.graphs.edge_table import CLOSED
from waybase_algorithms.jit.compiler import inline, kernel
from waybase_algorithms.locations.access import Access, RoutingArrays, direct_cost, find_access, kernel_arrays
from waybase_algorithms.locations.routing_graph import Locations, RoutingGraph
from waybase_algorithms.parallel import Progress, no_progress
from waybase_algorithms.search.batch_runner import BatchResult, BatchRunner
from waybase_algorithms.stored import Ragged, join_paths, split_rows

SEARCHED = -1  # in place of the directions of a direct route


@dataclass(frozen=True)
class FoundRoutes(BatchResult):
    """The paths are arcs of the user's graph, of which the first and the last may be travelled only in part."""

    # [route, (start, end)]: the fraction of the first arc at which it starts, and of the last at which it ends.
    # None if all routes start and end at nodes.
    fractions: Costs | None = None

    def part_travelled(self, route: int) -> tuple[float, float]:
        return (0.0, 1.0) if self.fractions is None else tuple(self.fractions[route].tolist())


class _Queries(NamedTuple):
    sources: Access
    targets: Access
    cost: Costs
    direct: Int64s  # 2 × the direction at the source + that at the target, or SEARCHED


def find_routes(
    graph: RoutingGraph,
    runner: BatchRunner,
    sources: Locations,
    targets: Locations,
    *,
    paths: bool = False,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> FoundRoutes:
    """From each source to the target in the same row. `runner` searches `graph.searched`."""
    if graph.is_plain(sources, targets):
        found = runner.answer(sources.node, targets.node, paths=paths, threads=threads, progress=progress)
        return FoundRoutes(found.cost, found.expanded, found.seconds, found.paths)
    routing = kernel_arrays(graph)
    out, into = find_access(routing, sources, leaving=True), find_access(routing, targets, leaving=False)
    found = runner.answer_seeded(out.seeds, into.seeds, paths=paths, threads=threads, progress=progress)
    queries = _Queries(out, into, found.cost, np.empty(len(found.cost), np.int64))
    _prefer_direct(routing, queries)
    if found.paths is None:
        return FoundRoutes(found.cost, found.expanded, found.seconds, None)
    searched = join_paths(found.paths)
    first, fractions = np.zeros(len(found.cost) + 1, np.int64), np.empty((len(found.cost), 2))
    _unpack_paths(routing, queries, searched, Ragged(first, np.empty(0, np.uint32)), fractions)
    arcs = np.empty(first[-1], np.uint32)
    _unpack_paths(routing, queries, searched, Ragged(first, arcs), fractions)
    unpacked = split_rows(Ragged(first, arcs))
    return FoundRoutes(found.cost, found.expanded, found.seconds, unpacked, fractions)


def best_seeds(graph: RoutingGraph, runner: BatchRunner, source: Locations, target: Locations) -> tuple[int, int]:
    """For one query, the two nodes of the searched graph between which its search runs."""
    if graph.is_plain(source, target):
        return int(source.node[0]), int(target.node[0])
    routing = kernel_arrays(graph)
    out, into = find_access(routing, source, leaving=True).seeds, find_access(routing, target, leaving=False).seeds
    starts, goals = np.repeat(out.node[0], 2), np.tile(into.node[0], 2)
    extra = np.repeat(out.cost[0], 2) + np.tile(into.cost[0], 2)
    best = np.lexsort((extra, extra + runner.answer(starts, goals).cost))[0]
    return int(starts[best]), int(goals[best])


@kernel
def _prefer_direct(routing: RoutingArrays, queries: _Queries) -> None:
    for query in range(len(queries.cost)):
        cost, out, into = direct_cost(routing, queries.sources, query, queries.targets, query)
        is_direct = cost <= queries.cost[query]
        queries.direct[query] = 2 * out + into if is_direct else SEARCHED
        queries.cost[query] = min(cost, queries.cost[query])


@inline
def _directions_used(routing: RoutingArrays, queries: _Queries, query: int, path: UInt32s) -> int:
    """Which seeds the search's path joins, coded as in `_Queries.direct`."""
    out, into, arcs = queries.sources.seeds, queries.targets.seeds, routing.searched_arcs
    best, used = np.inf, 0
    for pair in range(4):
        start, end = out.node[query, pair >> 1], into.node[query, pair & 1]
        fits = start == arcs.tail[path[0]] and end == arcs.head[path[len(path) - 1]] if len(path) else start == end
        cost = out.cost[query, pair >> 1] + into.cost[query, pair & 1]
        if fits and cost < best:
            best, used = cost, pair
    return used


@inline
def _without_turning_back(queries: _Queries, query: int, path: UInt32s, used: int) -> tuple[UInt32s, int]:
    """Where a point's edge costs nothing, a search may go to one end of it and then back along the whole edge."""
    if len(path) and np.int64(path[0]) == queries.sources.arc[query, 1 - (used >> 1)]:
        path, used = path[1:], used ^ 2
    if len(path) and np.int64(path[len(path) - 1]) == queries.targets.arc[query, 1 - (used & 1)]:
        path, used = path[: len(path) - 1], used ^ 1
    return path, used


@inline
def _stretch_bounds(routing: RoutingArrays, arc: int) -> tuple[int, int, int]:
    """The positions of the start of the arc's stretch, of the arc, and of the stretch's stop."""
    if not routing.has_turns:
        return arc, arc, arc + 1
    stretches = routing.layout.stretches
    stretch = stretches.of_arc[arc]
    return stretches.first[stretch], np.int64(stretches.position[arc]), stretches.first[stretch + 1]  # type: ignore[return-value]


@inline
def _append_positions(routing: RoutingArrays, start: int, stop: int, arcs: UInt32s, size: int) -> int:
    if len(arcs):
        for position in range(start, stop):
            arc = np.int64(routing.layout.stretches.arcs[position]) if routing.has_turns else position
            arcs[size + position - start] = arc
    return size + max(stop - start, 0)


@kernel
def _unpack_paths(routing: RoutingArrays, queries: _Queries, searched: Ragged, paths: Ragged, fractions: Costs) -> None:
    """Turn the search's paths into the user's arcs. If `paths.values` is empty, only measure them."""
    layout, arcs, size = routing.layout, paths.values, 0
    for query in range(len(queries.cost)):
        path, used = searched.values[searched.first[query] : searched.first[query + 1]], queries.direct[query]
        is_direct, start, end = used != SEARCHED, 0.0, 1.0
        if queries.cost[query] < np.inf:
            used = used if is_direct else _directions_used(routing, queries, query, path)
            if not is_direct and not routing.has_turns:
                path, used = _without_turning_back(queries, query, path, used)
            first, last = queries.sources.arc[query, used >> 1], queries.targets.arc[query, used & 1]
            start = queries.sources.fraction[query, used >> 1] if first != CLOSED else start
            end = queries.targets.fraction[query, used & 1] if last != CLOSED else end
            _, leave_at, leave_stop = _stretch_bounds(routing, first) if first != CLOSED else (0, 0, 0)
            arrive_start, arrive_at, _ = _stretch_bounds(routing, last) if last != CLOSED else (0, -1, 0)
            # An arc of which nothing is travelled is left out.
            is_empty = is_direct and first == last and start == end
            leave_at, start = (leave_at + 1, 0.0) if start == 1 else (leave_at, start)
            arrive_at, end = (arrive_at - 1, 1.0) if end == 0 else (arrive_at, end)
            if not is_direct:
                size = _append_positions(routing, leave_at, leave_stop, arcs, size)
                for arc in path:
                    state = routing.searched_arcs.head[arc]
                    if not routing.has_turns:
                        size = _append_positions(routing, arc, arc + 1, arcs, size)
                    elif state < layout.first_entry:
                        stretch, first_of = layout.stretch[state], layout.stretches.first
                        size = _append_positions(
                            routing, int(first_of[stretch]), int(first_of[stretch + 1]), arcs, size
                        )
                size = _append_positions(routing, arrive_start, arrive_at + 1, arcs, size)
            elif not is_empty:
                size = _append_positions(routing, leave_at, arrive_at + 1, arcs, size)
        paths.first[query + 1], fractions[query, 0], fractions[query, 1] = size, start, end
