"""Counter-based partitioning, from the portal paper.

Shortest paths between random nodes wear out the edges that they use, and the region is split where it falls apart.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Flags, Ids
from waybase_algorithms.jit.compiler import kernel, step
from waybase_algorithms.partition.leiden import small_cells
from waybase_algorithms.partition.sequence import Ladder
from waybase_algorithms.partition.splitting import MIN_SHARE, pieces, splitting_ladder, two_sides
from waybase_algorithms.partition.undirected_graph import Skeleton

LIMIT = 8  # the paths that an edge bears
PATHS_AT_ONCE = 32
MAX_PATHS = 4096  # a region that outlasts these has no bottleneck, and stays whole
MAX_NODES = 300_000  # a larger graph is worn cell by cell instead of node by node
CELLS_PER_REGION = 16


class Wear(NamedTuple):
    """A region's edges, each listed at both its ends, and room for a breadth-first search."""

    first_out: Ids
    neighbour: Ids
    edge: Ids
    bears: Ids  # the paths left before an edge is deleted
    came_from: Ids  # -1 for a node that is not reached
    came_by: Ids
    queue: Ids


def _new_wear(region: Skeleton) -> Wear:
    count, tail = len(region.size), np.append(region.first, region.second)
    order = np.argsort(tail, kind="stable")
    first_out = np.append(0, np.cumsum(np.bincount(tail, minlength=count)))
    neighbour, edge = np.append(region.second, region.first)[order], order % len(region.first)
    return Wear(first_out, neighbour, edge, LIMIT * region.width, *np.full((3, count), -1))


@step
def _reach(wear: Wear, start: int, end: int) -> int:
    """Search until `end` is reached or nothing is left, and count the nodes in the queue."""
    wear.queue[0], wear.came_from[start], taken, count = start, start, 0, 1
    while taken < count and wear.came_from[end] < 0:
        node = wear.queue[taken]
        taken += 1
        for place in range(wear.first_out[node], wear.first_out[node + 1]):
            neighbour = wear.neighbour[place]
            if wear.came_from[neighbour] < 0 and wear.bears[wear.edge[place]] > 0:
                wear.came_from[neighbour], wear.came_by[neighbour] = node, wear.edge[place]
                wear.queue[count] = neighbour
                count += 1
    return count


@kernel
def _wear_out(wear: Wear, share: np.ndarray, starts: Ids, ends: Ids) -> bool:
    """Count a path for each pair. Stop, and say so, at a pair that has none although its start is in no mere scrap."""
    for pair in range(len(starts)):
        start, node = starts[pair], ends[pair]
        count = _reach(wear, start, node)
        joined, reached = wear.came_from[node] >= 0, 0.0
        while joined and node != start:
            wear.bears[wear.came_by[node]] -= 1
            node = wear.came_from[node]
        for place in range(count):
            wear.came_from[wear.queue[place]] = -1
            reached += share[wear.queue[place]]
        if not joined and MIN_SHARE <= reached <= 1 - MIN_SHARE:
            return True
    return False


def _bisect(region: Skeleton, random: np.random.Generator) -> Flags | None:
    wear, share = _new_wear(region), region.size / region.size.sum()
    pairs = random.choice(len(share), (MAX_PATHS // PATHS_AT_ONCE, 2, PATHS_AT_ONCE), p=share)
    any(_wear_out(wear, share, starts, ends) for starts, ends in pairs)
    piece = pieces(region, wear.bears > 0)
    return two_sides(region, piece) if np.bincount(piece, share).max() <= 1 - MIN_SHARE else None


def counter_ladder(skeleton: Skeleton, most_regions: int, seed: int) -> Ladder:
    count, random = len(skeleton.size), np.random.default_rng(seed)
    cell = small_cells(skeleton, CELLS_PER_REGION * most_regions if count > MAX_NODES else count, seed)
    return splitting_ladder(skeleton, cell, lambda region: _bisect(region, random))
