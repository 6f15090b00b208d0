"""Whole shortest-path trees, from one node or from several at once."""

import numpy as np

from waybase_algorithms.arrays import Costs, Int32s, Int64s
from waybase_algorithms.graphs.arcs import Arcs
from waybase_algorithms.graphs.geometry.geometric_bound import NO_BOUND, GeometricBound
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import kernel
from waybase_algorithms.search.loop import Space, begin, relax, resume
from waybase_algorithms.search.policies import NoPruner
from waybase_algorithms.search.state.workspace import NO_ARC, NO_NODE, Workspace, distance_to, new_workspace


@kernel
def _grow(space: Space, zero: GeometricBound, work: Workspace, roots: Int64s, distances: Costs) -> None:
    begin(work)
    for root in roots:
        relax(work, zero, root, 0.0, NO_ARC, NO_NODE)
    resume(space, zero, work, NO_NODE)
    for node in range(len(distances)):
        distances[node] = distance_to(work, node)


def distances_from(arcs: Arcs, work: Workspace, roots: Int64s) -> Costs:
    """The distance to each node from the nearest of `roots`."""
    distances = np.empty(len(work.nodes))
    _grow(Space(arcs, NoPruner()), NO_BOUND, work, roots.astype(np.int64), distances)
    return distances


def tree_workspace(search_graph: SearchGraph) -> Workspace:
    return new_workspace(search_graph.node_count, buckets_per_cost=search_graph.buckets_per_cost)


def both_trees(search_graph: SearchGraph, work: Workspace, roots: Int64s) -> tuple[Costs, Costs]:
    """Each node's distance to the nearest of `roots`, and from it."""
    outward = distances_from(search_graph.forward, work, roots)
    return outward if search_graph.symmetric else distances_from(search_graph.backward, work, roots), outward


def core_nodes(search_graph: SearchGraph) -> Int64s:
    """The largest strong component of each component, where a landmark has paths to and from the most nodes."""
    if search_graph.symmetric:
        return np.arange(search_graph.node_count)
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    arcs, shape = search_graph.forward, (search_graph.node_count,) * 2
    adjacency = csr_array((np.ones(len(arcs.head), bool), (arcs.tail, arcs.head)), shape=shape)
    strong = connected_components(adjacency, connection="strong")[1]
    largest = strong[best_of_each(search_graph.component, np.bincount(strong)[strong].astype(float))]
    return np.flatnonzero(strong == largest[search_graph.component])


def best_of_each(group: Int32s, score: Costs) -> Int64s:
    """For each group from 0 up, the first position at which it has its highest score."""
    best = np.full(group.max(initial=-1) + 1, -np.inf)
    np.maximum.at(best, group, score)
    matching = np.flatnonzero(score == best[group])
    return matching[np.unique(group[matching], return_index=True)[1]]
