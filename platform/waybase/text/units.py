"""The units of costs and lengths: reading budgets such as `10min`, and printing amounts."""

import math
import re
from datetime import timedelta
from typing import Any

from waybase.text import formatting
from waybase_algorithms.checks import not_negative
from waybase_algorithms.errors import InputError
from waybase_algorithms.option_names import option
from waybase_algorithms.units import METRES, SECONDS, UNIT_OF_WORD, UNITS

_AMOUNT = r"\s*((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([a-z]+)\s*"


def read_budget(budget: Any, cost_unit: str | None) -> float:
    """A budget in the graph's own unit, from a number, a timedelta, or text such as `1h30min` or `2.5 km`."""
    if isinstance(budget, timedelta):
        budget = f"{not_negative(budget.total_seconds(), 'The budget')}s"
    if not isinstance(budget, str):
        return not_negative(budget, "The budget")
    try:
        return not_negative(float(budget), "The budget")
    except ValueError:
        text = budget.lower()
    parts = re.findall(_AMOUNT, text) if re.fullmatch(f"(?:{_AMOUNT})+", text) else []
    units = {UNIT_OF_WORD.get(word) for _, word in parts}
    scale = next((scale for scale in (SECONDS, METRES) if parts and units <= scale.keys()), None)
    if scale is None:
        raise InputError(
            f"The budget {budget!r} is not a number, or a number with one of the units {', '.join(UNITS)}."
        )
    if cost_unit is None:
        raise InputError(
            f"The budget {budget!r} has a unit, but the unit of this graph's costs is unknown. Give a bare number, or "
            f"load the graph again with {option('cost_unit')}."
        )
    if cost_unit not in scale:
        given, needed = ("time", "distance") if scale is SECONDS else ("distance", "time")
        raise InputError(
            f"The budget {budget!r} is a {given}, but this graph's costs are in {cost_unit}. Give a {needed}, or load "
            f"the graph again with a {given} as its {option('cost')}."
        )
    return sum(float(amount) * scale[UNIT_OF_WORD[word]] for amount, word in parts) / scale[cost_unit]


def rounded(value: float, unit: str | None) -> formatting.Amount:
    """A cost or a length for people: to a tenth of a known unit, or to four digits if that is finer."""
    if unit is None or math.isinf(value):
        return formatting.cost(value)
    return formatting.number(round(value, 1) if value >= 100 else float(f"{value:.4g}"))


def with_unit(value: float, unit: str | None) -> formatting.Amount:
    """A cost or a length. A long one is also given in a larger unit: `754.2 s (12 min 34 s)`."""
    if unit is None or math.isinf(value):
        return formatting.cost(value)
    seconds, larger = round(value * SECONDS.get(unit, 0)), ""
    if seconds >= 3600 and unit != "h":
        hours, minutes = divmod(round(seconds / 60), 60)
        larger = f"{hours} h {minutes} min".removesuffix(" 0 min")
    elif seconds >= 60 and unit == "s":
        larger = f"{seconds // 60} min {seconds % 60} s".removesuffix(" 0 s")
    elif unit == "m" and value >= 1000:
        larger = f"{value / 1000:,.2f} km"
    return formatting.Amount(f"{rounded(value, unit)} {unit}{f' ({larger})' if larger else ''}")
