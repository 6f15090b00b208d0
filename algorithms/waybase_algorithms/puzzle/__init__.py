"""The fifteen-puzzle by A*, NBA* and PNBA* with the Manhattan distance, on an implicit graph."""

from waybase_algorithms.puzzle.solver import MemoryCapReached, Solution, solve

__all__ = ["MemoryCapReached", "Solution", "solve"]
