"""One direction of NBA* on boards. If the other direction never advances, this is A*."""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Int64s, Records
from waybase_algorithms.jit.compiler import inline, kernel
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
from waybase_algorithms.puzzle.open_list import OpenList, new_open_list, pop, push
from waybase_algorithms.puzzle.table import UNSEEN, home_slot, look_up, record
from waybase_algorithms.search.bidirectional.shared_bounds import (
    BEST,
    MIN_F,
    end_search,
    is_rejected,
    new_bounds,
    read_bounds,
)
from waybase_algorithms.search.state.workspace import aligned_zeros

MAX_LOAD = 0.8  # the highest load factor of a hash table
STATE = np.dtype([("stored", "i8"), ("expanded", "i8"), ("meeting", "i8")], align=True)


class PuzzleDirection(NamedTuple):
    table: Int64s
    open_list: OpenList
    distances: Distances  # to the other direction's root
    bounds: Costs
    state: Records  # one record


def new_direction(root: Tiles, goal_tiles: Tiles, slots: int, capacity: int) -> PuzzleDirection:
    table, open_list = np.zeros(slots, np.int64), new_open_list(capacity)
    direction = PuzzleDirection(table, open_list, distances_to(goal_tiles), new_bounds(), aligned_zeros(1, STATE))
    _push_root(direction, pack(root))
    return direction


@inline
def _relax(direction: PuzzleDirection, board: int, g: int, h: int) -> None:
    slot, known = look_up(direction.table, board, g)
    if g < known:
        direction.state[0].stored += known == UNSEEN
        record(direction.table, slot, board, g)
        push(direction.open_list, board, g, h)


@kernel
def _push_root(direction: PuzzleDirection, root: int) -> None:
    _relax(direction, root, 0, manhattan(direction.distances, root))


@kernel
def has_room(direction: PuzzleDirection) -> bool:
    """Whether one more board can be expanded."""
    in_table = direction.state[0].stored + 4 <= MAX_LOAD * len(direction.table)
    return in_table and direction.open_list.state[0].size + 4 < len(direction.open_list.pool)


@inline
def _expand(direction: PuzzleDirection, board: int, g: int, h: int, best: float) -> None:
    blank = find_blank(board)
    for position in range(DEGREE[blank]):
        prefetch(direction.table, home_slot(direction.table, slide(board, NEIGHBOURS[blank, position], blank)))
    for position in range(DEGREE[blank]):
        cell = NEIGHBOURS[blank, position]
        tile = tile_at(board, cell)
        next_h = h + direction.distances[tile, blank] - direction.distances[tile, cell]
        if g + 1 + next_h < min(best, MAX_MOVES + 1):
            _relax(direction, slide(board, cell, blank), g + 1, next_h)


@kernel
def advance(direction: PuzzleDirection, other: PuzzleDirection, length: int) -> bool:
    """Expand up to `length` boards, or fewer if memory runs out. Return whether work remains."""
    for _ in range(length):
        their_least_f, best = read_bounds(direction.bounds, other.bounds)
        if their_least_f >= best or direction.open_list.state[0].size == 0:
            end_search(direction.bounds)
            return False
        if not has_room(direction):
            break
        board, g, h = pop(direction.open_list)
        prefetch(other.table, home_slot(other.table, board))
        if look_up(direction.table, board, g)[1] < g:
            continue  # it was queued again since, by a shorter way
        direction.state[0].expanded += 1
        if g + h > direction.bounds[MIN_F]:
            store_release(direction.bounds, MIN_F, g + h)
        rest = look_up(other.table, board, h)[1]
        if rest != UNSEEN and g + rest < best:
            direction.state[0].meeting, best = board, g + rest
            store_release(direction.bounds, BEST, best)
        if g + h >= best:
            end_search(direction.bounds)
            return False
        if best == np.inf or not is_rejected(g, manhattan(other.distances, board), their_least_f, best):
            _expand(direction, board, g, h, best)
    return True
