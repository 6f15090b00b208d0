"""A partitioner returns a sequence of ever finer partitions, and an index takes the finest that its memory allows."""

from collections.abc import Callable
from typing import NamedTuple

from waybase_algorithms.arrays import Int32s


class PartitionSequence(NamedTuple):
    """Step 0 cuts no edge. Once there are many parts, each step has about 2% more than the one below."""

    parts: Callable[[int], Int32s | None]  # each node's part at a step, or None past the last step
    stride: int  # how many steps to skip at once; few, if a step is made from the earlier ones


def finest_step(sequence: PartitionSequence, fits: Callable[[Int32s], bool]) -> int:
    """The last step that fits. Advance by strides to a step that does not, and bisect the last stride."""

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
