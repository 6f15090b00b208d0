"""Queries on many nodes at once: the cost matrix between two sets, and all nodes within a budget."""

from waybase_algorithms.many_to_many.dijkstra import ReachSearch
from waybase_algorithms.many_to_many.matrix import cost_matrix

__all__ = ["ReachSearch", "cost_matrix"]
