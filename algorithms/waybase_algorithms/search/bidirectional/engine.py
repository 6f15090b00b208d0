"""The engine of `nba` and `pnba`. They are the same compiled code, without and with a partner thread."""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Ids
from waybase_algorithms.jit.compiler import implements, step
from waybase_algorithms.search.batch_runner import EngineSpec
from waybase_algorithms.search.best_first import buckets_for
from waybase_algorithms.search.bidirectional.direction import Side, new_front, set_out, take_turn
from waybase_algorithms.search.bidirectional.helper_thread import CALLER, Partner, claim, new_desk, offer, take_back
from waybase_algorithms.search.bidirectional.shared_bounds import BEST
from waybase_algorithms.search.engine import EngineInputs, solve
from waybase_algorithms.search.path import PathBuffer, append_backward_leg, append_forward_leg, count_expansions
from waybase_algorithms.search.policies import aim, take_expansions


class Bidirectional(NamedTuple):
    forward: Side
    backward: Side
    desk: Ids


@step
def _count_effort(trail: PathBuffer, side: Side) -> None:
    count_expansions(trail, side.mine.work)
    trail.state[0].expanded += take_expansions(side.heuristic) + take_expansions(side.their_heuristic)


@implements(solve, Bidirectional)
def _solve_from_both_ends(engine: Bidirectional, source: int, goal: int, trail: PathBuffer) -> bool:
    forward, backward, desk = engine
    aim(forward.pruner, source, goal)
    set_out(forward, source, goal)
    set_out(backward, goal, source)
    offer(desk, source, goal)
    while take_turn(forward, source, goal, goal):
        if claim(desk, CALLER):
            if not take_turn(backward, goal, source, goal):
                break
            offer(desk, source, goal)
    take_back(desk)

    _count_effort(trail, forward)
    _count_effort(trail, backward)
    ahead, behind = forward.mine, backward.mine
    if min(ahead.news[BEST], behind.news[BEST]) == np.inf:
        return False
    meeting = ahead.meeting[0] if ahead.news[BEST] <= behind.news[BEST] else behind.meeting[0]
    append_forward_leg(trail, ahead.work, meeting)
    append_backward_leg(trail, behind.work, meeting)
    return True


def _both_sides(inputs: EngineInputs, at_once: bool) -> Bidirectional:
    search_graph, to_goal, to_source = inputs.search_graph, inputs.heuristic, inputs.make_backward_heuristic()
    ahead, behind = (new_front(search_graph.node_count, buckets_for(search_graph, to_goal)) for _ in range(2))
    also_to_goal = inputs.make_heuristic() if at_once else to_goal
    also_to_source = inputs.make_backward_heuristic() if at_once else to_source
    return Bidirectional(
        Side(search_graph.forward, inputs.pruner, to_goal, also_to_source, at_once, ahead, behind),
        Side(search_graph.backward, inputs.pruner, to_source, also_to_goal, at_once, behind, ahead),
        new_desk(),
    )


def nba_engine(inputs: EngineInputs) -> Bidirectional:
    return _both_sides(inputs, at_once=False)


def pnba_engine(inputs: EngineInputs) -> EngineSpec:
    engine = _both_sides(inputs, at_once=True)
    return EngineSpec(engine, threads=2, at_work=Partner(engine.backward, engine.desk).shift)
