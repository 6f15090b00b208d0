"""Lengths on the ground.

Degrees are measured along great circles. A projection that is true to scale where the points lie, as national grids
and UTM are, is measured in its plane, so that lengths agree with those that a GIS shows. Any other, such as Web
Mercator, is measured on its ellipsoid. Without a system, lengths are in the unit of the coordinates.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs
from waybase_algorithms.graphs.geometry.great_circle import distances, great_circle
from waybase_algorithms.stored import Ragged
from waybase_loaders.coordinates.systems import definition, is_geographic, transformed

TRUE_TO_SCALE = 0.003  # about what a great circle is off by, since the Earth is no sphere
FAR_OUTSIDE_DEGREES = 15
_MAX_SAMPLES = 1000


class Ruler(NamedTuple):
    """How to measure in one coordinate system, around some points."""

    between: Callable[[Costs, Costs], Costs]  # the distances between two [point, (x, y)] arrays
    metres_per_unit: float | None = None  # in a projected system
    misplaced: bool = False  # the points lie far from where the system is used, so it is probably the wrong one

    def along(self, lines: Ragged) -> Costs:
        """The length of each line; 0 for one of fewer than two points."""
        line = np.repeat(np.arange(len(lines.first) - 1), np.diff(lines.first))
        points = lines.values[lines.first[0] : lines.first[-1]]
        starts = np.flatnonzero(line[:-1] == line[1:])
        lengths = self.between(points[starts], points[starts + 1])
        return np.bincount(line[starts], lengths, len(lines.first) - 1).astype(np.float64)


def ruler_for(crs: str | None, points: Costs) -> Ruler:
    if crs is None:
        return Ruler(_in_plane(1.0))
    if is_geographic(crs):
        return Ruler(great_circle)
    system = definition(crs)
    unit = float(system.axis_info[0].unit_conversion_factor)
    placed = points[np.isfinite(points).all(axis=1)]
    if system.geodetic_crs is None or not len(placed):  # a site's own grid is not tied to the Earth
        return Ruler(_in_plane(unit), unit)

    samples = placed[:: -(-len(placed) // _MAX_SAMPLES)]
    samples = np.vstack([samples, placed[placed.argmin(axis=0)], placed[placed.argmax(axis=0)]])
    to_degrees, on_ellipsoid = _on_ellipsoid(system)
    step = 1e-4 if system.is_geographic else 1.0
    scales = np.array([on_ellipsoid(samples, samples + offset) / step for offset in np.eye(2) * step])
    if not np.isfinite(scales).all() or _far_outside(to_degrees(samples), system.area_of_use):
        return Ruler(_in_plane(unit), unit, misplaced=True)
    if (np.abs(scales / unit - 1) <= TRUE_TO_SCALE).all():
        return Ruler(_in_plane(unit), unit)
    return Ruler(on_ellipsoid, float(np.median(scales.mean(axis=0))))


def line_lengths(lines: Ragged, crs: str | None) -> Costs:
    """The length of each line of [point, (x, y)]: in metres, unless the system is unknown."""
    return ruler_for(crs, lines.values).along(lines)


def _in_plane(unit: float) -> Callable[[Costs, Costs], Costs]:
    return lambda start, end: unit * distances(start, end, geographic=False)


def _on_ellipsoid(system: Any) -> tuple[Callable[[Costs], Costs], Callable[[Costs, Costs], Costs]]:
    from pyproj import Transformer

    inverse = Transformer.from_crs(system, system.geodetic_crs, always_xy=True)
    degrees_per_unit = np.degrees(system.geodetic_crs.axis_info[0].unit_conversion_factor)  # some count in grads
    ellipsoid = system.get_geod()

    def to_degrees(points: Costs) -> Costs:
        return transformed(inverse, points) * degrees_per_unit

    def between(start: Costs, end: Costs) -> Costs:
        return np.asarray(ellipsoid.inv(*to_degrees(start).T, *to_degrees(end).T)[2], np.float64)

    return to_degrees, between


def _far_outside(degrees: Costs, area: Any) -> bool:
    if area is None:
        return False
    width = (area.east - area.west) % 360 or 360  # an area may cross the antimeridian
    across = np.abs((degrees[:, 0] - area.west - width / 2 + 180) % 360 - 180) - width / 2
    up = np.maximum(area.south - degrees[:, 1], degrees[:, 1] - area.north)
    return bool((np.maximum(across * np.cos(np.radians(degrees[:, 1])), up) > FAR_OUTSIDE_DEGREES).all())
