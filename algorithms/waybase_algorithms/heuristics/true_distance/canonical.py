"""The canonical heuristic: the distance between two canonical nodes, minus their distances to the node and the goal.

After Sturtevant, Felner, Barer, Schaeffer and Burch, *Memory-Based Heuristics for Explicit State Spaces*.
"""

import threading
from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Int32s, Int64s, NamedArrays
from waybase_algorithms.graphs.geometry.geometric_bound import NO_BOUND, GeometricBound, straight_line
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.heuristics.landmarks.budget import entries_in
from waybase_algorithms.heuristics.landmarks.trees import both_trees, core_nodes, tree_workspace
from waybase_algorithms.heuristics.true_distance.group_distances import max_groups, open_group_distances
from waybase_algorithms.jit.compiler import implements, kernel
from waybase_algorithms.parallel import Progress, Worker, in_parallel
from waybase_algorithms.partition.portal_table import DistanceTable, between, empty_table, table_positions
from waybase_algorithms.search.loop import Space, begin, relax, resume
from waybase_algorithms.search.policies import NoPruner, estimate
from waybase_algorithms.search.state.workspace import NO_ARC, NO_NODE, Workspace, distance_to, new_workspace
from waybase_algorithms.stored import StoredIndex

NEIGHBOUR_ENTRIES = 1.5  # a distance, and a number of four bytes
NEIGHBOURS_SHARE = 0.75  # of the budget, at most, unless one neighbour takes more
MAX_NEIGHBOURS = 4


class NearestCanonical(NamedTuple):
    """Each node's nearest canonical nodes, as [node, rank]."""

    canonical: Int32s
    distance: Costs  # inf where there are too few


class Canonical(NamedTuple):
    geometry: GeometricBound
    behind: NearestCanonical  # by the distance from them
    ahead: NearestCanonical  # by the distance to them
    table: DistanceTable
    shrink: float


@implements(estimate, Canonical)
def _estimate_by_canonical_nodes(heuristic: Canonical, node: int, goal: int) -> float:
    geometry, behind, ahead, table, shrink = heuristic
    bound = straight_line(geometry, node, goal)
    for near_goal in range(ahead.distance.shape[1]):
        for near_node in range(behind.distance.shape[1]):
            rest = between(table, behind.canonical[node, near_node], ahead.canonical[goal, near_goal]) * shrink
            rest -= behind.distance[node, near_node] + ahead.distance[goal, near_goal]
            bound = rest if rest > bound else bound  # inf - inf is NaN, which fails the comparison
    return bound


@kernel
def _spread(
    space: Space, zero: GeometricBound, work: Workspace, candidates: Int64s, chosen: Int64s, first: int, stop: int
) -> None:
    """Choose each node farthest from the earlier ones.

    One incremental search keeps the distances to them up to date.
    """
    if first == 0:
        begin(work)
    for position in range(first, stop):
        farthest = -1.0
        for node in candidates:
            if distance_to(work, node) > farthest:
                farthest, chosen[position] = distance_to(work, node), node
        relax(work, zero, chosen[position], 0.0, NO_ARC, NO_NODE)
        resume(space, zero, work, NO_NODE)


def _choose_canonical_nodes(search_graph: SearchGraph, most: int, progress: Progress) -> Int64s:
    core = core_nodes(search_graph)
    size = np.bincount(search_graph.component)[search_graph.component[core]]
    # Tiny components get none.
    candidates = core[size >= min(search_graph.node_count / max(most, 1), size.max(initial=0))]
    chosen = np.zeros(min(most, len(candidates)), np.int64)
    space, work = Space(search_graph.forward, NoPruner()), new_workspace(search_graph.node_count)
    in_parallel(
        len(chosen),
        lambda _: lambda first, stop: _spread(space, NO_BOUND, work, candidates, chosen, first, stop),
        threads=1,
        progress=progress,
        stage="Placing canonical nodes",
    )
    return np.unique(chosen)


@kernel
def _admit(nearest: NearestCanonical, canonical: int, distances: Costs) -> None:
    """Insert one canonical node into the sorted rows. Ties go by number, so the order of arrival does not matter."""
    for node in range(len(distances)):
        key = (distances[node], canonical)
        for rank in range(nearest.distance.shape[1] - 1, -1, -1):
            held = (nearest.distance[node, rank], np.int64(nearest.canonical[node, rank]))
            if key >= held:
                break
            if rank + 1 < nearest.distance.shape[1]:
                nearest.distance[node, rank + 1], nearest.canonical[node, rank + 1] = held
            nearest.distance[node, rank], nearest.canonical[node, rank] = key


def build_canonical(search_graph: SearchGraph, progress: Progress, *, memory: float) -> StoredIndex:
    names = ["behind"] if search_graph.symmetric else ["behind", "ahead"]
    price = NEIGHBOUR_ENTRIES * len(names)
    neighbours = min(max(int(memory * NEIGHBOURS_SHARE / price), 1), MAX_NEIGHBOURS)
    nodes = _choose_canonical_nodes(
        search_graph, max_groups(search_graph, "canonical", memory, for_each_node=neighbours * price), progress
    )
    table, shape, lock = (
        empty_table(len(nodes), search_graph.symmetric),
        (search_graph.node_count, neighbours),
        threading.Lock(),
    )
    lists = [NearestCanonical(np.zeros(shape, np.int32), np.full(shape, np.inf)) for _ in names]

    def make_worker(_: int) -> Worker:
        work = tree_workspace(search_graph)

        def measure(first: int, stop: int) -> None:
            for row in range(first, stop):
                inward, outward = both_trees(search_graph, work, nodes[row : row + 1])
                columns = np.arange(row + 1 if table.symmetric else table.side)
                table.distances[table_positions(table, np.array([row]), columns)] = outward[nodes[columns]]
                with lock:
                    for nearest, distances in zip(lists, (outward, inward), strict=False):
                        _admit(nearest, row, distances)

        return measure

    in_parallel(len(nodes), make_worker, progress=progress, stage="Measuring canonical nodes")
    arrays: NamedArrays = {"gaps": table.distances}
    for name, nearest in zip(names, lists, strict=True):
        arrays |= {f"{name}.canonical": nearest.canonical, f"{name}.distance": nearest.distance}
    return StoredIndex(
        arrays=arrays, facts={"canonical_nodes": len(nodes), "neighbours": neighbours, "entries": entries_in(arrays)}
    )


def canonical_heuristic(search_graph: SearchGraph, index: NamedArrays) -> Canonical:
    behind, ahead = (
        NearestCanonical(index[f"{name}.canonical"], index[f"{name}.distance"])
        for name in ("behind", "behind" if search_graph.symmetric else "ahead")
    )
    return Canonical(
        search_graph.geometry, behind, ahead, open_group_distances(search_graph, index), 1 - search_graph.tolerance
    )
