"""Two ways to cut the open cells of a map into rectangles. Each gives rows of (x, y, width, height)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from waybase_algorithms.arrays import Flags, Int32s, Int64s
from waybase_algorithms.jit.compiler import inline, kernel
from waybase_algorithms.parallel import Progress

X, Y, WIDTH, HEIGHT = range(4)
MAX_SIDE = 128  # so that no move raises `f` by more than the bucket queue's ring holds
STEPS_PER_CALL = 1 << 18
NO_CELL = -1


class Corners(NamedTuple):
    """Every cell as a candidate top left corner, in buckets by an upper bound on the area of its rectangle."""

    depth: NDArray[np.uint8]  # [y, x]: the free cells from here downwards, up to the longest side
    first: Int32s  # by area, the first cell in the list
    following: Int32s  # by cell, the next in its list
    taken: NDArray[np.uint8]  # [y, x, (width, height)]: the rectangle that starts here, if any


@inline
def _largest_at(corners: Corners, x: int, y: int) -> tuple[int, int]:
    best_width, best_height, height = 0, 0, MAX_SIDE
    for width in range(1, min(MAX_SIDE, corners.depth.shape[1] - x) + 1):
        height = min(height, corners.depth[y, x + width - 1])
        if height == 0:
            break
        if width * height > best_width * best_height:
            best_width, best_height = width, height
    return best_width, best_height


@inline
def _take(corners: Corners, x: int, y: int, width: int, height: int) -> None:
    corners.taken[y, x, 0], corners.taken[y, x, 1] = width, height
    for row in range(max(0, y - MAX_SIDE), y + height):
        for column in range(x, x + width):
            corners.depth[row, column] = min(corners.depth[row, column], max(0, y - row))


@kernel
def _take_largest(corners: Corners, area: int) -> int:
    """Take the rectangles that still have this area, and move other candidates to lower buckets.

    Return the area reached.
    """
    for _ in range(STEPS_PER_CALL):
        while area > 0 and corners.first[area] == NO_CELL:
            area -= 1
        if area == 0:
            break
        cell = corners.first[area]
        corners.first[area] = corners.following[cell]
        y, x = divmod(cell, corners.depth.shape[1])
        width, height = _largest_at(corners, x, y)
        if width * height == area:
            _take(corners, x, y, width, height)
        else:
            corners.following[cell] = corners.first[width * height]
            corners.first[width * height] = cell
    return area


def largest_first(is_open: Flags, progress: Progress) -> Int64s:
    """Take the largest rectangle of free cells until none is left."""
    height, width = is_open.shape
    rows = np.arange(height, dtype=np.int32)[:, None]
    next_wall = np.minimum.accumulate(np.where(is_open, height, rows)[::-1])[::-1]
    largest = area = min(height, MAX_SIDE) * min(width, MAX_SIDE)
    corners = Corners(
        depth=np.minimum(next_wall - rows, MAX_SIDE).astype(np.uint8, order="C"),
        first=np.full(largest + 1, NO_CELL, np.int32),
        following=np.arange(1, is_open.size + 1, dtype=np.int32),
        taken=np.zeros((height, width, 2), np.uint8),
    )
    corners.first[largest], corners.following[-1] = 0, NO_CELL
    while area:
        area = _take_largest(corners, area)
        progress("Cutting rectangles", largest - area, largest)
    y, x = np.nonzero(corners.taken[:, :, 0])
    return np.column_stack([x, y, corners.taken[y, x]])


def _quad_tree_leaves(is_open: Flags) -> Int64s:
    """The open squares whose parents are not open, found from the single cells up."""
    leaves, side = [], 1
    while side <= MAX_SIDE:
        height, width = is_open.shape
        is_open = np.pad(is_open, ((0, height % 2), (0, width % 2)))
        parents = is_open[::2, ::2] & is_open[::2, 1::2] & is_open[1::2, ::2] & is_open[1::2, 1::2]
        parents &= side < MAX_SIDE
        y, x = np.nonzero(is_open & ~parents.repeat(2, axis=0).repeat(2, axis=1))
        leaves.append(side * np.column_stack([x, y, np.ones((len(x), 2), np.int64)]))
        is_open, side = parents, 2 * side
    return np.concatenate(leaves)


def _merge_sideways(rectangles: Int64s) -> Int64s:
    """Join rectangles that share a whole vertical side, within one root of the tree."""
    rectangles = rectangles[np.lexsort(rectangles.T[[X, HEIGHT, Y]])]
    x, y, width, height = rectangles.T
    starts = x % MAX_SIDE == 0
    starts[1:] |= (x[1:] != x[:-1] + width[:-1]) | (y[1:] != y[:-1]) | (height[1:] != height[:-1])
    starts[:1] = True
    merged = rectangles[starts]
    merged[:, WIDTH] = np.add.reduceat(width, np.flatnonzero(starts))
    return merged


def quad_tree(is_open: Flags, progress: Progress) -> Int64s:
    """The thesis's decomposition: split squares until each is open or blocked, then merge neighbours."""
    rectangles, turned = _quad_tree_leaves(is_open), [Y, X, HEIGHT, WIDTH]
    while True:
        merged = _merge_sideways(_merge_sideways(rectangles)[:, turned])[:, turned]
        if len(merged) == len(rectangles):
            return merged
        rectangles = merged


DECOMPOSITIONS: dict[str, Callable[[Flags, Progress], Int64s]] = {
    "largest-first": largest_first,
    "quad-tree": quad_tree,
}
