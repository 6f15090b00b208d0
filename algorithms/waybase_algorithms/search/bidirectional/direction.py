"""One side of NBA*: A* that rejects nodes by what the other side has found. It works in turns of a few nodes."""

from typing import Any, NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Ids, UInt32s
from waybase_algorithms.graphs.arcs import Arcs
from waybase_algorithms.jit.compiler import kernel, step
from waybase_algorithms.jit.intrinsics import load_acquire, store_release
from waybase_algorithms.search.bidirectional.shared_bounds import (
    BEST,
    FRONTIER,
    blank_news,
    call_off,
    is_rejected,
    read_news,
)
from waybase_algorithms.search.loop import LAST_STAMP, begin, relax, settle_next
from waybase_algorithms.search.policies import aim, estimate, is_pruned
from waybase_algorithms.search.workspace import NO_ARC, Workspace, aligned_zeros, distance_to, new_workspace

# A turn is a small share of the work so far: a long search seldom stops for news, and a short one overshoots little.
SHORTEST_TURN, LONGEST_TURN, TURN_SHARE = 4, 512, 32


class Front(NamedTuple):
    """What one side writes and both read."""

    work: Workspace
    labelled: UInt32s  # the query's stamp, stored after a node's `g`; far denser than the records, too
    news: Costs
    meeting: Ids  # one node, on the side's best path


class Side(NamedTuple):
    arcs: Arcs
    pruner: Any
    heuristic: Any
    their_heuristic: Any
    has_own_copy: bool  # of their heuristic, as it must if the sides run at once: an estimate may write
    mine: Front
    theirs: Front


def new_front(node_count: int, buckets_per_cost: float) -> Front:
    work = new_workspace(node_count, buckets_per_cost=buckets_per_cost)
    return Front(work, np.zeros(node_count, np.uint32), blank_news(), aligned_zeros(1, np.dtype("i8")))


@step
def _label(side: Side, node: int, g: float, parent: int, target: int) -> None:
    relax(side.mine.work, side.heuristic, node, g, parent, target)
    store_release(side.mine.labelled, node, side.mine.work.state[0].stamp)


@kernel
def set_out(side: Side, root: int, target: int) -> None:
    """Begin a query. Both sides do so before either takes a turn, which also keeps their stamps equal."""
    mine = side.mine
    aim(side.heuristic, root, target)
    if side.has_own_copy:
        aim(side.their_heuristic, target, root)
    if mine.work.state[0].stamp == LAST_STAMP:
        for node in range(len(mine.labelled)):
            mine.labelled[node] = 0
    begin(mine.work)
    mine.news[FRONTIER], mine.news[BEST] = 0.0, np.inf
    _label(side, root, 0.0, NO_ARC, target)


@step
def _meet(side: Side, node: int, g: float, best: float) -> float:
    """Join the two sides' paths at `node` if both have one, and give the best cost."""
    mine, theirs = side.mine, side.theirs
    if load_acquire(theirs.labelled, node) == mine.work.state[0].stamp:
        through = g + load_acquire(theirs.work.nodes["g"], node)
        if through < best:
            mine.meeting[0] = node
            store_release(mine.news, BEST, through)
            return through
    return best


@step
def _expand(side: Side, node: int, target: int, goal: int, best: float) -> float:
    arcs, work = side.arcs, side.mine.work
    start = work.nodes[node].g
    for arc in range(arcs.first_out[node], arcs.first_out[node + 1]):
        head, g = arcs.head[arc], start + arcs.cost[arc]
        if g < distance_to(work, head) and (head == target or not is_pruned(side.pruner, head, goal)):
            _label(side, head, g, arc, target)
            best = _meet(side, head, g, best)
    return best


@kernel
def take_turn(side: Side, root: int, target: int, goal: int) -> bool:
    """Search on from `root` towards `target`, one of which is the query's `goal`. Say whether there is more to do."""
    work, news = side.mine.work, side.mine.news
    their_frontier, best = read_news(news, side.theirs.news)
    if their_frontier >= best:
        return False
    f = 0.0
    for _ in range(min(SHORTEST_TURN + work.state[0].expanded // TURN_SHARE, LONGEST_TURN)):
        if work.state[0].size == 0:
            call_off(news)
            return False
        node = settle_next(work)
        g = work.nodes[node].g
        f, best = g + work.nodes[node].h, _meet(side, node, g, best)
        if f >= best:
            call_off(news)
            return False
        if best == np.inf or not is_rejected(g, estimate(side.their_heuristic, node, root), their_frontier, best):
            best = _expand(side, node, target, goal, best)
    store_release(news, FRONTIER, f)
    return True
