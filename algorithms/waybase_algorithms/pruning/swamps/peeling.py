"""Grow a swamp one node at a time, with no search.

A node may go if each path of two arcs through it has a detour of one or two arcs. The nodes that go one after another
form a swamp together. This finds trees and the open parts of maps for a fraction of what trimming would cost.
"""

import numpy as np

from waybase_algorithms.arrays import Costs
from waybase_algorithms.jit.compiler import step
from waybase_algorithms.pruning.swamps.build_state import (
    FREE,
    HUB_DEGREE,
    Survey,
    arcs_of,
    close_swamp,
    degree_of,
    join_swamp,
)


@step
def _is_present(survey: Survey, node: int) -> bool:
    tally, swamp = survey.tally[0], survey.swamp[node]
    return (swamp >= tally.first_of_level) & (swamp != tally.swamps)


@step
def _note_first_arcs(survey: Survey, first_arc: Costs, start: int, avoided: int) -> None:
    arcs = survey.forward
    for arc in arcs_of(arcs, start):
        first_arc[arcs.head[arc]] = min(first_arc[arcs.head[arc]], arcs.cost[arc])
    first_arc[start], first_arc[avoided] = 0.0, np.inf


@step
def _forget_first_arcs(survey: Survey, first_arc: Costs, start: int) -> None:
    for arc in arcs_of(survey.forward, start):
        first_arc[survey.forward.head[arc]] = np.inf
    first_arc[start] = np.inf


@step
def _has_detour(survey: Survey, first_arc: Costs, start: int, end: int, cost: float) -> bool:
    arcs, swamp = survey.backward, survey.swamp
    for arc in arcs_of(arcs, end):
        middle = arcs.head[arc]
        if first_arc[middle] + arcs.cost[arc] <= cost and (
            (swamp[middle] == FREE) | (swamp[middle] == swamp[start]) | (swamp[middle] == swamp[end])
        ):
            return True
    return False


@step
def _is_needed_from(survey: Survey, first_arc: Costs, start: int, node: int, cost: float) -> bool:
    """Whether `start`, which reaches `node` at this cost, has no detour to some successor of `node`."""
    arcs, noted, needed = survey.forward, False, False
    # On a map the last successor lies opposite the first predecessor, and that pair is the likeliest to fail.
    for arc in range(np.int64(arcs.first_out[node + 1]) - 1, np.int64(arcs.first_out[node]) - 1, -1):
        end = arcs.head[np.uint32(arc)]
        if survey.symmetric and end <= start:
            break
        if end in (start, node) or not _is_present(survey, end):
            continue
        if survey.near_hub[node]:
            return True
        if not noted:
            _note_first_arcs(survey, first_arc, start, node)
            noted = True
        if not _has_detour(survey, first_arc, start, end, cost + arcs.cost[np.uint32(arc)]):
            needed = True
            break
    if noted:
        _forget_first_arcs(survey, first_arc, start)
    return needed


@step
def _can_go(survey: Survey, first_arc: Costs, node: int) -> bool:
    arcs, degree = survey.backward, max(degree_of(survey.forward, node), degree_of(survey.backward, node))
    if survey.swamp[node] != FREE or degree > HUB_DEGREE:
        return False
    survey.tally[0].effort += 4 * degree
    for arc in arcs_of(arcs, node):
        start = arcs.head[arc]
        if (
            start != node
            and _is_present(survey, start)
            and _is_needed_from(survey, first_arc, start, node, arcs.cost[arc])
        ):
            return False
    return True


@step
def peel_swamp(survey: Survey, first_arc: Costs, seed: int, radius: int) -> None:
    """Make a swamp of `seed` and what can follow it within `radius` arcs. `first_arc` is all inf, and is left so."""
    tally = survey.tally[0]
    if not _can_go(survey, first_arc, seed):
        return
    ring_start = tally.members
    join_swamp(survey, seed)
    for _ in range(radius):
        ring_end = tally.members
        for place in range(ring_start, ring_end):
            for arc in arcs_of(survey.around, survey.members[place]):
                if _can_go(survey, first_arc, survey.around.head[arc]):
                    join_swamp(survey, survey.around.head[arc])
        ring_start = ring_end
    close_swamp(survey)
