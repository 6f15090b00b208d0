"""Find swamps level by level, the cheapest kind first.

A sweep tries one way of finding swamps on all its seeds: peeling, or balls of one radius. One that finds any completes
a level, and the next level starts again with peeling. Each way has every node as a seed once, and after that only the
neighbours of the swamps found since its last sweep.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Flags, Ids, Records, UInt32s
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import kernel, step
from waybase_algorithms.parallel import Progress
from waybase_algorithms.pruning.swamps.build_state import FREE, Survey, arcs_of, new_survey
from waybase_algorithms.pruning.swamps.peeling import peel_swamp
from waybase_algorithms.pruning.swamps.trimming import SMALL_RADIUS, Ball, new_ball, trim_ball

PEELING = 0  # the first way
BALL_RADII = (SMALL_RADIUS, 24, 96, 384)
NEVER = -1
EFFORT_PER_CALL = 2_000_000  # some hundredths of a second

POSITION = np.dtype([("way", "i8"), ("seeds", "i8"), ("next_seed", "i8")])


class Sweeps(NamedTuple):
    most_levels: int
    radius: Ids  # for each way
    members_seen: Ids  # for each way, how many nodes were in swamps when it last started; or NEVER
    seeds: UInt32s
    waiting: Flags  # whether each node is a seed that is still to be tried
    position: Records  # one record


@step
def _add_seed(survey: Survey, sweeps: Sweeps, node: int) -> None:
    if survey.swamp[node] == FREE and not sweeps.waiting[node]:
        sweeps.seeds[sweeps.position[0].seeds], sweeps.waiting[node] = node, True
        sweeps.position[0].seeds += 1


@step
def _gather_seeds(survey: Survey, sweeps: Sweeps) -> None:
    position, members = sweeps.position[0], survey.tally[0].members
    position.seeds = position.next_seed = 0
    if sweeps.members_seen[position.way] == NEVER:
        for node in range(len(survey.swamp)):
            _add_seed(survey, sweeps, node)
    else:
        for place in range(sweeps.members_seen[position.way], members):
            for arc in arcs_of(survey.around, survey.members[place]):
                _add_seed(survey, sweeps, survey.around.head[arc])
    sweeps.members_seen[position.way] = members


@step
def _start_sweep(survey: Survey, sweeps: Sweeps) -> bool:
    """Say whether any way is left to try. The last level allowed gets them all."""
    tally, position = survey.tally[0], sweeps.position[0]
    if tally.swamps > tally.first_of_level and tally.level + 1 < sweeps.most_levels:
        tally.level, tally.first_of_level, position.way = tally.level + 1, tally.swamps, PEELING
    elif position.way + 1 < len(sweeps.radius):
        position.way += 1
    else:
        return False
    _gather_seeds(survey, sweeps)
    return True


@kernel
def continue_survey(survey: Survey, sweeps: Sweeps, first_arc: Costs, ball: Ball) -> bool:
    """Work for a moment, and say whether there is more to do."""
    tally, position = survey.tally[0], sweeps.position[0]
    tally.effort = 0
    while tally.effort < EFFORT_PER_CALL:
        if position.next_seed == position.seeds:
            if not _start_sweep(survey, sweeps):
                return False
            continue
        seed, radius = sweeps.seeds[position.next_seed], sweeps.radius[position.way]
        position.next_seed += 1
        if sweeps.waiting[seed]:
            sweeps.waiting[seed] = False
            if position.way == PEELING:
                # Small swamps prune more, and large ones are quicker to open. Most queries open the high levels.
                peel_swamp(survey, first_arc, seed, min(radius, 1 + tally.level // 8))
            else:
                trim_ball(survey, ball, seed, radius, sweeps.waiting)
    return True


def find_swamps(search_graph: SearchGraph, progress: Progress, radius: int, levels: int) -> Survey:
    """Survey a graph until no way finds another swamp."""
    count, survey = search_graph.node_count, new_survey(search_graph)
    radii = np.array([radius, *(smaller for smaller in BALL_RADII if smaller < radius), radius])  # peeling's is first
    position = np.zeros(1, POSITION)
    position["way"] = PEELING - 1
    seeds, waiting = np.zeros(count, np.uint32), np.zeros(count, bool)
    sweeps = Sweeps(levels, radii, np.full(len(radii), NEVER), seeds, waiting, position)
    first_arc, ball = np.full(count, np.inf), new_ball(search_graph)
    while continue_survey(survey, sweeps, first_arc, ball):
        progress("Finding swamps", int(survey.tally["members"][0]), count)
    progress("Finding swamps", count, count)
    return survey
