"""The differential heuristic: the triangle inequality over a few landmarks that the whole graph shares.

After Sturtevant, Felner, Barer, Schaeffer and Burch, *Memory-Based Heuristics for Explicit State Spaces*. No query
crosses components, so a column of the table serves them all, each with a landmark of its own.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Int64s, NamedArrays
from waybase_algorithms.graphs.geometry.geometric_bound import GeometricBound, straight_line
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.heuristics.landmarks.bounds import Landmarks, landmark_bound, open_landmarks, store_landmarks
from waybase_algorithms.heuristics.landmarks.budget import too_little_memory
from waybase_algorithms.heuristics.landmarks.placement import place_landmarks
from waybase_algorithms.heuristics.landmarks.trees import both_trees, tree_workspace
from waybase_algorithms.jit.compiler import implements
from waybase_algorithms.parallel import Progress, Worker, in_parallel
from waybase_algorithms.search.policies import estimate
from waybase_algorithms.stored import StoredIndex

MAX_LANDMARKS = 64  # beyond this, reading a node's row costs more than the nodes that it saves


class Differential(NamedTuple):
    geometry: GeometricBound
    landmarks: Landmarks


@implements(estimate, Differential)
def _estimate_by_landmarks(heuristic: Differential, node: int, goal: int) -> float:
    return landmark_bound(heuristic.landmarks, node, goal, straight_line(heuristic.geometry, node, goal))


def _measure(search_graph: SearchGraph, columns: list[Int64s], progress: Progress) -> tuple[Costs, Costs]:
    from_landmark = np.empty((search_graph.node_count, len(columns)))
    to_landmark = from_landmark if search_graph.symmetric else np.empty_like(from_landmark)

    def make_worker(_: int) -> Worker:
        work = tree_workspace(search_graph)

        def measure(first: int, stop: int) -> None:
            for column in range(first, stop):
                to_landmark[:, column], from_landmark[:, column] = both_trees(search_graph, work, columns[column])

        return measure

    in_parallel(len(columns), make_worker, progress=progress, stage="Measuring landmarks")
    return to_landmark, from_landmark


def build_differential(search_graph: SearchGraph, progress: Progress, *, memory: float, seed: int) -> StoredIndex:
    directions = 1 if search_graph.symmetric else 2
    if memory < directions:
        raise too_little_memory("differential", memory, directions)
    count = min(int(memory / directions), MAX_LANDMARKS, search_graph.node_count)
    distances = _measure(search_graph, place_landmarks(search_graph, count, seed, progress), progress)
    entries = count * directions * search_graph.node_count
    return StoredIndex(arrays=store_landmarks(*distances), facts={"landmarks": count, "entries": entries})


def load_differential(search_graph: SearchGraph, stored: StoredIndex) -> NamedArrays:
    longest = max(table.max(where=np.isfinite(table), initial=0.0) for table in stored.arrays.values())
    return stored.arrays | {"longest_distance": np.array(longest)}


def differential_rounding_error(search_graph: SearchGraph, index: NamedArrays) -> float:
    """A difference of two distances has their rounding error, which can dwarf the cost of a short path."""
    return search_graph.tolerance * float(index["longest_distance"])


def differential_heuristic(search_graph: SearchGraph, index: NamedArrays) -> Differential:
    return Differential(search_graph.geometry, open_landmarks(search_graph, index))


def backward_differential_heuristic(search_graph: SearchGraph, index: NamedArrays) -> Differential:
    to_landmark, from_landmark, shrink = open_landmarks(search_graph, index)
    return Differential(search_graph.geometry, Landmarks(from_landmark, to_landmark, shrink))
