"""The differential heuristic: the triangle inequality over a few landmarks that the whole graph shares.

After Sturtevant, Felner, Barer, Schaeffer and Burch, *Memory-Based Heuristics for Explicit State Spaces*. No query
crosses components, so a column of the table serves them all, each with a landmark of its own.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Bundle, Costs, Ids
from waybase_algorithms.graphs.geometric_bound import Geometry, straight_line
from waybase_algorithms.graphs.search_graph import Network
from waybase_algorithms.heuristics.landmarks.bounds import Landmarks, landmark_bound, open_landmarks, store_landmarks
from waybase_algorithms.heuristics.landmarks.budget import too_little_memory
from waybase_algorithms.heuristics.landmarks.placement import place_landmarks
from waybase_algorithms.heuristics.landmarks.trees import both_trees, tree_workspace
from waybase_algorithms.jit.compiler import implements
from waybase_algorithms.parallel import Progress, Worker, in_parallel
from waybase_algorithms.search.policies import estimate
from waybase_algorithms.stored import StoredIndex

MOST_LANDMARKS = 64  # beyond this, reading a node's row costs more than the nodes that it saves


class Differential(NamedTuple):
    geometry: Geometry
    landmarks: Landmarks


@implements(estimate, Differential)
def _estimate_by_landmarks(heuristic: Differential, node: int, goal: int) -> float:
    return landmark_bound(heuristic.landmarks, node, goal, straight_line(heuristic.geometry, node, goal))


def _measure(network: Network, columns: list[Ids], progress: Progress) -> tuple[Costs, Costs]:
    from_landmark = np.empty((network.node_count, len(columns)))
    to_landmark = from_landmark if network.symmetric else np.empty_like(from_landmark)

    def make_worker(_: int) -> Worker:
        work = tree_workspace(network)

        def measure(first: int, stop: int) -> None:
            for column in range(first, stop):
                to_landmark[:, column], from_landmark[:, column] = both_trees(network, work, columns[column])

        return measure

    in_parallel(len(columns), make_worker, progress=progress, stage="Measuring landmarks")
    return to_landmark, from_landmark


def build_differential(network: Network, progress: Progress, *, memory: float, seed: int) -> StoredIndex:
    ways = 1 if network.symmetric else 2
    if memory < ways:
        raise too_little_memory("differential", memory, ways)
    count = min(int(memory / ways), MOST_LANDMARKS, network.node_count)
    distances = _measure(network, place_landmarks(network, count, seed, progress), progress)
    entries = count * ways * network.node_count
    return StoredIndex(arrays=store_landmarks(*distances), facts={"landmarks": count, "entries": entries})


def differential_heuristic(network: Network, index: Bundle) -> Differential:
    return Differential(network.geometry, open_landmarks(network, index))


def backward_differential_heuristic(network: Network, index: Bundle) -> Differential:
    to_landmark, from_landmark, shrink = open_landmarks(network, index)
    return Differential(network.geometry, Landmarks(from_landmark, to_landmark, shrink))
