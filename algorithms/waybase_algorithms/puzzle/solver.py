"""The solver. The two directions work in rounds, and between rounds their tables grow, up to the memory cap."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from waybase_algorithms.checks import number_in_range, one_of
from waybase_algorithms.errors import WaybaseError
from waybase_algorithms.puzzle.board import (
    CELLS,
    Tiles,
    movable,
    moved,
    pack,
    read_tiles,
    require_solvable,
    unpack,
)
from waybase_algorithms.puzzle.direction import PuzzleDirection, advance, has_room, new_direction
from waybase_algorithms.puzzle.table import MAX_SLOTS, copy_table, moves_to
from waybase_algorithms.search.bidirectional.shared_bounds import BEST

METHODS = ("astar", "nba", "pnba")
MIN_MEMORY = 2**20
FIXED_BYTES = 2**17  # the heads of the open lists take about half of this, and Python's own objects a varying part
BYTES_PER_SLOT = 16  # 8 in the table, 2 in the table that it grew from, and 6 for half an entry of the open list
GROWTH, FIRST_SLOTS = 4, 2**10
MIN_SLICE, MAX_SLICE, SLICE_SHARE = 64, 2**17, 16


class MemoryCapReached(WaybaseError):
    """The search needs to remember more boards than its cap allows."""


@dataclass(frozen=True)
class Solution:
    moves: tuple[int, ...]  # the tiles to slide into the blank, in order
    expanded: int  # by both sides

    @property
    def length(self) -> int:
        return len(self.moves)


def solve(
    board: ArrayLike, method: str = "nba", *, goal: ArrayLike = range(CELLS), memory_bytes: float = 2**30
) -> Solution:
    """Find the fewest moves from `board` to `goal`. Both list their tiles row by row, with 0 for the blank.

    >>> solve([1, 5, 2, 3, 4, 0, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]).moves
    (5, 1)
    """
    one_of(method, "method", METHODS)
    number_in_range(memory_bytes, "memory_bytes", MIN_MEMORY)
    start, end = read_tiles(board, "board"), read_tiles(goal, "goal")
    require_solvable(start, end)

    forward, backward = directions = _search(start, end, method, memory_bytes)
    finder = min(directions, key=lambda direction: direction.bounds[BEST])
    meeting = unpack(int(finder.state["meeting"][0]))
    to_start, to_goal = tuple(_way_back(forward, meeting, start)), tuple(_way_back(backward, meeting, end))
    return Solution(to_start[::-1] + to_goal, _expanded(directions))


def _expanded(directions: list[PuzzleDirection]) -> int:
    return sum(int(direction.state["expanded"][0]) for direction in directions)


def _table_sizes(share: float) -> list[int]:
    """The sizes through which a direction's table may grow, largest first."""
    sizes = [int(min(share / BYTES_PER_SLOT, MAX_SLOTS))]
    while sizes[-1] >= GROWTH * FIRST_SLOTS:
        sizes.append(sizes[-1] // GROWTH)
    return sizes


def _search(start: Tiles, goal: Tiles, method: str, memory_bytes: float) -> list[PuzzleDirection]:
    working = 1 if method == "astar" else 2
    share = (memory_bytes - FIXED_BYTES) / working
    sizes = [_table_sizes(share), _table_sizes(share) if working == 2 else [8]]
    directions = [
        new_direction(root, goal_tiles, plan[-1], capacity=plan[0] // 2)
        for root, goal_tiles, plan in zip((start, goal), (goal, start), sizes, strict=True)
    ]
    with ThreadPoolExecutor(1) as helper:
        going = True
        while going:
            for number in range(working):
                while not has_room(directions[number]):
                    directions[number] = _grown(directions[number], sizes[number], memory_bytes)
            going = _run_round(directions[0], directions[1], method, helper)
    return directions


def _run_round(forward: PuzzleDirection, backward: PuzzleDirection, method: str, helper: ThreadPoolExecutor) -> bool:
    """Advance each working direction by one slice, and return whether work remains."""
    length = min(MIN_SLICE + _expanded([forward, backward]) // SLICE_SHARE, MAX_SLICE)
    if method == "pnba":
        behind = helper.submit(advance, backward, forward, length)
        return advance(forward, backward, length) & behind.result()
    return advance(forward, backward, length) and (method == "astar" or advance(backward, forward, length))


def _grown(direction: PuzzleDirection, sizes: list[int], memory_bytes: float) -> PuzzleDirection:
    if len(direction.table) == sizes[0]:
        raise MemoryCapReached(
            f"The search filled its {memory_bytes:,.0f} bytes before it could prove a solution shortest. "
            "Give it more with memory_bytes."
        )
    larger = np.zeros(sizes[sizes.index(len(direction.table)) - 1], np.int64)
    copy_table(direction.table, larger)
    return direction._replace(table=larger)


def _way_back(direction: PuzzleDirection, tiles: Tiles, root: Tiles) -> Iterator[int]:
    """The tiles to slide to get back to the direction's root. Each move flips the parity of `g`."""
    parity = sum(divmod(tiles.index(0), 4) + divmod(root.index(0), 4)) % 2
    while tiles != root:
        parity = 1 - parity
        _, tile = min((moves_to(direction.table, pack(moved(tiles, tile)), parity), tile) for tile in movable(tiles))
        tiles = moved(tiles, tile)
        yield tile
