"""The simple undirected graph that partitioners work on: no directions, costs, loops or parallel edges."""

import contextlib
import random
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from waybase_algorithms.arrays import Int32s, Int64s
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.forking import ForkSafeLock

_igraph_generator_lock = ForkSafeLock()


@dataclass(frozen=True)
class UndirectedGraph:
    """Each node stands for `size` nodes of the graph, and each edge for `width` of its edges."""

    size: Int64s
    first: NDArray[Any]
    second: NDArray[Any]
    width: Int64s

    @classmethod
    def of(cls, search_graph: SearchGraph) -> "UndirectedGraph":
        arcs = search_graph.forward
        kept = arcs.tail < arcs.head if search_graph.symmetric else arcs.tail != arcs.head
        tail, head = arcs.tail[kept].astype(np.int64), arcs.head[kept].astype(np.int64)
        pairs = np.sort(np.minimum(tail, head) << 32 | np.maximum(tail, head))
        pairs = pairs[np.diff(pairs, prepend=-1) > 0]
        return cls(np.ones(search_graph.node_count, np.int64), pairs >> 32, pairs & 0xFFFFFFFF, np.ones_like(pairs))

    def contracted(self, group: Int32s) -> "UndirectedGraph":
        """Make each group one node."""
        count = int(group.max(initial=-1)) + 1
        one, other = group[self.first].astype(np.int64), group[self.second].astype(np.int64)
        crossing = one != other
        pairs, edge = np.unique(
            (np.minimum(one, other) * count + np.maximum(one, other))[crossing], return_inverse=True
        )
        size, width = np.bincount(group, self.size, count), np.bincount(edge, self.width[crossing], len(pairs))
        return UndirectedGraph(
            size.astype(np.int64), pairs // max(count, 1), pairs % max(count, 1), width.astype(np.int64)
        )

    def induced(self, nodes: Int64s) -> "UndirectedGraph":
        """Keep these nodes, numbered in the order given."""
        number = np.full(len(self.size), -1)
        number[nodes] = np.arange(len(nodes))
        first, second = number[self.first], number[self.second]
        inside = (first >= 0) & (second >= 0)
        return UndirectedGraph(self.size[nodes], first[inside], second[inside], self.width[inside])

    def to_igraph(self) -> Any:
        import igraph

        return igraph.Graph(n=len(self.size), edges=np.column_stack([self.first, self.second]).astype(np.int64))


@contextlib.contextmanager
def seeded_igraph(seed: int) -> Iterator[None]:
    """Make igraph repeatable without touching the state of the `random` module, which it uses by default."""
    import igraph

    with _igraph_generator_lock:
        igraph.set_random_number_generator(random.Random(seed))
        try:
            yield
        finally:
            igraph.set_random_number_generator(random)
