"""The engine of `nba` and `pnba`. They are the same compiled code, without and with a helper thread."""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Int64s
from waybase_algorithms.jit.compiler import implements, inline
from waybase_algorithms.search.batch_runner import EngineSpec
from waybase_algorithms.search.best_first import buckets_for
from waybase_algorithms.search.bidirectional.direction import Direction, advance, begin_direction, new_shared_state
from waybase_algorithms.search.bidirectional.helper_thread import (
    CALLER,
    HelperThread,
    claim,
    new_mailbox,
    offer,
    take_back,
)
from waybase_algorithms.search.bidirectional.shared_bounds import BEST
from waybase_algorithms.search.engine import EngineInputs, solve
from waybase_algorithms.search.policies import begin_query, take_expansions
from waybase_algorithms.search.state.path import PathBuffer, append_backward_leg, append_forward_leg, count_expansions
from waybase_algorithms.search.state.workspace import closed_nodes


class Bidirectional(NamedTuple):
    forward: Direction
    backward: Direction
    mailbox: Int64s


@inline
def _count_expansions(path: PathBuffer, direction: Direction) -> None:
    count_expansions(path, direction.mine.work)
    path.state[0].expanded += take_expansions(direction.heuristic) + take_expansions(direction.their_heuristic)


@implements(solve, Bidirectional)
def _solve_from_both_ends(engine: Bidirectional, source: int, goal: int, path: PathBuffer) -> bool:
    forward, backward, mailbox = engine
    begin_query(forward.pruner, source, goal)
    begin_direction(forward, source, goal)
    begin_direction(backward, goal, source)
    offer(mailbox, source, goal)
    while advance(forward, source, goal, goal):
        if claim(mailbox, CALLER):
            if not advance(backward, goal, source, goal):
                break
            offer(mailbox, source, goal)
    take_back(mailbox)

    _count_expansions(path, forward)
    _count_expansions(path, backward)
    ahead, behind = forward.mine, backward.mine
    if min(ahead.bounds[BEST], behind.bounds[BEST]) == np.inf:
        return False
    meeting = ahead.meeting[0] if ahead.bounds[BEST] <= behind.bounds[BEST] else behind.meeting[0]
    append_forward_leg(path, ahead.work, meeting)
    append_backward_leg(path, behind.work, meeting)
    return True


def _both_directions(inputs: EngineInputs, parallel: bool) -> Bidirectional:
    search_graph, to_goal, to_source = inputs.search_graph, inputs.heuristic, inputs.make_backward_heuristic()
    ahead, behind = (new_shared_state(search_graph.node_count, buckets_for(search_graph, to_goal)) for _ in range(2))
    also_to_goal = inputs.make_heuristic() if parallel else to_goal
    also_to_source = inputs.make_backward_heuristic() if parallel else to_source
    margin = inputs.rounding_error
    return Bidirectional(
        Direction(search_graph.forward, inputs.pruner, to_goal, also_to_source, parallel, margin, ahead, behind),
        Direction(search_graph.backward, inputs.pruner, to_source, also_to_goal, parallel, margin, behind, ahead),
        new_mailbox(),
    )


def nba_engine(inputs: EngineInputs) -> Bidirectional:
    return _both_directions(inputs, parallel=False)


def pnba_engine(inputs: EngineInputs) -> EngineSpec:
    engine = _both_directions(inputs, parallel=True)
    return EngineSpec(engine, threads=2, running=HelperThread(engine.backward, engine.mailbox).batch)


def expanded_nodes(engine: Bidirectional, cost: float) -> tuple[Int64s, Int64s]:
    return closed_nodes(engine.forward.mine.work), closed_nodes(engine.backward.mine.work)
