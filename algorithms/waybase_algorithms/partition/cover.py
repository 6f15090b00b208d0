"""A small vertex cover of the edges that a partition cuts.

The cut between two regions is bipartite, and there Kőnig's theorem gives a smallest cover from a largest matching. Odd
cycles arise only where three regions meet. They are broken first, by taking one end of each edge that closes one.
"""

import numpy as np

from waybase_algorithms.arrays import Flags, Int32s, Int64s
from waybase_algorithms.graphs.components import components
from waybase_algorithms.partition.undirected_graph import UndirectedGraph


def cut_cover(undirected: UndirectedGraph, parts: Int32s) -> Int64s:
    """The nodes of the cover, ascending. Every edge between two parts has an end among them."""
    cut = np.flatnonzero(parts[undirected.first] != parts[undirected.second])
    if not len(cut):
        return np.zeros(0, np.int64)
    nodes, ends = np.unique(np.concatenate([undirected.first[cut], undirected.second[cut]]), return_inverse=True)
    first, second = ends.reshape(2, -1)
    left = _two_colours(len(nodes), first, second)
    degree = np.bincount(ends)
    chosen = np.zeros(len(nodes), bool)
    chosen[np.where(degree[first] >= degree[second], first, second)[left[first] == left[second]]] = True
    bare = ~(chosen[first] | chosen[second])
    chosen |= _konig_cover(left, np.where(left[first], first, second)[bare], np.where(left[first], second, first)[bare])
    return nodes[_without_redundant(chosen, first, second)].astype(np.int64)


def _hops_from(starts: Int64s, count: int, tail: Int64s, head: Int64s, directed: bool) -> np.ndarray:
    """The fewest edges from any of `starts` to each node, plus one; inf if there is no path."""
    import igraph

    edges = np.column_stack([np.append(tail, np.full(len(starts), count)), np.append(head, starts)])
    return np.array(igraph.Graph(n=count + 1, edges=edges, directed=directed).distances(count)[0][:count], float)


def _two_colours(count: int, first: Int64s, second: Int64s) -> Flags:
    roots = np.unique(components(count, first.astype(np.uint32), second.astype(np.uint32)), return_index=True)[1]
    return _hops_from(roots, count, first, second, directed=False) % 2 == 0


def _konig_cover(is_left: Flags, left: Int64s, right: Int64s) -> Flags:
    import igraph

    graph = igraph.Graph(n=len(is_left), edges=np.column_stack([left, right]))
    partner = np.array(graph.maximum_bipartite_matching(is_left.tolist()).matching)
    matched = partner[left] == right
    tail, head = np.where(matched, right, left), np.where(matched, left, right)
    alternating = _hops_from(np.flatnonzero(is_left & (partner < 0)), len(is_left), tail, head, directed=True)
    return is_left != np.isfinite(alternating)


def _without_redundant(chosen: Flags, first: Int64s, second: Int64s) -> Flags:
    """Drop each node whose neighbours are all in the cover, but never two that touch."""
    while True:
        spare = chosen.copy()
        spare[first[~chosen[second]]] = spare[second[~chosen[first]]] = False
        spare[np.maximum(first, second)[spare[first] & spare[second]]] = False
        if not spare.any():
            return chosen
        chosen = chosen & ~spare
