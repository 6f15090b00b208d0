"""The open list: a stack of boards for each `f` and `h`, linked through one pool. Ties go to the smaller `h`."""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Int32s, Records
from waybase_algorithms.jit.compiler import inline
from waybase_algorithms.puzzle.board import MAX_MOVES
from waybase_algorithms.search.state.workspace import aligned_zeros

VALUES = MAX_MOVES + 1  # the number of values that `f` and `h` can take
END = 0  # ends a list; the pool's first entry is never used
ENTRY = np.dtype([("board", "i8"), ("next", "i4")])
STATE = np.dtype([("size", "i8"), ("lowest", "i8"), ("free", "i8")], align=True)


class OpenList(NamedTuple):
    top: Int32s  # for f × VALUES + h
    pool: Records
    state: Records  # one record


def new_open_list(room: int) -> OpenList:
    return OpenList(np.zeros(VALUES * VALUES, np.int32), np.empty(room + 1, ENTRY), aligned_zeros(1, STATE))


@inline
def push(open_list: OpenList, board: int, g: int, h: int) -> None:
    state, stack = open_list.state[0], (g + h) * VALUES + h
    state.size += 1
    slot = state.free
    if slot == END:
        slot = state.size
    else:
        state.free = open_list.pool[slot].next
    open_list.pool[slot].board, open_list.pool[slot].next = board, open_list.top[stack]
    open_list.top[stack], state.lowest = slot, min(state.lowest, stack)


@inline
def pop(open_list: OpenList) -> tuple[int, int, int]:
    """The most promising board, with its `g` and `h`."""
    state = open_list.state[0]
    while open_list.top[state.lowest] == END:
        state.lowest += 1
    slot = open_list.top[state.lowest]
    entry = open_list.pool[slot]
    open_list.top[state.lowest] = entry.next
    entry.next, state.free = state.free, slot
    state.size -= 1
    f, h = divmod(state.lowest, VALUES)
    return entry.board, f - h, h
