"""Boards. Python holds the 16 tiles row by row, with 0 for the blank; kernels hold them in one word, 4 bits each."""

from itertools import combinations
from numbers import Integral
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from waybase_algorithms.errors import InputError
from waybase_algorithms.jit.compiler import inline

Tiles: TypeAlias = tuple[int, ...]
Distances: TypeAlias = NDArray[np.int8]  # [tile, cell]: the moves from that cell to the tile's goal cell

CELLS = 16
MAX_MOVES = 80  # that any board needs (Brüngger, Marzetta, Fukuda and Nievergelt)
APART = np.array([[abs(a // 4 - b // 4) + abs(a % 4 - b % 4) for b in range(CELLS)] for a in range(CELLS)], np.int8)
NEIGHBOURS = np.argsort(APART != 1, axis=1, kind="stable")[:, :4].copy()  # the first `DEGREE[cell]` of each row
DEGREE = (APART == 1).sum(axis=1)


def read_tiles(board: ArrayLike, role: str) -> Tiles:
    given = np.array(board, dtype=object)
    whole = all(isinstance(tile, Integral) for tile in given.flat)
    if given.shape not in ((CELLS,), (4, 4)) or not whole or sorted(given.flat) != list(range(CELLS)):
        raise InputError(
            f"The {role} must hold each of the numbers 0 to 15 once, in one list or in four rows of four, "
            f"with 0 for the blank. It is {board!r}."
        )
    return tuple(map(int, given.flat))


def require_solvable(start: Tiles, goal: Tiles) -> None:
    """Check parity: each move is one swap and moves the blank by one cell, so both counts are odd or both even."""
    swaps = sum(first > second for first, second in combinations(map(goal.index, start), 2))
    if (swaps + APART[start.index(0), goal.index(0)].item()) % 2:
        raise InputError(
            f"No moves turn this board into the goal {list(goal)}. Swap two of its tiles, or name another goal."
        )


def distances_to(goal_tiles: Tiles) -> Distances:
    distances = APART[np.argsort(goal_tiles)]
    distances[0] = 0
    return distances


def pack(tiles: Tiles) -> int:
    word = sum(tile << 4 * cell for cell, tile in enumerate(tiles))
    return word - (word >> 63 << 64)  # signed, as every integer in a kernel is


def unpack(board: int) -> Tiles:
    return tuple(board >> 4 * cell & 15 for cell in range(CELLS))


def moved(tiles: Tiles, tile: int) -> Tiles:
    """The board after a tile has changed places with the blank."""
    return tuple({0: tile, tile: 0}.get(other, other) for other in tiles)


def movable(tiles: Tiles) -> list[int]:
    return [tile for cell, tile in enumerate(tiles) if APART[cell, tiles.index(0)] == 1]


@inline
def tile_at(board: int, cell: int) -> int:
    return board >> 4 * cell & 15


@inline
def find_blank(board: int) -> int:
    blank = 0
    for cell in range(CELLS):
        blank += cell * (tile_at(board, cell) == 0)
    return blank


@inline
def slide(board: int, cell: int, blank: int) -> int:
    tile = tile_at(board, cell)
    return board ^ tile << 4 * cell ^ tile << 4 * blank


@inline
def manhattan(distances: Distances, board: int) -> int:
    total = 0
    for cell in range(CELLS):
        total += distances[tile_at(board, cell), cell]
    return total
