"""The triangle inequality over landmarks: d(a, b) ≥ d(a, L) − d(b, L), and d(a, b) ≥ d(L, b) − d(L, a).

After Goldberg and Harrelson, *Computing the Shortest Path: A\\* Search Meets Graph Theory*.
"""

from typing import NamedTuple

from waybase_algorithms.arrays import Costs, NamedArrays
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import inline


class Landmarks(NamedTuple):
    """True distances between nodes and a few landmarks."""

    to_landmark: Costs  # [node, landmark], so one node's row is one cache line
    from_landmark: Costs  # the same array when the graph is symmetric
    shrink: float  # 1 minus the relative error of a distance, so that a difference stays admissible


def store_landmarks(to_landmark: Costs, from_landmark: Costs) -> NamedArrays:
    return {"from_landmark": from_landmark} | ({} if to_landmark is from_landmark else {"to_landmark": to_landmark})


def open_landmarks(search_graph: SearchGraph, index: NamedArrays) -> Landmarks:
    return Landmarks(
        index.get("to_landmark", index["from_landmark"]), index["from_landmark"], 1 - search_graph.tolerance
    )


@inline
def mirror(landmarks: Landmarks) -> Landmarks:
    """The same landmarks for the reversed graph."""
    return Landmarks(landmarks.from_landmark, landmarks.to_landmark, landmarks.shrink)


@inline
def landmark_bound(landmarks: Landmarks, start: int, end: int, bound: float) -> float:
    """The larger of `bound` and the landmarks' bound from `start` to `end`. inf - inf is NaN, which is ignored."""
    to_landmark, from_landmark, shrink = landmarks
    other_bound = bound  # two independent maxima, which the processor computes in parallel
    for landmark in range(to_landmark.shape[1]):
        ahead = to_landmark[start, landmark] * shrink - to_landmark[end, landmark]
        behind = from_landmark[end, landmark] * shrink - from_landmark[start, landmark]
        bound = ahead if ahead > bound else bound
        other_bound = behind if behind > other_bound else other_bound
    return max(bound, other_bound)
