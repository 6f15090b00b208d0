"""A hash table from boards to their `g`, in one word each, so that another thread can read it without a lock.

A word holds 14 cells and `g`. The two cells left out can be filled in two ways, which differ by a swap. Every move is a
swap too, so the last bit of `g` tells the two apart. No parent is kept: it is the neighbour whose `g` is one less.
"""

from waybase_algorithms.arrays import Int64s
from waybase_algorithms.jit.compiler import inline, kernel
from waybase_algorithms.jit.intrinsics import load_acquire, store_release

EMPTY = 0
UNSEEN = 255  # the `g` of a board that is not in the table
MAX_SLOTS = 2**31
_IDENTITY = ~0xFE
_MIXER = 0x2545F4914F6CDD1D


@inline
def home_slot(table: Int64s, board: int) -> int:
    """Hashes keep their order in a table of any size, so growing it reads and writes straight through."""
    cells = board << 8
    return ((cells ^ cells >> 29) * _MIXER >> 33 & (MAX_SLOTS - 1)) * len(table) // MAX_SLOTS


@inline
def look_up(table: Int64s, board: int, parity: int) -> tuple[int, int]:
    """The slot for a board and its `g`, given any number that is odd or even as that `g` must be."""
    slot, wanted = home_slot(table, board), board << 8 | parity
    while True:
        word = load_acquire(table, slot)
        if word == EMPTY:
            return slot, UNSEEN
        if (word ^ wanted) & _IDENTITY == 0:
            return slot, word & 0xFF
        slot = slot + 1 if slot + 1 < len(table) else 0


@inline
def record(table: Int64s, slot: int, board: int, g: int) -> None:
    store_release(table, slot, board << 8 | g)


@kernel
def moves_to(table: Int64s, board: int, parity: int) -> int:
    return look_up(table, board, parity)[1]


@kernel
def copy_table(table: Int64s, larger: Int64s) -> None:
    for word in table:
        if word != EMPTY:
            larger[look_up(larger, word >> 8, word & 1)[0]] = word
