"""Take a ball around a seed, and trim it until what is left is a swamp (the paper's Algorithms 1 and 2)."""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Flags, UInt32s
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import inline
from waybase_algorithms.pruning.swamps.building.build_state import (
    CANDIDATE,
    FREE,
    BuildState,
    arcs_of,
    close_swamp,
    join_swamp,
)
from waybase_algorithms.pruning.swamps.building.detours import COUNTS, Detours, trim_needed_paths
from waybase_algorithms.pruning.swamps.building.rounding import negligible_cost
from waybase_algorithms.search.state.workspace import new_workspace

SMALL_RADIUS = 4  # a ball up to this size is always trimmed
MIN_BUDGET = 24  # a search for detours may visit this many nodes more than its ball has
DENSE = 10  # a higher mean degree does not raise the budget further


class Ball(NamedTuple):
    nodes: UInt32s
    on_boundary: Flags
    detours: Detours
    budget_per_node: float  # in arcs; the denser the graph, the more a search meets before it finds a detour


def new_ball(search_graph: SearchGraph) -> Ball:
    count, mean_degree = search_graph.node_count, len(search_graph.forward.head) / max(search_graph.node_count, 1)
    crossing, boundary = np.zeros(count, bool), np.zeros(count, np.uint32)
    detours = Detours(new_workspace(count), crossing, boundary, np.zeros(1, COUNTS), negligible_cost(search_graph))
    return Ball(np.zeros(count, np.uint32), np.zeros(count, bool), detours, min(mean_degree, DENSE) ** 2)


@inline
def _grow(build: BuildState, ball: Ball, seed: int, radius: int) -> int:
    """Make candidates of the free nodes within `radius` arcs, nearest first, and return their number."""
    most = (2 * radius + 1) ** 2  # as on an open map, however fast this graph fans out
    ball.nodes[0], build.swamp[seed] = seed, CANDIDATE
    ring_start, size = 0, 1
    for _ in range(radius):
        ring_end = size
        for position in range(ring_start, ring_end):
            for arc in arcs_of(build.neighbours, ball.nodes[position]):
                node = build.neighbours.head[arc]
                if build.swamp[node] == FREE and size < most and not build.near_hub[node]:
                    ball.nodes[size], build.swamp[node] = node, CANDIDATE
                    size += 1
        ring_start = ring_end
    return size


@inline
def _list_boundary(build: BuildState, ball: Ball, size: int) -> int:
    boundary, count = ball.detours.boundary, 0
    for position in range(size):
        for arc in arcs_of(build.neighbours, ball.nodes[position]):
            node = build.neighbours.head[arc]
            swamp = build.swamp[node]
            if swamp != CANDIDATE and swamp >= build.counters[0].first_of_level and not ball.on_boundary[node]:
                boundary[count], ball.on_boundary[node] = node, True
                count += 1
    for position in range(count):
        ball.on_boundary[boundary[position]] = False
    return count


@inline
def _trim(build: BuildState, ball: Ball, size: int, first_trimmed: int) -> None:
    """A pair is checked from whichever of its two nodes reached the boundary last, so no run is ever repeated."""
    detours, counts = ball.detours, ball.detours.counts[0]
    counts.candidates, counts.boundary = size, first_trimmed
    arc_budget, position = int(ball.budget_per_node * (MIN_BUDGET + size)), 0
    while position < counts.boundary and counts.candidates:
        along, against = build.forward, build.backward
        for _ in range(1 if build.symmetric or position < first_trimmed else 2):
            trim_needed_paths(build, detours, along, against, detours.boundary[position], arc_budget)
            along, against = against, along
        position += 1


@inline
def _keep_connected(build: BuildState, first: int) -> None:
    """Make one swamp of the candidates that are connected to `first`."""
    position = build.counters[0].members
    join_swamp(build, first)
    while position < build.counters[0].members:
        for arc in arcs_of(build.neighbours, build.members[position]):
            if build.swamp[build.neighbours.head[arc]] == CANDIDATE:
                join_swamp(build, build.neighbours.head[arc])
        position += 1
    close_swamp(build)


@inline
def _is_promising(boundary: int, radius: int) -> bool:
    """Whether to trim a ball.

    One with no boundary is a whole component, and a large one with a long boundary is slow to trim and leaves little.
    """
    return boundary > 0 and (radius <= SMALL_RADIUS or boundary <= 4 * radius)


@inline
def trim_ball(build: BuildState, ball: Ball, seed: int, radius: int, waiting: Flags) -> None:
    """Make a swamp of each piece of the ball around `seed` that trimming leaves. Its inner nodes stop being seeds."""
    if build.swamp[seed] != FREE or build.near_hub[seed]:
        return
    size = _grow(build, ball, seed, radius)
    build.counters[0].effort += 8 * size
    boundary = _list_boundary(build, ball, size)
    if not _is_promising(boundary, radius):
        for position in range(size):
            build.swamp[ball.nodes[position]], waiting[ball.nodes[position]] = FREE, False
        return
    inner = size if radius <= SMALL_RADIUS else size * 3 // 4  # a larger ball finds what small ones miss
    for position in range(inner):
        waiting[ball.nodes[position]] = False
    _trim(build, ball, size, boundary)
    for position in range(size):
        if build.swamp[ball.nodes[position]] == CANDIDATE:
            _keep_connected(build, ball.nodes[position])
