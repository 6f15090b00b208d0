"""The front door. The sides work in rounds, and between rounds their tables grow, up to the cap."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from waybase_algorithms.errors import InputError, WaybaseError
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
from waybase_algorithms.puzzle.side import Side, has_room, new_side, take_turn
from waybase_algorithms.puzzle.table import MAX_SLOTS, copy_table, moves_to
from waybase_algorithms.search.bidirectional.shared_bounds import BEST

METHODS = ("astar", "nba", "pnba")
MIN_MEMORY = 2**20
FIXED_BYTES = 2**16  # the heads of the stacks, and the like
BYTES_PER_SLOT = 16  # 8 in the table, 2 in the table that it grew from, and 6 for half an entry of the frontier
GROWTH, FIRST_SLOTS = 4, 2**10
SHORTEST_TURN, LONGEST_TURN, TURN_SHARE = 64, 2**17, 16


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
    if method not in METHODS:
        raise InputError(f"Unknown method {method!r}. Choose from {', '.join(METHODS)}.")
    if not (isinstance(memory_bytes, Real) and memory_bytes >= MIN_MEMORY):
        raise InputError(f"memory_bytes must be a number of at least {MIN_MEMORY:,}, not {memory_bytes!r}.")
    start, end = read_tiles(board, "board"), read_tiles(goal, "goal")
    require_solvable(start, end)

    forward, backward = sides = _search(start, end, method, memory_bytes)
    finder = min(sides, key=lambda side: side.news[BEST])
    meeting = unpack(int(finder.state["meeting"][0]))
    to_start, to_goal = tuple(_way_back(forward, meeting, start)), tuple(_way_back(backward, meeting, end))
    return Solution(to_start[::-1] + to_goal, _expanded(sides))


def _expanded(sides: list[Side]) -> int:
    return sum(int(side.state["expanded"][0]) for side in sides)


def _table_sizes(share: float) -> list[int]:
    """The slots in each table that a side may come to use, the largest first."""
    sizes = [int(min(share / BYTES_PER_SLOT, MAX_SLOTS))]
    while sizes[-1] >= GROWTH * FIRST_SLOTS:
        sizes.append(sizes[-1] // GROWTH)
    return sizes


def _search(start: Tiles, goal: Tiles, method: str, memory_bytes: float) -> list[Side]:
    working = 1 if method == "astar" else 2
    share = (memory_bytes - FIXED_BYTES) / working
    sizes = [_table_sizes(share), _table_sizes(share) if working == 2 else [8]]
    sides = [
        new_side(root, target, plan[-1], frontier_room=plan[0] // 2)
        for root, target, plan in zip((start, goal), (goal, start), sizes, strict=True)
    ]
    with ThreadPoolExecutor(1) as partner:
        going = True
        while going:
            for number in range(working):
                while not has_room(sides[number]):
                    sides[number] = _grown(sides[number], sizes[number], memory_bytes)
            going = _play_round(sides[0], sides[1], method, partner)
    return sides


def _play_round(forward: Side, backward: Side, method: str, partner: ThreadPoolExecutor) -> bool:
    """Give each working side a turn, and say whether there is more to do."""
    length = min(SHORTEST_TURN + _expanded([forward, backward]) // TURN_SHARE, LONGEST_TURN)
    if method == "pnba":
        behind = partner.submit(take_turn, backward, forward, length)
        return take_turn(forward, backward, length) & behind.result()
    return take_turn(forward, backward, length) and (method == "astar" or take_turn(backward, forward, length))


def _grown(side: Side, sizes: list[int], memory_bytes: float) -> Side:
    if len(side.table) == sizes[0]:
        raise MemoryCapReached(
            f"The search filled its {memory_bytes:,.0f} bytes before it could prove a solution shortest. "
            "Give it more with memory_bytes."
        )
    larger = np.zeros(sizes[sizes.index(len(side.table)) - 1], np.int64)
    copy_table(side.table, larger)
    return side._replace(table=larger)


def _way_back(side: Side, tiles: Tiles, root: Tiles) -> Iterator[int]:
    """The tiles to slide to get to the side's root. A move takes the blank between light and dark cells."""
    parity = sum(divmod(tiles.index(0), 4) + divmod(root.index(0), 4)) % 2
    while tiles != root:
        parity = 1 - parity
        _, tile = min((moves_to(side.table, pack(moved(tiles, tile)), parity), tile) for tile in movable(tiles))
        tiles = moved(tiles, tile)
        yield tile
