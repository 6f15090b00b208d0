"""Questions about many nodes at once: the costs between two sets, and all that lies within a budget."""

from waybase_algorithms.many_to_many.dijkstra import Reach
from waybase_algorithms.many_to_many.matrix import cost_matrix

__all__ = ["Reach", "cost_matrix"]
