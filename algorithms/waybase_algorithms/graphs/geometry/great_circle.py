"""Distances in metres on the sphere that stands for the Earth."""

import numpy as np

from waybase_algorithms.arrays import Costs
from waybase_algorithms.graphs.model import EARTH_RADIUS_METRES


def great_circle(start: Costs, end: Costs) -> Costs:
    """The distances between two [point, (longitude, latitude)] arrays of degrees, by the haversine formula."""
    start, end = np.radians(start), np.radians(end)
    across, up = (np.sin((end - start) / 2) ** 2).T
    haversine = up + np.cos(start[:, 1]) * np.cos(end[:, 1]) * across
    return 2 * EARTH_RADIUS_METRES * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def arc_of_chord(chord: Costs) -> Costs:
    """The distance over the surface between two points, from the straight line between them through the sphere."""
    return 2 * EARTH_RADIUS_METRES * np.arcsin(np.minimum(chord / (2 * EARTH_RADIUS_METRES), 1))


def distances(start: Costs, end: Costs, geographic: bool) -> Costs:
    """Between [point, (x, y)] arrays: metres along a great circle, or the straight line in the plane."""
    if geographic:
        return great_circle(start, end)
    return np.hypot(end[:, 0] - start[:, 0], end[:, 1] - start[:, 1])
