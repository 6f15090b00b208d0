"""Ever finer partitions by cutting the largest region in two, as the portal paper does."""

import heapq
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from waybase_algorithms.arrays import Flags, Int32s, Int64s
from waybase_algorithms.graphs.components import components
from waybase_algorithms.partition.sequence import PartitionSequence
from waybase_algorithms.partition.undirected_graph import UndirectedGraph

SMALLEST_TO_SPLIT = 4
MIN_SHARE = 0.2  # the smaller side of a split has at least this share of the region's nodes
GROWTH = 0.02  # in the number of splits, from step to step
STRIDE = 12

# Cuts a connected region into two connected halves, or returns None to leave it whole.
Bisect: TypeAlias = Callable[[UndirectedGraph], Flags | None]


def pieces(undirected: UndirectedGraph, kept: Flags) -> Int32s:
    """The components that the kept edges leave."""
    return components(len(undirected.size), undirected.first[kept], undirected.second[kept])


def two_sides(undirected: UndirectedGraph, piece: Int32s) -> Flags:
    """Grow the two largest pieces into connected sides: each other piece joins the one it shares most edges with."""
    quotient = undirected.contracted(piece)
    count = len(quotient.size)
    side = np.zeros(count)
    side[np.argsort(quotient.size, kind="stable")[-2:]] = -1, 1
    while not side.all():
        pull, touches = np.zeros(count), np.zeros(count)
        for near, far in ((quotient.first, quotient.second), (quotient.second, quotient.first)):
            pull += np.bincount(near, side[far] * quotient.width, count)
            touches += np.bincount(near, np.abs(side[far]), count)
        joining = (side == 0) & (touches > 0)
        side[joining] = np.where(pull[joining] > 0, 1, -1)
    return side[piece] > 0


class _Splitter:
    """Gives the partition after any number of splits, and makes no split twice."""

    def __init__(self, undirected: UndirectedGraph, bisect: Bisect) -> None:
        self._bisect = bisect
        self._whole = pieces(undirected, np.ones(len(undirected.first), bool))
        self._moved: list[Int64s] = []  # the nodes that each split took into a new part
        self._waiting: list[tuple[int, int, Int64s, UndirectedGraph]] = []  # largest first; the first node settles ties
        sizes = np.bincount(self._whole, undirected.size)
        self._untouched = [(int(sizes[part]), int(part)) for part in np.argsort(sizes, kind="stable")]
        self._skeleton = undirected

    def count_splits(self, wanted: int) -> int:
        """Split until there are `wanted` splits or no more can be made."""
        while len(self._moved) < wanted and self._split_largest():
            pass
        return min(wanted, len(self._moved))

    def parts(self, splits: int) -> Int32s:
        parts = self._whole.copy()
        for part, nodes in enumerate(self._moved[:splits], start=int(parts.max(initial=0)) + 1):
            parts[nodes] = part
        return parts

    def _offer(self, nodes: Int64s, region: UndirectedGraph) -> None:
        size = int(region.size.sum())
        if len(nodes) > 1 and size >= SMALLEST_TO_SPLIT:
            heapq.heappush(self._waiting, (-size, int(nodes[0]), nodes, region))

    def _split_largest(self) -> bool:
        # A graph may have thousands of tiny components, so one is extracted only when it is the largest region left.
        while self._untouched and self._untouched[-1][0] >= (
            -self._waiting[0][0] if self._waiting else SMALLEST_TO_SPLIT
        ):
            nodes = np.flatnonzero(self._whole == self._untouched.pop()[1])
            self._offer(nodes, self._skeleton.induced(nodes))
        if not self._waiting:
            return False
        _, _, nodes, region = heapq.heappop(self._waiting)
        side = self._bisect(region)
        if side is not None:
            self._moved.append(nodes[side])
            for half in (np.flatnonzero(side), np.flatnonzero(~side)):
                self._offer(nodes[half], region.induced(half))
        return True


def splitting_sequence(undirected: UndirectedGraph, cell: Int32s, bisect: Bisect) -> PartitionSequence:
    """Split between cells, never through one."""
    splitter = _Splitter(undirected.contracted(cell), bisect)

    def splits_on(step: int) -> int:
        return splitter.count_splits(round(((1 + GROWTH) ** step - 1) / GROWTH))

    def parts(step: int) -> Int32s | None:
        return None if step and splits_on(step) == splits_on(step - 1) else splitter.parts(splits_on(step))[cell]

    return PartitionSequence(parts, STRIDE)
