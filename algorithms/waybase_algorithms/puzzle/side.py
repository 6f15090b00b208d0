"""One side of NBA* on boards. If the other side never moves from its root, this is A*."""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Ids, Records
from waybase_algorithms.jit.compiler import kernel, step
from waybase_algorithms.jit.intrinsics import prefetch, store_release
from waybase_algorithms.puzzle.board import (
    DEGREE,
    MAX_MOVES,
    NEIGHBOURS,
    Distances,
    Tiles,
    distances_to,
    find_blank,
    manhattan,
    pack,
    slide,
    tile_at,
)
from waybase_algorithms.puzzle.frontier import Frontier, new_frontier, pop, push
from waybase_algorithms.puzzle.table import UNSEEN, home_slot, look_up, record
from waybase_algorithms.search.bidirectional.shared_bounds import (
    BEST,
    FRONTIER,
    blank_news,
    call_off,
    is_rejected,
    read_news,
)
from waybase_algorithms.search.workspace import aligned_zeros

MAX_LOAD = 0.8  # of a table
STATE = np.dtype([("stored", "i8"), ("expanded", "i8"), ("meeting", "i8")], align=True)


class Side(NamedTuple):
    table: Ids
    frontier: Frontier
    distances: Distances  # to the other side's root
    news: Costs
    state: Records  # one record


def new_side(root: Tiles, target: Tiles, slots: int, frontier_room: int) -> Side:
    table, frontier = np.zeros(slots, np.int64), new_frontier(frontier_room)
    side = Side(table, frontier, distances_to(target), blank_news(), aligned_zeros(1, STATE))
    _plant(side, pack(root))
    return side


@step
def _offer(side: Side, board: int, g: int, h: int) -> None:
    slot, known = look_up(side.table, board, g)
    if g < known:
        side.state[0].stored += known == UNSEEN
        record(side.table, slot, board, g)
        push(side.frontier, board, g, h)


@kernel
def _plant(side: Side, root: int) -> None:
    _offer(side, root, 0, manhattan(side.distances, root))


@kernel
def has_room(side: Side) -> bool:
    """Whether one more board can be expanded."""
    in_table = side.state[0].stored + 4 <= MAX_LOAD * len(side.table)
    return in_table and side.frontier.state[0].size + 4 < len(side.frontier.pool)


@step
def _expand(side: Side, board: int, g: int, h: int, best: float) -> None:
    blank = find_blank(board)
    for place in range(DEGREE[blank]):
        prefetch(side.table, home_slot(side.table, slide(board, NEIGHBOURS[blank, place], blank)))
    for place in range(DEGREE[blank]):
        cell = NEIGHBOURS[blank, place]
        tile = tile_at(board, cell)
        next_h = h + side.distances[tile, blank] - side.distances[tile, cell]
        if g + 1 + next_h < min(best, MAX_MOVES + 1):
            _offer(side, slide(board, cell, blank), g + 1, next_h)


@kernel
def take_turn(side: Side, other: Side, length: int) -> bool:
    """Take up to `length` boards, fewer if room runs out. Say whether there is more to do."""
    for _ in range(length):
        their_frontier, best = read_news(side.news, other.news)
        if their_frontier >= best or side.frontier.state[0].size == 0:
            call_off(side.news)
            return False
        if not has_room(side):
            break
        board, g, h = pop(side.frontier)
        prefetch(other.table, home_slot(other.table, board))
        if look_up(side.table, board, g)[1] < g:
            continue  # it was queued again since, by a shorter way
        side.state[0].expanded += 1
        if g + h > side.news[FRONTIER]:
            store_release(side.news, FRONTIER, g + h)
        rest = look_up(other.table, board, h)[1]
        if rest != UNSEEN and g + rest < best:
            side.state[0].meeting, best = board, g + rest
            store_release(side.news, BEST, best)
        if g + h >= best:
            call_off(side.news)
            return False
        if best == np.inf or not is_rejected(g, manhattan(other.distances, board), their_frontier, best):
            _expand(side, board, g, h, best)
    return True
