"""Regions as communities, after Traag, Waltman and van Eck, *From Louvain to Leiden*.

In the constant Potts model two groups merge when the edges between them outnumber `resolution` × their two sizes, so
the resolution sets the size of a region. The whole graph is clustered once, into small cells. Each rung clusters those.
"""

import functools
import math

import numpy as np

from waybase_algorithms.arrays import Int32s
from waybase_algorithms.graphs.components import components
from waybase_algorithms.partition.sequence import Ladder
from waybase_algorithms.partition.undirected_graph import Skeleton, seeded_igraph

CELLS_PER_REGION = 28
RESOLUTION_STEP = 1.03
ROUNDS = 10


def communities(skeleton: Skeleton, resolution: float, seed: int, rounds: int) -> Int32s:
    with seeded_igraph(seed):
        clustering = skeleton.to_igraph().community_leiden(
            "CPM",
            weights=skeleton.width.tolist() if skeleton.width.max(initial=1) > 1 else None,
            node_weights=skeleton.size.tolist() if skeleton.size.max(initial=1) > 1 else None,
            resolution=resolution,
            n_iterations=rounds,
        )
    return np.array(clustering.membership, np.int32)


def _cell_resolution(skeleton: Skeleton, cell_count: int) -> float:
    """Two cells of the mean size stay apart if one edge joins them."""
    return min(1.0, (cell_count / max(len(skeleton.size), 1)) ** 2)


def small_cells(skeleton: Skeleton, count: int, seed: int) -> Int32s:
    """Small communities, of the order of `count`, for a partitioner to work on in place of the nodes."""
    resolution = _cell_resolution(skeleton, count)
    if resolution == 1:
        return np.arange(len(skeleton.size), dtype=np.int32)
    return communities(skeleton, resolution, seed, rounds=1)


def leiden_ladder(skeleton: Skeleton, most_regions: int, seed: int) -> Ladder:
    cell = small_cells(skeleton, CELLS_PER_REGION * most_regions, seed)
    cells = skeleton.contracted(cell)
    coarsest = 1 / max(len(cell), 1) ** 2  # every pair of groups that touch merges
    finest = min(_cell_resolution(skeleton, CELLS_PER_REGION * most_regions), 0.3)
    top = math.log(finest / coarsest, RESOLUTION_STEP)

    @functools.cache
    def cell_parts(rung: int) -> Int32s:
        if rung == 0:
            return components(len(cells.size), cells.first, cells.second)
        return communities(cells, coarsest * RESOLUTION_STEP**rung, seed, ROUNDS)

    return Ladder(lambda rung: cell_parts(rung)[cell] if rung <= max(top, 0) else None, max(1, int(top) // 3))
