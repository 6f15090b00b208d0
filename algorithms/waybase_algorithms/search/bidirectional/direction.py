"""One direction of NBA*: an A* search that rejects nodes by the other direction's bounds. It runs in slices."""

from typing import Any, NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Int64s, UInt32s
from waybase_algorithms.graphs.arcs import Arcs
from waybase_algorithms.jit.compiler import inline, kernel
from waybase_algorithms.jit.intrinsics import load_acquire, store_release
from waybase_algorithms.search.bidirectional.shared_bounds import (
    BEST,
    MIN_F,
    end_search,
    is_rejected,
    new_bounds,
    read_bounds,
)
from waybase_algorithms.search.loop import LAST_STAMP, begin, relax, settle_next
from waybase_algorithms.search.policies import begin_query, estimate, is_pruned
from waybase_algorithms.search.state.workspace import NO_ARC, Workspace, aligned_zeros, distance_to, new_workspace

# A slice settles a small share of the nodes so far. A long search then seldom stops to read the other direction's
# bounds, and a short one does little work after it could have ended.
MIN_SLICE, MAX_SLICE, SLICE_SHARE = 4, 512, 32


class SharedState(NamedTuple):
    """The state that one direction writes and both directions read."""

    work: Workspace
    labelled: UInt32s  # each node's stamp, published after its `g`; denser than the records, so cheaper to read
    bounds: Costs
    meeting: Int64s  # one item: the node at which this direction's best path joins the other's


class Direction(NamedTuple):
    arcs: Arcs
    pruner: Any
    heuristic: Any
    their_heuristic: Any
    has_own_copy: bool  # whether `their_heuristic` is a private copy, which threads need because estimates write
    rounding_error: float  # of the heuristics; the rejection rule needs consistency, so it leaves this margin
    mine: SharedState
    theirs: SharedState


def new_shared_state(node_count: int, buckets_per_cost: float) -> SharedState:
    work = new_workspace(node_count, buckets_per_cost=buckets_per_cost)
    return SharedState(work, np.zeros(node_count, np.uint32), new_bounds(), aligned_zeros(1, np.dtype("i8")))


@inline
def _label(direction: Direction, node: int, g: float, parent: int, far_end: int) -> None:
    relax(direction.mine.work, direction.heuristic, node, g, parent, far_end)
    store_release(direction.mine.labelled, node, direction.mine.work.state[0].stamp)


@kernel
def begin_direction(direction: Direction, root: int, far_end: int) -> None:
    """Begin a query. Both directions do so before either advances, which also keeps their stamps equal."""
    mine = direction.mine
    begin_query(direction.heuristic, root, far_end)
    if direction.has_own_copy:
        begin_query(direction.their_heuristic, far_end, root)
    if mine.work.state[0].stamp == LAST_STAMP:
        for node in range(len(mine.labelled)):
            mine.labelled[node] = 0
    begin(mine.work)
    mine.bounds[MIN_F], mine.bounds[BEST] = 0.0, np.inf
    _label(direction, root, 0.0, NO_ARC, far_end)


@inline
def _meet(direction: Direction, node: int, g: float, best: float) -> float:
    """Join the two directions' paths at `node` if both have reached it, and return the best cost so far."""
    mine, theirs = direction.mine, direction.theirs
    if load_acquire(theirs.labelled, node) == mine.work.state[0].stamp:
        through = g + load_acquire(theirs.work.nodes["g"], node)
        if through < best:
            mine.meeting[0] = node
            store_release(mine.bounds, BEST, through)
            return through
    return best


@inline
def _expand(direction: Direction, node: int, far_end: int, goal: int, best: float) -> float:
    arcs, work = direction.arcs, direction.mine.work
    start = work.nodes[node].g
    for arc in range(arcs.first_out[node], arcs.first_out[node + 1]):
        head, g = arcs.head[arc], start + arcs.cost[arc]
        if g < distance_to(work, head) and (head == far_end or not is_pruned(direction.pruner, head, goal)):
            _label(direction, head, g, arc, far_end)
            best = _meet(direction, head, g, best)
    return best


@kernel
def advance(direction: Direction, root: int, far_end: int, goal: int) -> bool:
    """Run one slice from `root` towards `far_end`, one of which is the `goal`. Return whether work remains."""
    work, bounds = direction.mine.work, direction.mine.bounds
    their_least_f, best = read_bounds(bounds, direction.theirs.bounds)
    if their_least_f >= best:
        return False
    f, their_least_f = 0.0, their_least_f - direction.rounding_error
    for _ in range(min(MIN_SLICE + work.state[0].expanded // SLICE_SHARE, MAX_SLICE)):
        if work.state[0].size == 0:
            end_search(bounds)
            return False
        node = settle_next(work)
        g = work.nodes[node].g
        f, best = g + work.nodes[node].h, _meet(direction, node, g, best)
        if f >= best:
            end_search(bounds)
            return False
        if best == np.inf or not is_rejected(g, estimate(direction.their_heuristic, node, root), their_least_f, best):
            best = _expand(direction, node, far_end, goal, best)
    store_release(bounds, MIN_F, f)
    return True
