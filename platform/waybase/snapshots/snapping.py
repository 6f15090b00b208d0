"""The nearest node to a point."""

import functools
import math
from typing import Any

import numpy as np

from waybase_algorithms.arrays import Costs, Ids
from waybase_algorithms.graphs.geometric_bound import to_points
from waybase_algorithms.graphs.model import EARTH_RADIUS_METRES
from waybase_algorithms.graphs.search_graph import SearchGraph

FARTHEST_METRES = 5000.0
FARTHEST_SHARE = 0.1  # of the diagonal of a planar graph, whose unit we do not know
SCANS_BEFORE_A_TREE = 16  # importing SciPy and building a KD-tree costs about as much as this many scans


class Snapper:
    def __init__(self, graph: str, search_graph: SearchGraph) -> None:
        self._graph, self._geographic, self._scans = graph, search_graph.geographic, 0
        self._placed = np.flatnonzero(np.isfinite(search_graph.geometry.points).all(axis=1))
        self._points = search_graph.geometry.points[self._placed]

    @functools.cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self._points, balanced_tree=False)

    @functools.cached_property
    def _default_limit(self) -> float:
        if self._geographic or not len(self._points):
            return FARTHEST_METRES
        return FARTHEST_SHARE * float(np.linalg.norm(np.ptp(self._points, axis=0)))

    def limit(self, within: float | None) -> float:
        return self._default_limit if within is None else within

    def nearest(self, places: Costs) -> tuple[Ids, Costs]:
        """For each (x, y), a node's number and the distance to it; NaN for what is no position at all."""
        numbers, distance = np.zeros(len(places), np.int64), np.full(len(places), np.nan)
        valid = (np.abs(places) <= ((360, 90) if self._geographic else 1e100)).all(axis=1) & bool(len(self._points))
        points = to_points(places[valid, 0], places[valid, 1], self._geographic)
        self._scans += len(points)
        if self._scans > SCANS_BEFORE_A_TREE:
            found = self._tree.query(points)[1]
        else:
            offsets = (self._points - point for point in points)
            found = np.array([np.einsum("ij,ij->i", offset, offset).argmin() for offset in offsets], np.int64)
        numbers[valid], distance[valid] = self._placed[found], np.linalg.norm(self._points[found] - points, axis=1)
        if self._geographic:  # from the chord to the arc
            distance = 2 * EARTH_RADIUS_METRES * np.arcsin(np.minimum(distance / (2 * EARTH_RADIUS_METRES), 1))
        return numbers, distance

    def refusal(self, point: tuple[float, float], within: float | None) -> str:
        x, y = point
        distance, swapped = self.nearest(np.array([[x, y], [y, x]]))[1]
        limit, unit = self.limit(within), " m" if self._geographic else ""
        message = f"The point {x:.9g},{y:.9g} is not a position."
        if not math.isnan(distance):
            message = (
                f"The point {x:.9g},{y:.9g} is {distance:,.7g}{unit} from the nearest node of {self._graph!r}, "
                f"and the limit is {limit:,.7g}{unit}."
            )
        if swapped <= limit or swapped < distance / 10:
            return f"{message} The two may be swapped: write {'lon,lat' if self._geographic else 'x,y'}."
        return message
