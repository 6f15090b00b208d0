"""Jump distances: from each cell, in each direction, how far it is to the next jump point or else to the wall.

A straight jump ends at a corner that forces a turn. A diagonal jump ends where a straight one could go on to a corner.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from waybase_algorithms.arrays import Int32s, Int64s
from waybase_algorithms.grids.jps.directions import DIAGONAL, DX, DY, STRAIGHT, straight_parts
from waybase_algorithms.grids.jps.neighbour_masks import NeighbourMasks
from waybase_algorithms.jit.compiler import inline, kernel

MAX_SIDE = np.iinfo(np.int16).max


class Jumps(NamedTuple):
    stride: int
    distance: NDArray[np.int16]  # [cell, direction]: the moves to a jump point, or minus the moves to a wall
    corner_at: Int32s  # for a cell that is a corner, its number


@inline
def offset(jumps: Jumps, direction: int) -> int:
    return DY[direction] * jumps.stride + DX[direction]


@kernel
def _measure_direction(masks: NeighbourMasks, jumps: Jumps, direction: int) -> None:
    """Visit the cells against the direction, so that the next cell's distance is always known."""
    distance, ahead, count = jumps.distance, offset(jumps, direction), len(masks.cell_of)
    across, down = straight_parts(direction)
    for position in range(count):
        cell = masks.cell_of[position if ahead < 0 else count - 1 - position]
        if masks.moves[cell] >> direction & 1:
            after = cell + ahead
            if direction in DIAGONAL:
                stops = distance[after, across] > 0 or distance[after, down] > 0
            else:
                stops = masks.forced[after, direction] != 0
            rest = distance[after, direction]
            distance[cell, direction] = 1 if stops else rest + 1 if rest > 0 else rest - 1


def number_corners(masks: NeighbourMasks, corners: Int64s) -> Int32s:
    return masks.spread(np.arange(len(corners), dtype=np.int32), corners)


def measure_jumps(masks: NeighbourMasks, corners: Int64s) -> Jumps:
    jumps = Jumps(masks.stride, np.zeros((len(masks.moves), 8), np.int16), number_corners(masks, corners))
    for direction in STRAIGHT + DIAGONAL:
        _measure_direction(masks, jumps, direction)
    return jumps


@inline
def free_run(jumps: Jumps, cell: int, direction: int, enough: int) -> int:
    """How many moves can be made in one direction. The count may stop once it is `enough`."""
    run = 0
    while run < enough:
        distance = jumps.distance[cell + run * offset(jumps, direction), direction]
        run += abs(distance)
        if distance <= 0:
            break
    return run


@inline
def _jump_straight(jumps: Jumps, cell: int, direction: int, found: Int64s, count: int) -> int:
    distance = jumps.distance[cell, direction]
    found[count] = cell + distance * offset(jumps, direction)
    return count + (distance > 0)


@inline
def list_successors(jumps: Jumps, start: int, found: Int64s) -> int:
    """List in `found` the cells of the corners that a diagonal jump and a straight one reach. Return their number."""
    count = 0
    for direction in STRAIGHT:
        count = _jump_straight(jumps, start, direction, found, count)
    for diagonal in DIAGONAL:
        cell = start
        across, down = straight_parts(diagonal)
        while jumps.distance[cell, diagonal] > 0:
            cell += jumps.distance[cell, diagonal] * offset(jumps, diagonal)
            count = _jump_straight(jumps, cell, across, found, count)
            count = _jump_straight(jumps, cell, down, found, count)
    return count


def room_for_successors(jumps: Jumps) -> Int64s:
    longest_diagonal = min(jumps.stride, len(jumps.distance) // jumps.stride)
    return np.zeros(8 * longest_diagonal, np.int64)
