"""A memory budget, counted in entries of eight bytes for each node."""

import math

from waybase_algorithms.arrays import NamedArrays
from waybase_algorithms.errors import InputError
from waybase_algorithms.option_names import option

ENTRY_BYTES = 8


def entries_in(arrays: NamedArrays) -> int:
    return sum(array.nbytes for array in arrays.values()) // ENTRY_BYTES


def too_little_memory(kind: str, memory: float, least: float) -> InputError:
    """Name the smallest budget that works, rounded up so that it can be typed back in."""
    enough = math.ceil(least * 100) / 100
    return InputError(
        f"A {kind} index of this graph needs more memory than {memory:g}. "
        f"The smallest that works is {option('memory', int(enough) if enough.is_integer() else enough)}."
    )
