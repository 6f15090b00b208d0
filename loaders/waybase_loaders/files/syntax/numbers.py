"""Numbers as files spell them. Python's own `int` and `float` take too much: `1_0`, and digits of any script."""

import math
import re

from waybase_algorithms.graphs.model import MAX_COST

_INTEGER = re.compile(r"([+-]?[0-9]{1,30})(?:\.0*)?")
_NUMBER = re.compile(r"[+-]?(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?|inf|infinity|nan)", re.I | re.A)
_PADDED = re.compile(r"[+-]?0[0-9]")
GROUPED_DIGITS = re.compile(r"[1-9][0-9]{0,2}(?:[,.'\u2019\s][0-9]{3})+")
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9][0-9]{{0,2}}(?:[{other} '\u2019\u00a0\u202f\u2009][0-9]{{3}})+(?:[{mark}][0-9]*)?")
    for mark, other in (".,", ",.")
}


def parse_integer(text: str) -> int | None:
    """A whole number that fits 64 bits, or None. `7.0` counts, since data frames write ids so."""
    match = _INTEGER.fullmatch(text)
    if match is None:
        return None
    value = int(match[1])
    return value if -(2**63) <= value < 2**63 else None


def parse_number(text: str) -> float | None:
    """A number as programs write it, or None."""
    return float(text) if _NUMBER.fullmatch(text) else None


def plain_spelling(text: str, decimal: str) -> str | None:
    """A number as spreadsheets write it (`1.234,5`), respelled as programs do (`1234.5`). None if it is not one."""
    text = text.replace("−", "-")
    if _GROUPED[decimal].fullmatch(text):
        text = re.sub(f"[^-0-9{decimal}]", "", text)
    elif decimal == "," and "." in text:
        return None
    text = text.replace(decimal, ".")
    return text if _NUMBER.fullmatch(text) else None


def cost_fault(cost: float | None) -> str | None:
    """Why this cannot be a cost, as the rest of a sentence; None if it can."""
    if cost is None or math.isnan(cost):
        return "is not a number"
    if cost < 0:
        return "is negative"
    if math.isinf(cost):
        return "is infinite"
    return f"is above the limit of {MAX_COST:g}" if cost > MAX_COST else None


def last_place(text: str) -> float:
    """The value of one unit in the last digit of a finite number: 0.01 for `2.50`, and 100 for `1.2e3`."""
    digits, _, exponent = text.lower().partition("e")
    power = float(exponent or 0) - len(digits.partition(".")[2])
    return float(10 ** max(-300.0, min(power, 300.0)))


def parse_id(cell: str) -> int | None:
    """`007` is a code, not the id 7: it would not come back as it went in. `7.000` may be seven thousand."""
    return None if _PADDED.match(cell) or GROUPED_DIGITS.fullmatch(cell) else parse_integer(cell)
