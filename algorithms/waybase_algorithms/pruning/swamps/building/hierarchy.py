"""Find swamps level by level, the cheapest kind first.

A sweep tries one strategy on all its seeds: peeling, or trimming balls of one radius. A sweep that finds any swamp
completes a level, and the next level starts again with peeling. A strategy's first sweep has every node as a seed. Its
later sweeps have only the neighbours of the swamps found since.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Flags, Int64s, Records, UInt32s
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import inline, kernel
from waybase_algorithms.parallel import Progress
from waybase_algorithms.pruning.swamps.building.build_state import FREE, BuildState, arcs_of, new_build_state
from waybase_algorithms.pruning.swamps.building.peeling import peel_swamp
from waybase_algorithms.pruning.swamps.building.trimming import SMALL_RADIUS, Ball, new_ball, trim_ball

PEELING = 0  # the first strategy
BALL_RADII = (SMALL_RADIUS, 24, 96, 384)
NEVER = -1
EFFORT_PER_CALL = 2_000_000  # some hundredths of a second

CURSOR = np.dtype([("strategy", "i8"), ("seeds", "i8"), ("next_seed", "i8")])


class SeedQueue(NamedTuple):
    max_levels: int
    radius: Int64s  # for each strategy
    members_seen: Int64s  # for each strategy, the nodes in swamps when it last started; or NEVER
    seeds: UInt32s
    waiting: Flags  # whether each node is a seed that is still to be tried
    cursor: Records  # one record


@inline
def _add_seed(build: BuildState, queue: SeedQueue, node: int) -> None:
    if build.swamp[node] == FREE and not queue.waiting[node]:
        queue.seeds[queue.cursor[0].seeds], queue.waiting[node] = node, True
        queue.cursor[0].seeds += 1


@inline
def _gather_seeds(build: BuildState, queue: SeedQueue) -> None:
    cursor, members = queue.cursor[0], build.counters[0].members
    cursor.seeds = cursor.next_seed = 0
    if queue.members_seen[cursor.strategy] == NEVER:
        for node in range(len(build.swamp)):
            _add_seed(build, queue, node)
    else:
        for position in range(queue.members_seen[cursor.strategy], members):
            for arc in arcs_of(build.neighbours, build.members[position]):
                _add_seed(build, queue, build.neighbours.head[arc])
    queue.members_seen[cursor.strategy] = members


@inline
def _start_sweep(build: BuildState, queue: SeedQueue) -> bool:
    """Start the next sweep, and return False if there is none. On the last level allowed, every strategy runs."""
    counters, cursor = build.counters[0], queue.cursor[0]
    if counters.swamps > counters.first_of_level and counters.level + 1 < queue.max_levels:
        counters.level, counters.first_of_level, cursor.strategy = counters.level + 1, counters.swamps, PEELING
    elif cursor.strategy + 1 < len(queue.radius):
        cursor.strategy += 1
    else:
        return False
    _gather_seeds(build, queue)
    return True


@kernel
def continue_build(build: BuildState, queue: SeedQueue, first_arc: Costs, ball: Ball) -> bool:
    """Do about `EFFORT_PER_CALL` of work, and return whether more remains."""
    counters, cursor = build.counters[0], queue.cursor[0]
    counters.effort = 0
    while counters.effort < EFFORT_PER_CALL:
        if cursor.next_seed == cursor.seeds:
            if not _start_sweep(build, queue):
                return False
            continue
        seed, radius = queue.seeds[cursor.next_seed], queue.radius[cursor.strategy]
        cursor.next_seed += 1
        if queue.waiting[seed]:
            queue.waiting[seed] = False
            if cursor.strategy == PEELING:
                # Small swamps prune more, and large ones are quicker to open. Most queries open the high levels.
                peel_swamp(build, first_arc, seed, min(radius, 1 + counters.level // 8))
            else:
                trim_ball(build, ball, seed, radius, queue.waiting)
    return True


def find_swamps(search_graph: SearchGraph, progress: Progress, radius: int, levels: int) -> BuildState:
    """Run sweeps until no strategy finds another swamp."""
    count, build = search_graph.node_count, new_build_state(search_graph)
    radii = np.array([radius, *(smaller for smaller in BALL_RADII if smaller < radius), radius])  # peeling's is first
    cursor = np.zeros(1, CURSOR)
    cursor["strategy"] = PEELING - 1
    seeds, waiting = np.zeros(count, np.uint32), np.zeros(count, bool)
    queue = SeedQueue(levels, radii, np.full(len(radii), NEVER), seeds, waiting, cursor)
    first_arc, ball = np.full(count, np.inf), new_ball(search_graph)
    while continue_build(build, queue, first_arc, ball):
        progress("Finding swamps", int(build.counters["members"][0]), count)
    progress("Finding swamps", count, count)
    return build
