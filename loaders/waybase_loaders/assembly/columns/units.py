"""The units of costs and lengths, as headers and options state them."""

import re

from waybase_algorithms.errors import InputError
from waybase_algorithms.option_names import option
from waybase_algorithms.units import METRES, UNIT_OF_WORD, UNITS
from waybase_loaders.tables.table import Table

_WHOLE_HEADERS = (
    *("seconds", "secs", "minutes", "mins", "hours"),
    *("metres", "meters", "km", "kilometres", "kilometers", "feet", "miles"),
)
LENGTH_WORDS = frozenset(("length", "len", "distance", "dist"))
_TIME_WORDS = frozenset(("time", "duration", "traveltime"))
_COST_WORDS = frozenset(("cost", "weight"))
_FILLERS = frozenset(("in", "travel", "ab", "ba", "forward", "fwd", "edge", "link", "segment"))


def words_of(name: str) -> list[str]:
    """`TravelTime (min)` has the words travel, time and min."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def stated_unit(text: str | None) -> str | None:
    """The unit that the option `cost_unit` names."""
    if text is None:
        return None
    if (unit := UNIT_OF_WORD.get(str(text).strip().lower())) is None:
        raise InputError(f"{option('cost_unit')} must be one of {', '.join(UNITS)}, not {text!r}.")
    return unit


def unit_in_header(name: str) -> str | None:
    """A short form counts only beside a word that fits it: `time_m` may be minutes, and `length_min` a minimum."""
    *others, last = [word for word in words_of(name) if word not in _FILLERS] or [""]
    unit = UNIT_OF_WORD.get(last)
    if unit is None or "per" in others or "/" in name:
        return None
    if last in _WHOLE_HEADERS:
        return unit
    fitting = LENGTH_WORDS if unit in METRES else _TIME_WORDS | _COST_WORDS
    return unit if fitting.intersection(others) else None


def is_measure(name: str) -> bool:
    """Whether the header says only that the column is a time, a length or a cost, and in which unit."""
    others = [word for word in words_of(name) if word not in _FILLERS][:-1]
    return unit_in_header(name) is not None and set(others) <= LENGTH_WORDS | _TIME_WORDS | _COST_WORDS


def unit_of(table: Table, position: int) -> str | None:
    """The unit of a column, by its header or by the conventions of the program that wrote the table."""
    name = table.names[position]
    if is_osmnx(table):
        return unit_in_header(name) or {"length": "m", "travel_time": "s"}.get(name)
    if is_aequilibrae(table):
        return unit_in_header(name) or {"distance": "m"}.get(name)
    return unit_in_header(name)


def is_osmnx(table: Table) -> bool:
    names = set(table.names)
    return {"osmid", "length"} <= names or {"u", "v", "key", "oneway"} <= names


def is_aequilibrae(table: Table) -> bool:
    return {"link_id", "a_node", "b_node", "direction"} <= set(table.names)
