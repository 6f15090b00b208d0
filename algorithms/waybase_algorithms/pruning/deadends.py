"""Dead ends, chains of them, and trees of chains. A path enters one only if it starts or ends there.

After Moore, *Transit Search*, which guesses from the heuristic whether the goal may lie down a chain. Here the nodes
are ranked in preorder, so that each subtree is a range of ranks and one comparison decides.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Int32s, NamedArrays, UInt32s
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import inline, kernel
from waybase_algorithms.parallel import Progress
from waybase_algorithms.partition.undirected_graph import UndirectedGraph
from waybase_algorithms.search.state.workspace import aligned_zeros
from waybase_algorithms.stored import StoredIndex

STRIPPED = -1  # in place of a degree
RANK, BEHIND = 0, 1  # the columns of a span
THROUGH = 0  # what BEHIND holds for a node that is in no dead end


class DeadEnds(NamedTuple):
    span: UInt32s  # [node, (its rank, how many nodes it cuts off, itself included)]
    ends: UInt32s  # the ranks of the query's start and goal


@inline
def _strip(degree: Int32s, parent: Int32s, order: Int32s, span: UInt32s) -> int:
    """Remove nodes of degree one, repeatedly, and return their number. `parent` is the XOR of a node's neighbours."""
    count = 0
    for first in range(len(degree)):
        node = first
        while degree[node] == 1:
            order[count], degree[node] = node, STRIPPED
            count += 1
            span[node, BEHIND] += 1
            neighbour = parent[node]
            parent[neighbour] ^= node
            degree[neighbour] -= 1
            span[neighbour, BEHIND] += span[node, BEHIND]
            node = neighbour
    return count


@kernel
def rank_dead_ends(degree: Int32s, parent: Int32s, order: Int32s, next_rank: UInt32s, span: UInt32s) -> None:
    """Rank each tree from its root outwards, leaving room after each node for those behind it."""
    count, ranked = _strip(degree, parent, order, span), 0
    for node in range(len(degree)):
        if degree[node] != STRIPPED:
            span[node, RANK], next_rank[node] = ranked, ranked + 1
            ranked += 1 + span[node, BEHIND]
            span[node, BEHIND] = THROUGH
    for position in range(count - 1, -1, -1):
        node = order[position]
        span[node, RANK] = next_rank[parent[node]]
        next_rank[node] = span[node, RANK] + 1
        next_rank[parent[node]] += span[node, BEHIND]


def build_dead_ends(search_graph: SearchGraph, progress: Progress) -> StoredIndex:
    edges, count = UndirectedGraph.of(search_graph), search_graph.node_count
    node, neighbour = np.append(edges.first, edges.second), np.append(edges.second, edges.first).astype(np.int32)
    degree, parent = np.bincount(node, minlength=count).astype(np.int32), np.zeros(count, np.int32)
    np.bitwise_xor.at(parent, node, neighbour)
    span = np.zeros((count, 2), np.uint32)
    rank_dead_ends(degree, parent, np.zeros(count, np.int32), np.zeros(count, np.uint32), span)
    return StoredIndex(arrays={"span": span}, facts={"covered": int(np.count_nonzero(span[:, BEHIND])) / max(count, 1)})


def new_dead_ends(index: NamedArrays) -> DeadEnds:
    return DeadEnds(index["span"], aligned_zeros(2, np.dtype(np.uint32)))


@inline
def note_ends(dead_ends: DeadEnds, source: int, goal: int) -> None:
    dead_ends.ends[0], dead_ends.ends[1] = dead_ends.span[source, RANK], dead_ends.span[goal, RANK]


@inline
def leads_nowhere(dead_ends: DeadEnds, node: int) -> bool:
    """Whether `node` is in a dead end with neither the start nor the goal behind it."""
    rank, behind, ends = dead_ends.span[node, RANK], dead_ends.span[node, BEHIND], dead_ends.ends
    # A lower rank wraps round to a huge difference.
    return (behind != THROUGH) & (np.uint32(ends[0] - rank) >= behind) & (np.uint32(ends[1] - rank) >= behind)
