"""A cost in an edit."""

import math
from typing import Any

from waybase.store.graphs import GraphRow
from waybase_algorithms.checks import not_negative
from waybase_algorithms.errors import InputError
from waybase_algorithms.graphs.model import MAX_COST


def checked_cost(value: Any, of: str) -> float:
    """inf closes a direction, or blocks a cell."""
    cost = not_negative(value, f"The cost of {of}")
    if MAX_COST < cost < math.inf:
        raise InputError(f"The cost of {of} is {cost:g}, and the limit is {MAX_COST:g}.")
    return cost + 0.0  # no negative zero


def checked_costs(graph: GraphRow, given: Any, of: str) -> list[float]:
    """The cost, and the reverse cost if one is given for an edge of a directed graph."""
    costs = [checked_cost(cost, of) for cost in (given if isinstance(given, tuple | list) else [given])]
    if len(costs) not in (1, 2):
        raise InputError(f"Give {of} a cost, or a cost and a reverse cost, not {given!r}.")
    if not graph.directed and costs[0] != costs[-1]:
        raise InputError(f"The graph {graph.name!r} is undirected, so {of} has the same cost both ways.")
    return costs if graph.directed else costs[:1]
