"""The border heuristic: to the region's border, from there to the border of the goal's region, and in to the goal.

After Felner, Barer, Sturtevant and Schaeffer, *Abstraction-Based Heuristics with True Distance Computations*.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Int32s, Int64s, NamedArrays
from waybase_algorithms.graphs.geometry.geometric_bound import GeometricBound, straight_line
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.heuristics.landmarks.budget import entries_in
from waybase_algorithms.heuristics.landmarks.trees import both_trees, tree_workspace
from waybase_algorithms.heuristics.true_distance.group_distances import (
    max_groups,
    measure_group_distances,
    open_group_distances,
)
from waybase_algorithms.jit.compiler import implements
from waybase_algorithms.parallel import Progress
from waybase_algorithms.partition.partitioners.catalogue import PARTITIONERS
from waybase_algorithms.partition.portal_table import DistanceTable, between
from waybase_algorithms.partition.sequence import finest_parts
from waybase_algorithms.partition.undirected_graph import UndirectedGraph
from waybase_algorithms.search.policies import estimate
from waybase_algorithms.stored import StoredIndex

NO_BORDER = -1  # the region of a whole component, which needs no row in the table


class Border(NamedTuple):
    geometry: GeometricBound
    region: Int32s
    to_border: Costs
    from_border: Costs
    table: DistanceTable


@implements(estimate, Border)
def _estimate_by_borders(heuristic: Border, node: int, goal: int) -> float:
    bound = straight_line(heuristic.geometry, node, goal)
    here, there = heuristic.region[node], heuristic.region[goal]
    if here == there:
        return bound
    return max(bound, heuristic.to_border[node] + between(heuristic.table, here, there) + heuristic.from_border[goal])


def _border_nodes(undirected: UndirectedGraph, parts: Int32s) -> Int64s:
    cut = parts[undirected.first] != parts[undirected.second]
    return np.union1d(undirected.first[cut], undirected.second[cut])


def build_border(
    search_graph: SearchGraph, progress: Progress, *, memory: float, partitioner: str, seed: int
) -> StoredIndex:
    most = max_groups(search_graph, "border", memory, for_each_node=1.5 if search_graph.symmetric else 2.5)
    progress("Partitioning", 0, 1)
    undirected = UndirectedGraph.of(search_graph)
    sequence = PARTITIONERS[partitioner](undirected, most, seed)
    parts = finest_parts(sequence, lambda parts: len(np.unique(parts[_border_nodes(undirected, parts)])) <= most)
    progress("Partitioning", 1, 1)
    border = _border_nodes(undirected, parts)
    bordered, region = np.unique(parts[border]), np.full(search_graph.node_count, NO_BORDER, np.int32)
    region[bordered] = np.arange(len(bordered))
    region = region[parts]
    table = measure_group_distances(search_graph, region[border].astype(np.int64), border, progress)
    to_border, from_border = both_trees(search_graph, tree_workspace(search_graph), border)
    arrays: NamedArrays = {"region": region, "from_border": from_border, "gaps": table.distances}
    if not search_graph.symmetric:
        arrays["to_border"] = to_border
    return StoredIndex(arrays=arrays, facts={"regions": table.side, "entries": entries_in(arrays)})


def border_heuristic(search_graph: SearchGraph, index: NamedArrays) -> Border:
    to_border = index.get("to_border", index["from_border"])
    return Border(
        search_graph.geometry,
        index["region"],
        to_border,
        index["from_border"],
        open_group_distances(search_graph, index),
    )
