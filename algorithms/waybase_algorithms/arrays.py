"""Names for the kinds of array that kernels pass around."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Ids: TypeAlias = NDArray[np.int64]  # users' ids of nodes or edges
Int64s: TypeAlias = NDArray[np.int64]  # node numbers, offsets and counts
UInt32s: TypeAlias = NDArray[np.uint32]  # node or arc numbers; unsigned, so numba emits no test for a negative index
Int32s: TypeAlias = NDArray[np.int32]  # a small number for each node or arc; negative values have meanings of their own
Costs: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
Records: TypeAlias = NDArray[Any]  # a structured array
NamedArrays: TypeAlias = dict[str, NDArray[Any]]  # named arrays, as they are stored and cached


def ranges(start: Int64s, stop: Int64s) -> Int64s:
    """The numbers from each start up to its stop, one range after another."""
    length = stop - start
    return np.arange(length.sum()) + np.repeat(stop - np.cumsum(length), length)


def offsets(counts: NDArray[Any]) -> Int64s:
    """Where each row starts, and then where the last one ends, for rows of these lengths."""
    return np.append(0, np.cumsum(counts, dtype=np.int64))
