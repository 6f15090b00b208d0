"""A partitioner offers a ladder of ever finer partitions, and an index climbs it as far as its memory allows."""

from collections.abc import Callable
from typing import NamedTuple

from waybase_algorithms.arrays import Int32s


class Ladder(NamedTuple):
    """Rung 0 cuts no edge. Once there are many parts, each rung has about 2% more than the one below."""

    parts: Callable[[int], Int32s | None]  # each node's part on a rung, or None above the top
    stride: int  # how many rungs to try at once: few, if a rung is made from those below it


def highest_rung(ladder: Ladder, fits: Callable[[Int32s], bool]) -> int:
    """Stride up to a rung that does not fit, and bisect the last stride."""

    def holds(rung: int) -> bool:
        parts = ladder.parts(rung)
        return parts is not None and fits(parts)

    low = 0
    while holds(low + ladder.stride):
        low += ladder.stride
    high = low + ladder.stride
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


def finest_parts(ladder: Ladder, fits: Callable[[Int32s], bool]) -> Int32s:
    parts = ladder.parts(highest_rung(ladder, fits))
    assert parts is not None
    return parts
