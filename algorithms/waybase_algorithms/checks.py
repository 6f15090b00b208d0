"""Checks on the plain arguments of the API."""

import math
from numbers import Integral, Real
from typing import Any

from waybase_algorithms.errors import InputError


def is_whole(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def whole_number(value: Any, what: str, least: int, most: int) -> int:
    if not (is_whole(value) and least <= value <= most):
        raise InputError(f"{what} must be a whole number from {least:,} to {most:,}, not {value!r}.")
    return int(value)


def not_negative(value: Any, what: str) -> float:
    if not (is_number(value) and 0 <= value <= math.inf):
        raise InputError(f"{what} must be a number, zero or more, not {value!r}.")
    return float(value)


def thread_count(threads: Any) -> int | None:
    """None stands for every core."""
    return None if threads is None else whole_number(threads, "The number of threads", 1, 1024)
