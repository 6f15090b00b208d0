"""The nearest of a set of nodes to a point: along a great circle for degrees, and otherwise in the plane."""

from typing import Any

import numpy as np

from waybase_algorithms.arrays import Costs, Flags, Int64s
from waybase_algorithms.graphs.geometry.geometric_bound import to_points
from waybase_algorithms.graphs.geometry.great_circle import arc_of_chord
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.forking import cached_property

SCANS_BEFORE_A_TREE = 16  # importing SciPy and building a KD-tree costs about as much as this many scans


def are_positions(points: Costs, geographic: bool) -> Flags:
    return np.asarray((np.abs(points) <= ((360, 90) if geographic else 1e100)).all(axis=1))


class NearestNodes:
    def __init__(self, graph: SearchGraph, unit_length: float, among: Flags | bool = True) -> None:
        self._geographic, self._unit_length, self._scans = graph.geographic, unit_length, 0
        self._nodes = np.flatnonzero(np.isfinite(graph.geometry.points).all(axis=1) & among)
        self.points = graph.geometry.points[self._nodes]

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self.points, balanced_tree=False)

    def find(self, positions: Costs) -> tuple[Int64s, Costs]:
        """For each (x, y), a node's number and the distance to it. The distance is NaN if there is no such node."""
        nodes, distance = np.zeros(len(positions), np.int64), np.full(len(positions), np.nan)
        valid = are_positions(positions, self._geographic) & bool(len(self.points))
        points = to_points(positions[valid, 0], positions[valid, 1], self._geographic)
        self._scans += len(points)
        if self._scans > SCANS_BEFORE_A_TREE and len(points):
            found = self._tree.query(points)[1]
        else:
            offsets = (self.points - point for point in points)
            found = np.array([np.einsum("ij,ij->i", offset, offset).argmin() for offset in offsets], np.int64)
        nodes[valid], distance[valid] = self._nodes[found], np.linalg.norm(self.points[found] - points, axis=1)
        return nodes, arc_of_chord(distance) if self._geographic else distance * self._unit_length
