"""The checks on numbers, choices and option names that every package uses, so that all refuse in the same words."""

import difflib
import math
from collections.abc import Collection, Iterable
from numbers import Integral, Real
from typing import Any

from waybase_algorithms.errors import InputError
from waybase_algorithms.option_names import option


def is_whole(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def number_in_range(value: Any, what: str, least: float, most: float = math.inf, *, whole: bool = False) -> float:
    """Return the value as a plain `int` or `float`. Booleans and NaN are refused."""
    if (is_whole(value) if whole else is_number(value)) and least <= value <= most:
        return int(value) if whole else float(value)
    low, high = (f"{bound:,}".removesuffix(".0") for bound in (least, most))
    bounds = f" from {low} to {high}" if most < math.inf else f", {low if least else 'zero'} or more"
    raise InputError(f"{what} must be a {'whole ' if whole else ''}number{bounds}, not {value!r}.")


def whole_number(value: Any, what: str, least: int, most: int) -> int:
    return int(number_in_range(value, what, least, most, whole=True))


def not_negative(value: Any, what: str) -> float:
    return number_in_range(value, what, 0)


def thread_count(threads: Any) -> int | None:
    """None stands for every core."""
    return None if threads is None else whole_number(threads, "The number of threads", 1, 1024)


def _suggestion(name: Any, known: Collection[str]) -> str | None:
    return next(iter(difflib.get_close_matches(str(name), known, n=1)), None)


def one_of(name: Any, what: str, known: Collection[str]) -> str:
    """Return a name that is among the known ones. The error for any other suggests the nearest."""
    if isinstance(name, str) and name in known:
        return name
    hint = f"Did you mean {close!r}? " if (close := _suggestion(name, known)) else ""
    raise InputError(f"Unknown {what} {name!r}. {hint}Choose from {', '.join(known)}.")


def refuse_other_options(given: Iterable[str], accepted: Collection[str], subject: str) -> None:
    """An option that would be ignored is a misunderstanding, so it is an error."""
    for name in given:
        if name not in accepted:
            takes = ", ".join(map(option, accepted)) or "no options"
            hint = f" Did you mean {option(close)}?" if (close := _suggestion(name, accepted)) else ""
            raise InputError(f"{option(name)} does not apply to {subject}, which takes {takes}.{hint}")
