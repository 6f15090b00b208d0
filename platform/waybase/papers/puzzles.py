"""The fifteen-puzzle part of the PNBA* experiment."""

import numpy as np

from waybase_algorithms import puzzle
from waybase_algorithms.jit.clock import working_seconds

SIDE = 4


def _scrambled(random: np.random.Generator, steps: int) -> list[int]:
    """Walk the blank at random, never straight back."""
    board, blank, previous = list(range(SIDE**2)), 0, -1
    for _ in range(steps):
        row, column = divmod(blank, SIDE)
        near = [cell for cell in range(SIDE**2) if abs(cell // SIDE - row) + abs(cell % SIDE - column) == 1]
        chosen = int(random.choice([cell for cell in near if cell != previous]))
        board[blank], board[chosen] = board[chosen], 0
        blank, previous = chosen, blank
    return board


def solve_scrambled_boards(quick: bool) -> dict[str, tuple[float, float]]:
    """Each method's mean nodes and seconds."""
    random, (count, steps) = np.random.default_rng(0), (5, 50) if quick else (12, 70)
    boards, means = [_scrambled(random, steps) for _ in range(count)], {}
    for method in ("astar", "nba", "pnba"):
        started = working_seconds()
        nodes = sum(puzzle.solve(board, method).expanded for board in boards)
        means[method] = nodes / count, (working_seconds() - started) / count
    return means
