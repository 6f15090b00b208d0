"""The eight directions, numbered in the order of a cell's arcs. A set of directions is one bit for each."""

import numpy as np

from waybase_algorithms.graphs.moves import ROUNDED_DIAGONAL
from waybase_algorithms.jit.compiler import inline

DX = np.array([-1, 0, 1, -1, 1, -1, 0, 1])
DY = np.array([-1, -1, -1, 0, 0, 1, 1, 1])
STRAIGHT = NORTH, WEST, EAST, SOUTH = 1, 3, 4, 6
DIAGONAL = 0, 2, 5, 7
ALL_DIRECTIONS = 0xFF


def direction_of(dx: int, dy: int) -> int:
    return list(zip(DX, DY, strict=True)).index((dx, dy))


@inline
def heading(dx: int, dy: int) -> int:
    """The direction with the signs of `dx` and `dy`. With neither, it is an arbitrary one."""
    position = 3 * np.sign(dy) + np.sign(dx) + 4
    return position - (position > 4)


@inline
def opposite(direction: int) -> int:
    return 7 - direction


@inline
def straight_parts(diagonal: int) -> tuple[int, int]:
    return heading(DX[diagonal], 0), heading(0, DY[diagonal])


@inline
def legs(dx: int, dy: int) -> tuple[int, int, int, int]:
    """Split an offset into diagonal moves and then straight ones. Return each leg's direction and number of moves."""
    across, down = abs(dx), abs(dy)
    straight = heading(dx, 0) if across > down else heading(0, dy)
    return heading(dx, dy), min(across, down), straight, abs(across - down)


@inline
def octile(dx: int, dy: int) -> float:
    across, down = abs(dx), abs(dy)
    return max(across, down) + (ROUNDED_DIAGONAL - 1) * min(across, down)
