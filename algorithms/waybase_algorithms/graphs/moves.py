"""The moves between the cells of a map. The `edges` view in SQL follows the same rules."""

import math

import numpy as np

from waybase_algorithms.arrays import Costs, Ids
from waybase_algorithms.graphs.model import Grid

# √2 as a multiple of 2⁻³²: sums of moves are then exact, and equally long paths really tie.
ROUNDED_DIAGONAL = round(math.sqrt(2) * 2**32) / 2**32

# An edge runs from a cell to a later one, and its id is 4 × the first cell's id + its position in this list.
DIRECTIONS = ((1, 0), (0, 1), (1, 1), (-1, 1))


def move_costs(grid: Grid, diagonal: float) -> Costs:
    """The cost of each edge as [y, x, direction], so that its flat position is its id; inf where there is none."""
    cells = grid.cells
    costs = np.full((*cells.shape, len(DIRECTIONS)), np.inf)
    costs[:, :-1, 0] = (cells[:, :-1] + cells[:, 1:]) / 2
    costs[:-1, :, 1] = (cells[:-1] + cells[1:]) / 2
    if grid.moves == 8:
        squares = (cells[:-1, :-1] + cells[:-1, 1:] + cells[1:, :-1] + cells[1:, 1:]) / 4 * diagonal
        costs[:-1, :-1, 2] = costs[:-1, 1:, 3] = squares
    return costs


def edge_ends(edge_ids: Ids, width: int) -> tuple[Ids, Ids]:
    """The ids of the two cells that each edge joins."""
    steps = np.array([dy * width + dx for dx, dy in DIRECTIONS])
    return edge_ids // 4, edge_ids // 4 + steps[edge_ids % 4]


def edges_between(first: Ids, second: Ids, width: int) -> Ids:
    """The ids of the edges that join neighbouring cells, given in either order."""
    low, high = np.minimum(first, second), np.maximum(first, second)
    dx, dy = high % width - low % width, high // width - low // width
    return 4 * low + np.where(dy == 0, 0, np.array([3, 1, 2])[dx + 1])


def count_edges(grid: Grid) -> int:
    return int(np.isfinite(move_costs(grid, 1.0)).sum())
