"""Counter-based partitioning, from the portal paper.

Each edge counts the shortest paths between random nodes that use it, and is deleted when its counter reaches a limit.
The region is split where that disconnects it.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Flags, Int64s
from waybase_algorithms.jit.compiler import inline, kernel
from waybase_algorithms.partition.partitioners.leiden import small_cells
from waybase_algorithms.partition.partitioners.splitting import MIN_SHARE, pieces, splitting_sequence, two_sides
from waybase_algorithms.partition.sequence import PartitionSequence
from waybase_algorithms.partition.undirected_graph import UndirectedGraph

PATHS_PER_EDGE = 8  # an edge is deleted after this many paths
PATHS_AT_ONCE = 32
MAX_PATHS = 4096  # a region that is still connected after these has no bottleneck, and stays whole
MAX_NODES = 300_000  # a larger graph is first clustered into small cells
CELLS_PER_REGION = 16


class EdgeCounters(NamedTuple):
    """A region's edges, each listed at both its ends, and room for a breadth-first search."""

    first_out: Int64s
    neighbour: Int64s
    edge: Int64s
    paths_left: Int64s  # the paths left before an edge is deleted
    came_from: Int64s  # -1 for a node that is not reached
    came_by: Int64s
    queue: Int64s


def _new_counters(region: UndirectedGraph) -> EdgeCounters:
    count, tail = len(region.size), np.append(region.first, region.second)
    order = np.argsort(tail, kind="stable")
    first_out = np.append(0, np.cumsum(np.bincount(tail, minlength=count)))
    neighbour, edge = np.append(region.second, region.first)[order], order % len(region.first)
    return EdgeCounters(first_out, neighbour, edge, PATHS_PER_EDGE * region.width, *np.full((3, count), -1))


@inline
def _reach(counters: EdgeCounters, start: int, end: int) -> int:
    """Search until `end` is reached or nothing is left, and count the nodes in the queue."""
    counters.queue[0], counters.came_from[start], taken, count = start, start, 0, 1
    while taken < count and counters.came_from[end] < 0:
        node = counters.queue[taken]
        taken += 1
        for position in range(counters.first_out[node], counters.first_out[node + 1]):
            neighbour = counters.neighbour[position]
            if counters.came_from[neighbour] < 0 and counters.paths_left[counters.edge[position]] > 0:
                counters.came_from[neighbour], counters.came_by[neighbour] = node, counters.edge[position]
                counters.queue[count] = neighbour
                count += 1
    return count


@kernel
def _count_paths(counters: EdgeCounters, share: np.ndarray, starts: Int64s, ends: Int64s) -> bool:
    """Count a path for each pair. Return True at the first pair that a balanced enough cut has disconnected."""
    for pair in range(len(starts)):
        start, node = starts[pair], ends[pair]
        count = _reach(counters, start, node)
        joined, reached = counters.came_from[node] >= 0, 0.0
        while joined and node != start:
            counters.paths_left[counters.came_by[node]] -= 1
            node = counters.came_from[node]
        for position in range(count):
            counters.came_from[counters.queue[position]] = -1
            reached += share[counters.queue[position]]
        if not joined and MIN_SHARE <= reached <= 1 - MIN_SHARE:
            return True
    return False


def _bisect(region: UndirectedGraph, random: np.random.Generator) -> Flags | None:
    counters, share = _new_counters(region), region.size / region.size.sum()
    pairs = random.choice(len(share), (MAX_PATHS // PATHS_AT_ONCE, 2, PATHS_AT_ONCE), p=share)
    any(_count_paths(counters, share, starts, ends) for starts, ends in pairs)
    piece = pieces(region, counters.paths_left > 0)
    return two_sides(region, piece) if np.bincount(piece, share).max() <= 1 - MIN_SHARE else None


def counter_sequence(undirected: UndirectedGraph, max_regions: int, seed: int) -> PartitionSequence:
    count, random = len(undirected.size), np.random.default_rng(seed)
    cell = small_cells(undirected, CELLS_PER_REGION * max_regions if count > MAX_NODES else count, seed)
    return splitting_sequence(undirected, cell, lambda region: _bisect(region, random))
