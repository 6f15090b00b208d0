"""The open boards: a stack for each `f` and `h`, linked through one pool. Ties go to the smaller `h`."""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Int32s, Records
from waybase_algorithms.jit.compiler import step
from waybase_algorithms.puzzle.board import MAX_MOVES
from waybase_algorithms.search.workspace import aligned_zeros

VALUES = MAX_MOVES + 1  # that `f` and `h` can take
END = 0  # of a list; the pool's first entry is never used
ENTRY = np.dtype([("board", "i8"), ("next", "i4")])
STATE = np.dtype([("size", "i8"), ("lowest", "i8"), ("free", "i8")], align=True)


class Frontier(NamedTuple):
    top: Int32s  # for f × VALUES + h
    pool: Records
    state: Records  # one record


def new_frontier(room: int) -> Frontier:
    return Frontier(np.zeros(VALUES * VALUES, np.int32), np.empty(room + 1, ENTRY), aligned_zeros(1, STATE))


@step
def push(frontier: Frontier, board: int, g: int, h: int) -> None:
    state, stack = frontier.state[0], (g + h) * VALUES + h
    state.size += 1
    place = state.free
    if place == END:
        place = state.size
    else:
        state.free = frontier.pool[place].next
    frontier.pool[place].board, frontier.pool[place].next = board, frontier.top[stack]
    frontier.top[stack], state.lowest = place, min(state.lowest, stack)


@step
def pop(frontier: Frontier) -> tuple[int, int, int]:
    """The most promising board, with its `g` and `h`."""
    state = frontier.state[0]
    while frontier.top[state.lowest] == END:
        state.lowest += 1
    place = frontier.top[state.lowest]
    entry = frontier.pool[place]
    frontier.top[state.lowest] = entry.next
    entry.next, state.free = state.free, place
    state.size -= 1
    f, h = divmod(state.lowest, VALUES)
    return entry.board, f - h, h
