"""Split a region at the edges that the most shortest paths use.

After Girvan and Newman, *Community Structure in Social and Biological Networks*: remove the edge of highest
betweenness, measure again, and stop when the region falls in two. That is affordable on small cells instead of nodes,
with betweenness from a sample of sources.
"""

import numpy as np

from waybase_algorithms.arrays import Flags
from waybase_algorithms.partition.partitioners.leiden import small_cells
from waybase_algorithms.partition.partitioners.splitting import MIN_SHARE, pieces, splitting_sequence, two_sides
from waybase_algorithms.partition.sequence import PartitionSequence
from waybase_algorithms.partition.undirected_graph import UndirectedGraph

SAMPLED_SOURCES = 12
CELLS_PER_REGION = 4
SINGLE_EDGE_ROUNDS = 30  # the rounds that remove one edge each
REMOVAL_GROWTH = 1.4  # later rounds remove this many times more each, so that a graph with no bottleneck ends too


def _bisect(region: UndirectedGraph, random: np.random.Generator) -> Flags:
    graph, count = region.to_igraph(), len(region.size)
    edges = np.arange(len(region.first))
    # Perturbed lengths make shortest paths unique. igraph's counts of equal paths overflow on large uniform maps.
    length = 1 + 0.3 * random.random(len(edges))
    share = region.size / region.size.sum()
    for rounds in range(len(edges)):
        sources = random.choice(count, min(count, SAMPLED_SOURCES), replace=False, p=share)
        load = np.array(graph.edge_betweenness(weights=length[edges].tolist(), sources=sources.tolist()))
        busiest = np.argsort(-load / region.width[edges], kind="stable")[
            : int(REMOVAL_GROWTH ** max(0, rounds - SINGLE_EDGE_ROUNDS))
        ]
        graph.delete_edges(busiest.tolist())
        edges = np.delete(edges, busiest)
        if not graph.is_connected():
            piece = pieces(region, np.isin(np.arange(len(length)), edges))
            if np.bincount(piece, share).max() <= 1 - MIN_SHARE or not len(edges):
                break
    return two_sides(region, piece)


def betweenness_sequence(undirected: UndirectedGraph, max_regions: int, seed: int) -> PartitionSequence:
    cell, random = small_cells(undirected, CELLS_PER_REGION * max_regions, seed), np.random.default_rng(seed)
    return splitting_sequence(undirected, cell, lambda region: _bisect(region, random))
