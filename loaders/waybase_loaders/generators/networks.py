"""Generated graphs that are not maps, as in Pochter et al., Search Space Reduction Using Swamp Hierarchies (2010)."""

import math
from dataclasses import replace

import numpy as np

from waybase_algorithms.arrays import Costs, Int64s
from waybase_algorithms.graphs.model import EdgeList

_REMOVED = 0.6
_HIGHWAY_CHANCE = 0.05  # that a node is an end of one
_SPACING = 100.0  # the square grows with the nodes, so that an edge is about this long at any size
# G(n, (ln n + c) / n) is connected with probability exp(-exp(-c)): 95% here.
_ABOVE_THRESHOLD = 3.0


def delaunay(rng: np.random.Generator, *, size: int) -> EdgeList:
    """A road-like graph: a triangulation of random points, thinned, with highways. Thinning leaves some islands."""
    from scipy.spatial import Delaunay, KDTree

    points = rng.random((size, 2)) * _SPACING * math.sqrt(size)
    # In the order of a KD-tree's leaves, nodes that are near in the plane are near in memory.
    points = points[KDTree(points, leafsize=1).indices]
    corners = Delaunay(points).simplices.astype(np.int64)
    sides = _pair_keys(corners.ravel(), np.roll(corners, 1, axis=1).ravel(), size)
    streets = rng.choice(sides, round(len(sides) * (1 - _REMOVED)), replace=False)

    ramps = rng.permutation(np.flatnonzero(rng.random(size) < _HIGHWAY_CHANCE))
    highways = _pair_keys(ramps[:-1:2], ramps[1::2], size)
    source, target = np.divmod(np.union1d(streets, highways), size)
    x, y = points.T.copy()
    graph = _undirected(size, source, target, np.hypot(x[source] - x[target], y[source] - y[target]))
    return replace(graph, x=x, y=y)


def random_graph(rng: np.random.Generator, *, size: int) -> EdgeList:
    """G(n, p) with p just above the threshold of connectivity, and whole costs from 1 to n."""
    pair_count = size * (size - 1) // 2
    chance = min(1.0, (math.log(size) + _ABOVE_THRESHOLD) / size)
    # Drawing how many pairs, then which, takes memory for the edges alone.
    pairs = np.sort(rng.choice(pair_count, rng.binomial(pair_count, chance), replace=False))
    node = np.arange(size, dtype=np.int64)
    first_pair = node * (node - 1) // 2  # pairs are numbered (1, 0), (2, 0), (2, 1), (3, 0), ...
    higher = np.searchsorted(first_pair, pairs, side="right") - 1
    cost = rng.integers(1, size, len(pairs), endpoint=True).astype(np.float64)
    return _undirected(size, pairs - first_pair[higher], higher, cost)


def _pair_keys(one: Int64s, other: Int64s, size: int) -> Int64s:
    """One number for each distinct unordered pair, ascending."""
    return np.unique(np.minimum(one, other) * size + np.maximum(one, other))


def _undirected(size: int, source: Int64s, target: Int64s, cost: Costs) -> EdgeList:
    """Positions from 0 become ids from 1."""
    return EdgeList(
        node_ids=np.arange(1, size + 1, dtype=np.int64),
        edge_ids=np.arange(1, len(cost) + 1, dtype=np.int64),
        source=source + 1,
        target=target + 1,
        cost=cost,
        reverse_cost=cost.copy(),
        directed=False,
    )
