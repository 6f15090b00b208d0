"""An index in the form in which it is stored."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from waybase_algorithms.arrays import Int64s, NamedArrays, UInt32s, offsets, ranges


class Ragged(NamedTuple):
    """A column of arrays. Row `r` holds `values[first[r] : first[r + 1]]`."""

    first: Int64s
    values: NDArray[Any]


def take_rows(column: Ragged, rows: NDArray[Any]) -> Ragged:
    start, stop = column.first[rows], column.first[rows + 1]
    return Ragged(offsets(stop - start), column.values[ranges(start, stop)])


def split_rows(column: Ragged) -> list[NDArray[Any]]:
    return [column.values[start:stop] for start, stop in pairwise(column.first.tolist())]


def join_paths(paths: list[UInt32s]) -> Ragged:
    return Ragged(np.cumsum([0, *map(len, paths)]), np.concatenate([np.zeros(0, np.uint32), *paths]))


@dataclass(frozen=True)
class StoredIndex:
    """What a build returns, and all that a later process reads back. Its keys and types are a released format."""

    # Columns for SQL, each an array or a `Ragged`. They name nodes by id, and their rows come back in any order.
    tables: dict[str, dict[str, Any]] = field(default_factory=dict)
    arrays: NamedArrays = field(default_factory=dict)  # data that SQL does not query; it names nodes by number
    facts: dict[str, int | float] = field(default_factory=dict)  # statistics that are shown to users

    @property
    def nbytes(self) -> int:
        columns = [*self.arrays.values(), *(column for table in self.tables.values() for column in table.values())]
        return sum(part.nbytes for column in columns for part in (column if isinstance(column, Ragged) else [column]))
