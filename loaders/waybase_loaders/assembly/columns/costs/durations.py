"""Costs that are written as durations, such as `0:05:30`, `1 day, 2:00:00` or `PT5M30S`."""

import re

import numpy as np

from waybase_algorithms.arrays import Costs
from waybase_algorithms.option_names import option
from waybase_algorithms.units import SECONDS
from waybase_loaders.files.syntax.numbers import plain_spelling
from waybase_loaders.tables.column import Column

_CLOCK = re.compile(r"(?:(\d{1,9}) days?,? )?(\d{1,9}):([0-5]\d):([0-5]\d(?:[.,]\d+)?)", re.A)
_TWO_PARTS = re.compile(r"(\d{1,9}):([0-5]\d(?:[.,]\d+)?)", re.A)
_ISO = re.compile(
    r"P(?=.*\d)(?:(\d{1,9})D)?(?:T(?:(\d{1,9})H)?(?:(\d{1,9})M)?(?:(\d{1,15}(?:[.,]\d+)?(?:e-\d+)?)S)?)?", re.A
)
_DAYS = re.compile(r"(\d{1,9}) days?", re.A)
_SECONDS_IN_PARTS = (86400, 3600, 60, 1)


def holds_durations(column: Column) -> bool:
    return column.may_hold(b":dP") and column.matches(r"^(\d+:\d\d(:|[.,]|$)|\d+ days?\b|P(\d+D|T\d))")


def read_durations(column: Column, decimal: str, unit: str | None, advice: str) -> Costs:
    """In seconds; NaN for an empty cell. `unit` is that of a plain number, and of the first part of `5:30`."""
    cells, which = column.distinct()
    seconds = np.full(len(cells), np.nan)
    for index, cell in enumerate(cells):
        fault = None
        if parts := _CLOCK.fullmatch(cell) or _ISO.fullmatch(cell) or _DAYS.fullmatch(cell):
            seconds[index] = np.dot(_numbers(parts), _SECONDS_IN_PARTS[: len(parts.groups())])
        elif parts := _TWO_PARTS.fullmatch(cell):
            if unit in ("min", "h"):
                seconds[index] = np.dot(_numbers(parts), (SECONDS[unit], SECONDS[unit] / 60))
            else:
                fault = (
                    f"may be minutes and seconds, or hours and minutes. "
                    f"Give {option('cost_unit', 'min')} or {option('cost_unit', 'h')}."
                )
        elif plain := plain_spelling(cell, decimal):
            seconds[index] = float(plain) * SECONDS.get(unit or "", 1)
            if unit not in SECONDS and 0 < seconds[index] < np.inf:
                fault = f"has no unit, among durations such as 0:05:30. Correct it, or give {option('cost_unit')}."
        elif cell:
            fault = f"is neither a number nor a duration such as 0:05:30. {advice}"
        if fault:
            raise column.error(int((which == index).argmax()), fault)
    return seconds[which]


def _numbers(parts: re.Match[str]) -> list[float]:
    return [float(part.replace(",", ".")) for part in parts.groups("0")]
