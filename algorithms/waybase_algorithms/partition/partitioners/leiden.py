"""Regions as communities, after Traag, Waltman and van Eck, *From Louvain to Leiden*.

In the constant Potts model two groups merge when the edges between them outnumber `resolution` × their two sizes, so
the resolution sets the size of a region. The whole graph is clustered once, into small cells. Each step clusters those.
"""

import functools
import math

import numpy as np

from waybase_algorithms.arrays import Int32s
from waybase_algorithms.graphs.components import components
from waybase_algorithms.partition.sequence import PartitionSequence
from waybase_algorithms.partition.undirected_graph import UndirectedGraph, seeded_igraph

CELLS_PER_REGION = 28
RESOLUTION_STEP = 1.03
ROUNDS = 10


def communities(undirected: UndirectedGraph, resolution: float, seed: int, rounds: int) -> Int32s:
    with seeded_igraph(seed):
        clustering = undirected.to_igraph().community_leiden(
            "CPM",
            weights=undirected.width.tolist() if undirected.width.max(initial=1) > 1 else None,
            node_weights=undirected.size.tolist() if undirected.size.max(initial=1) > 1 else None,
            resolution=resolution,
            n_iterations=rounds,
        )
    return np.array(clustering.membership, np.int32)


def _cell_resolution(undirected: UndirectedGraph, cell_count: int) -> float:
    """Two cells of the mean size stay apart if one edge joins them."""
    return min(1.0, (cell_count / max(len(undirected.size), 1)) ** 2)


def small_cells(undirected: UndirectedGraph, count: int, seed: int) -> Int32s:
    """Small communities, of the order of `count`, for a partitioner to work on in place of the nodes."""
    resolution = _cell_resolution(undirected, count)
    if resolution == 1:
        return np.arange(len(undirected.size), dtype=np.int32)
    return communities(undirected, resolution, seed, rounds=1)


def leiden_sequence(undirected: UndirectedGraph, max_regions: int, seed: int) -> PartitionSequence:
    cell = small_cells(undirected, CELLS_PER_REGION * max_regions, seed)
    cells = undirected.contracted(cell)
    coarsest = 1 / max(len(cell), 1) ** 2  # every pair of groups that touch merges
    finest = min(_cell_resolution(undirected, CELLS_PER_REGION * max_regions), 0.3)
    top = math.log(finest / coarsest, RESOLUTION_STEP)

    @functools.cache
    def cell_parts(step: int) -> Int32s:
        if step == 0:
            return components(len(cells.size), cells.first, cells.second)
        return communities(cells, coarsest * RESOLUTION_STEP**step, seed, ROUNDS)

    return PartitionSequence(
        lambda step: cell_parts(step)[cell] if step <= max(top, 0) else None, max(1, int(top) // 3)
    )
