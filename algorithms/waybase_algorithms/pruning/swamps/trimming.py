"""Take a ball around a seed, and trim it until what is left is a swamp (the paper's Algorithms 1 and 2)."""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Flags, UInt32s
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import step
from waybase_algorithms.pruning.swamps.build_state import CANDIDATE, FREE, Survey, arcs_of, close_swamp, join_swamp
from waybase_algorithms.pruning.swamps.detours import COUNTS, Detours, trim_needed_paths
from waybase_algorithms.pruning.swamps.rounding import negligible_cost
from waybase_algorithms.search.workspace import new_workspace

SMALL_RADIUS = 4  # a ball up to this size is always trimmed
MIN_PATIENCE = 24  # a search for detours gets this many nodes more than its ball has
DENSE = 10  # a higher mean degree earns no more patience


class Ball(NamedTuple):
    nodes: UInt32s
    on_boundary: Flags
    detours: Detours
    patience_per_node: float  # in arcs; the denser the graph, the more a search meets before it finds a detour


def new_ball(search_graph: SearchGraph) -> Ball:
    count, mean_degree = search_graph.node_count, len(search_graph.forward.head) / max(search_graph.node_count, 1)
    crossing, boundary = np.zeros(count, bool), np.zeros(count, np.uint32)
    detours = Detours(new_workspace(count), crossing, boundary, np.zeros(1, COUNTS), negligible_cost(search_graph))
    return Ball(np.zeros(count, np.uint32), np.zeros(count, bool), detours, min(mean_degree, DENSE) ** 2)


@step
def _grow(survey: Survey, ball: Ball, seed: int, radius: int) -> int:
    """Make candidates of the free nodes within `radius` arcs, nearest first, and count them."""
    most = (2 * radius + 1) ** 2  # as on an open map, however fast this graph fans out
    ball.nodes[0], survey.swamp[seed] = seed, CANDIDATE
    ring_start, size = 0, 1
    for _ in range(radius):
        ring_end = size
        for place in range(ring_start, ring_end):
            for arc in arcs_of(survey.around, ball.nodes[place]):
                node = survey.around.head[arc]
                if survey.swamp[node] == FREE and size < most and not survey.near_hub[node]:
                    ball.nodes[size], survey.swamp[node] = node, CANDIDATE
                    size += 1
        ring_start = ring_end
    return size


@step
def _list_boundary(survey: Survey, ball: Ball, size: int) -> int:
    boundary, count = ball.detours.boundary, 0
    for place in range(size):
        for arc in arcs_of(survey.around, ball.nodes[place]):
            node = survey.around.head[arc]
            swamp = survey.swamp[node]
            if swamp != CANDIDATE and swamp >= survey.tally[0].first_of_level and not ball.on_boundary[node]:
                boundary[count], ball.on_boundary[node] = node, True
                count += 1
    for place in range(count):
        ball.on_boundary[boundary[place]] = False
    return count


@step
def _trim(survey: Survey, ball: Ball, size: int, first_trimmed: int) -> None:
    """A pair is checked from whichever of its two nodes reached the boundary last, so no run is ever repeated."""
    detours, counts = ball.detours, ball.detours.counts[0]
    counts.candidates, counts.boundary = size, first_trimmed
    patience, place = int(ball.patience_per_node * (MIN_PATIENCE + size)), 0
    while place < counts.boundary and counts.candidates:
        along, against = survey.forward, survey.backward
        for _ in range(1 if survey.symmetric or place < first_trimmed else 2):
            trim_needed_paths(survey, detours, along, against, detours.boundary[place], patience)
            along, against = against, along
        place += 1


@step
def _keep_connected(survey: Survey, first: int) -> None:
    """Make one swamp of the candidates that are connected to `first`."""
    place = survey.tally[0].members
    join_swamp(survey, first)
    while place < survey.tally[0].members:
        for arc in arcs_of(survey.around, survey.members[place]):
            if survey.swamp[survey.around.head[arc]] == CANDIDATE:
                join_swamp(survey, survey.around.head[arc])
        place += 1
    close_swamp(survey)


@step
def _is_promising(boundary: int, radius: int) -> bool:
    """A ball with no boundary would never close. A large one with many ways in is slow to trim and leaves little."""
    return boundary > 0 and (radius <= SMALL_RADIUS or boundary <= 4 * radius)


@step
def trim_ball(survey: Survey, ball: Ball, seed: int, radius: int, waiting: Flags) -> None:
    """Make a swamp of each piece of the ball around `seed` that trimming leaves. Its inner nodes stop being seeds."""
    if survey.swamp[seed] != FREE or survey.near_hub[seed]:
        return
    size = _grow(survey, ball, seed, radius)
    survey.tally[0].effort += 8 * size
    boundary = _list_boundary(survey, ball, size)
    if not _is_promising(boundary, radius):
        for place in range(size):
            survey.swamp[ball.nodes[place]], waiting[ball.nodes[place]] = FREE, False
        return
    inner = size if radius <= SMALL_RADIUS else size * 3 // 4  # a larger ball finds what small ones miss
    for place in range(inner):
        waiting[ball.nodes[place]] = False
    _trim(survey, ball, size, boundary)
    for place in range(size):
        if survey.swamp[ball.nodes[place]] == CANDIDATE:
            _keep_connected(survey, ball.nodes[place])
