"""Each cell's possible moves and forced neighbours, as bit masks. Cells are numbered on a map padded with walls."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from waybase_algorithms.arrays import Flags, Int64s
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.grids.jps.directions import DX, DY, STRAIGHT, direction_of


class NeighbourMasks(NamedTuple):
    stride: int  # the cells in a row
    cell_of: Int64s  # for each node
    moves: NDArray[np.uint8]  # for each cell, the directions in which it has an arc
    forced: NDArray[np.uint8]  # [cell, direction of arrival]: the directions of its forced neighbours

    def spread(self, values: NDArray[Any], nodes: Int64s | slice = slice(None)) -> NDArray[Any]:
        """Put a row of values for each of the nodes at its cell, and zeros elsewhere."""
        by_cell = np.zeros((len(self.moves), *values.shape[1:]), values.dtype)
        by_cell[self.cell_of[nodes]] = values
        return by_cell

    def corners(self) -> Int64s:
        """The nodes at which a shortest path may have to turn."""
        return np.flatnonzero(self.forced[self.cell_of].any(axis=1))


def neighbour_masks(search_graph: SearchGraph) -> NeighbourMasks:
    padded = np.pad(np.isfinite(search_graph.cells), 1)
    stride, free = padded.shape[1], padded.ravel()

    def is_free(dx: int, dy: int) -> Flags:
        return np.roll(free, -(dy * stride + dx))

    moves, forced = np.zeros(len(free), np.uint8), np.zeros((len(free), 8), np.uint8)
    for direction, (dx, dy) in enumerate(zip(DX, DY, strict=True)):
        moves[free & is_free(dx, 0) & is_free(0, dy) & is_free(dx, dy)] |= 1 << direction
        if direction in STRAIGHT:
            for side_x, side_y in ((dy, dx), (-dy, -dx)):
                wall_just_ended = (
                    free & is_free(-dx, -dy) & ~is_free(side_x - dx, side_y - dy) & is_free(side_x, side_y)
                )
                turns = 1 << direction_of(side_x, side_y) | 1 << direction_of(side_x + dx, side_y + dy)
                forced[wall_just_ended, direction] |= turns
    return NeighbourMasks(stride, np.flatnonzero(free), moves, forced)
