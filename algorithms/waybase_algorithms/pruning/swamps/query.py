"""Unprune ("open") the swamps that one query needs: the start's, the goal's, and all that depend on them."""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Flags, NamedArrays, UInt32s
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import inline
from waybase_algorithms.pruning.swamps.index import NO_SWAMP
from waybase_algorithms.search.state.workspace import aligned_zeros


class Swamps(NamedTuple):
    swamp: UInt32s  # each node's swamp
    first_dependant: UInt32s
    dependant: UInt32s
    closed: Flags  # for each swamp; NO_SWAMP is always open
    opened: UInt32s  # the open swamps, up to a NO_SWAMP


def new_swamps(index: NamedArrays) -> Swamps:
    count = len(index["first_dependant"]) - 1
    closed, opened = aligned_zeros(count, np.dtype(bool)), aligned_zeros(count + 1, np.dtype(np.uint32))
    closed[NO_SWAMP + 1 :] = True
    return Swamps(index["swamp"], index["first_dependant"], index["dependant"], closed, opened)


def no_swamps(search_graph: SearchGraph) -> Swamps:
    sizes = {"swamp": search_graph.node_count, "first_dependant": 2, "dependant": 0}
    return new_swamps({name: np.zeros(size, np.uint32) for name, size in sizes.items()})


@inline
def _open(swamps: Swamps, swamp: int, count: int) -> int:
    """Open a swamp, and return the new number of open ones. It avoids a branch, which would be unpredictable."""
    swamps.opened[count] = swamp
    count += swamps.closed[swamp]
    swamps.closed[swamp] = False
    return count


@inline
def open_swamps(swamps: Swamps, source: int, goal: int) -> None:
    """Close the last query's swamps and open this one's, in time that does not depend on the total number of swamps."""
    position = 0
    while swamps.opened[position] != NO_SWAMP:
        swamps.closed[swamps.opened[position]] = True
        position += 1
    position, count = 0, _open(swamps, swamps.swamp[goal], _open(swamps, swamps.swamp[source], 0))
    while position < count:
        swamp = swamps.opened[position]
        for link in range(swamps.first_dependant[swamp], swamps.first_dependant[swamp + 1]):
            count = _open(swamps, swamps.dependant[link], count)
        position += 1
    swamps.opened[count] = NO_SWAMP


@inline
def in_closed_swamp(swamps: Swamps, node: int) -> bool:
    return swamps.closed[swamps.swamp[node]]
