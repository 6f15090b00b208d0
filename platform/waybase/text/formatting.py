"""Numbers and text as people read them, on a terminal and in a report."""

import math


class Amount(str):
    """A number that has been spelled out. Tables align it to the right."""


def visible(text: str) -> str:
    """Spell out control characters."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def number(value: float) -> Amount:
    return Amount(f"{value:.12g}" if value == round(value, 0) or abs(value) >= 1e5 else f"{value:.8g}")


def cost(value: float) -> Amount:
    return Amount("no path") if math.isinf(value) else number(value)


def count(value: float) -> Amount:
    return Amount(f"{value:,.0f}")


def counted(value: int, noun: str) -> str:
    return f"{value:,} {noun}{'' if value == 1 else 's'}"


def _three_digits(value: float) -> str:
    return f"{value:,.0f}" if value >= 99.95 else f"{value:.3g}"


def ratio(value: float) -> Amount:
    return Amount(f"{_three_digits(value)}×")


def duration(seconds: float) -> Amount:
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return Amount(f"{_three_digits(seconds * scale)} {unit}")


def size(byte_count: float) -> Amount:
    scale, unit = next(pair for pair in ((1e9, "GB"), (1e6, "MB"), (1e3, "kB"), (0, "B")) if byte_count >= pair[0])
    return Amount(f"{_three_digits(byte_count / max(scale, 1))} {unit}")
