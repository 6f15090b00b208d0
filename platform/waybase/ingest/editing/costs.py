"""A cost in an edit."""

import math
from typing import Any

from waybase_algorithms.checks import not_negative
from waybase_algorithms.errors import InputError
from waybase_algorithms.graphs.model import MAX_COST


def checked_cost(value: Any, of: str) -> float:
    """inf closes a direction, or blocks a cell."""
    cost = not_negative(value, f"The cost of {of}")
    if MAX_COST < cost < math.inf:
        raise InputError(f"The cost of {of} is {cost:g}, and the limit is {MAX_COST:g}.")
    return cost + 0.0  # no negative zero
