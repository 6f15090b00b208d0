"""A partitioner offers a ladder of ever finer partitions, and an index climbs it as far as its memory allows."""

from collections.abc import Callable
from typing import NamedTuple

from waybase_algorithms.arrays import Int32s


class PartitionSequence(NamedTuple):
    """Step 0 cuts no edge. Once there are many parts, each step has about 2% more than the one below."""

    parts: Callable[[int], Int32s | None]  # each node's part on a step, or None above the top
    stride: int  # how many steps to try at once: few, if a step is made from those below it


def finest_step(sequence: PartitionSequence, fits: Callable[[Int32s], bool]) -> int:
    """Stride up to a step that does not fit, and bisect the last stride."""

    def holds(step: int) -> bool:
        parts = sequence.parts(step)
        return parts is not None and fits(parts)

    low = 0
    while holds(low + sequence.stride):
        low += sequence.stride
    high = low + sequence.stride
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


def finest_parts(sequence: PartitionSequence, fits: Callable[[Int32s], bool]) -> Int32s:
    parts = sequence.parts(finest_step(sequence, fits))
    assert parts is not None
    return parts
