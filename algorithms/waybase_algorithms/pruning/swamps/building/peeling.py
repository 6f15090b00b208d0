"""Grow a swamp one node at a time, with no search.

A node can be removed if each path of two arcs through it has a detour of one or two arcs. Nodes that are removed one
after another form a swamp. This finds trees and the open parts of maps for a fraction of the cost of trimming.
"""

import numpy as np

from waybase_algorithms.arrays import Costs
from waybase_algorithms.jit.compiler import inline
from waybase_algorithms.pruning.swamps.building.build_state import (
    FREE,
    HUB_DEGREE,
    BuildState,
    arcs_of,
    close_swamp,
    degree_of,
    join_swamp,
)


@inline
def _is_present(build: BuildState, node: int) -> bool:
    counters, swamp = build.counters[0], build.swamp[node]
    return (swamp >= counters.first_of_level) & (swamp != counters.swamps)


@inline
def _note_first_arcs(build: BuildState, first_arc: Costs, start: int, avoided: int) -> None:
    arcs = build.forward
    for arc in arcs_of(arcs, start):
        first_arc[arcs.head[arc]] = min(first_arc[arcs.head[arc]], arcs.cost[arc])
    first_arc[start], first_arc[avoided] = 0.0, np.inf


@inline
def _forget_first_arcs(build: BuildState, first_arc: Costs, start: int) -> None:
    for arc in arcs_of(build.forward, start):
        first_arc[build.forward.head[arc]] = np.inf
    first_arc[start] = np.inf


@inline
def _has_detour(build: BuildState, first_arc: Costs, start: int, end: int, cost: float) -> bool:
    arcs, swamp = build.backward, build.swamp
    for arc in arcs_of(arcs, end):
        middle = arcs.head[arc]
        if first_arc[middle] + arcs.cost[arc] <= cost and (
            (swamp[middle] == FREE) | (swamp[middle] == swamp[start]) | (swamp[middle] == swamp[end])
        ):
            return True
    return False


@inline
def _is_needed_from(build: BuildState, first_arc: Costs, start: int, node: int, cost: float) -> bool:
    """Whether `start`, which reaches `node` at this cost, has no detour to some successor of `node`."""
    arcs, noted, needed = build.forward, False, False
    # On a map the last successor lies opposite the first predecessor, and that pair is the likeliest to fail.
    for arc in range(np.int64(arcs.first_out[node + 1]) - 1, np.int64(arcs.first_out[node]) - 1, -1):
        end = arcs.head[np.uint32(arc)]
        if build.symmetric and end <= start:
            break
        if end in (start, node) or not _is_present(build, end):
            continue
        if build.near_hub[node]:
            return True
        if not noted:
            _note_first_arcs(build, first_arc, start, node)
            noted = True
        if not _has_detour(build, first_arc, start, end, cost + arcs.cost[np.uint32(arc)]):
            needed = True
            break
    if noted:
        _forget_first_arcs(build, first_arc, start)
    return needed


@inline
def _is_removable(build: BuildState, first_arc: Costs, node: int) -> bool:
    arcs, degree = build.backward, max(degree_of(build.forward, node), degree_of(build.backward, node))
    if build.swamp[node] != FREE or degree > HUB_DEGREE:
        return False
    build.counters[0].effort += 4 * degree
    for arc in arcs_of(arcs, node):
        start = arcs.head[arc]
        if (
            start != node
            and _is_present(build, start)
            and _is_needed_from(build, first_arc, start, node, arcs.cost[arc])
        ):
            return False
    return True


@inline
def peel_swamp(build: BuildState, first_arc: Costs, seed: int, radius: int) -> None:
    """Make a swamp of `seed` and the removable nodes within `radius` arcs. `first_arc` is all inf before and after."""
    counters = build.counters[0]
    if not _is_removable(build, first_arc, seed):
        return
    ring_start = counters.members
    join_swamp(build, seed)
    for _ in range(radius):
        ring_end = counters.members
        for position in range(ring_start, ring_end):
            for arc in arcs_of(build.neighbours, build.members[position]):
                if _is_removable(build, first_arc, build.neighbours.head[arc]):
                    join_swamp(build, build.neighbours.head[arc])
        ring_start = ring_end
    close_swamp(build)
