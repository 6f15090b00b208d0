"""Lower bounds from the positions of nodes: Manhattan, octile, Euclidean, or the chord under a great circle.

Each is a metric times the smallest cost per unit of distance over the arcs, so it is admissible and consistent in any
units. The metric is chosen by a well-predicted branch and not by a type, so kernels that use the bound compile only
once.
"""

import math
from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Int32s, NamedArrays
from waybase_algorithms.graphs.arcs import Arcs
from waybase_algorithms.graphs.model import EARTH_RADIUS_METRES
from waybase_algorithms.graphs.moves import ROUNDED_DIAGONAL
from waybase_algorithms.jit.compiler import inline

NO_POSITIONS, ON_GRID, IN_SPACE = 0, 1, 2


class GeometricBound(NamedTuple):
    kind: int
    cells: Int32s  # ON_GRID: [node, (x, y)]
    points: Costs  # IN_SPACE: [node, (x, y, z)]
    unit_cost: float  # the least cost of a unit of distance
    diagonal_extra: float  # ON_GRID: the least extra cost of one cell along the shorter axis


NO_BOUND = GeometricBound(NO_POSITIONS, np.zeros((0, 2), np.int32), np.zeros((0, 3)), 0.0, 0.0)


@inline
def straight_line(geometry: GeometricBound, start: int, end: int) -> float:
    """A lower bound on the cost between two nodes, either way."""
    if geometry.kind == ON_GRID:
        across = abs(geometry.cells[start, 0] - geometry.cells[end, 0])
        down = abs(geometry.cells[start, 1] - geometry.cells[end, 1])
        return geometry.unit_cost * max(across, down) + geometry.diagonal_extra * min(across, down)
    if geometry.kind == IN_SPACE:
        dx = geometry.points[start, 0] - geometry.points[end, 0]
        dy = geometry.points[start, 1] - geometry.points[end, 1]
        dz = geometry.points[start, 2] - geometry.points[end, 2]
        return geometry.unit_cost * math.sqrt(dx * dx + dy * dy + dz * dz)
    return 0.0


def to_points(x: Costs, y: Costs, geographic: bool) -> Costs:
    """Positions in space. Degrees become metres from the Earth's centre, so distances need no trigonometry."""
    if not geographic:
        return np.column_stack([x, y, np.zeros(len(x))])
    longitude, latitude = np.radians(x), np.radians(y)
    across = np.cos(latitude)
    return EARTH_RADIUS_METRES * np.column_stack(
        [across * np.cos(longitude), across * np.sin(longitude), np.sin(latitude)]
    )


def grid_geometry(cells: Int32s, cheapest_cell: float, moves: int) -> GeometricBound:
    diagonal_extra = cheapest_cell * (ROUNDED_DIAGONAL - 1) if moves == 8 else cheapest_cell
    return NO_BOUND._replace(kind=ON_GRID, cells=cells, unit_cost=cheapest_cell, diagonal_extra=diagonal_extra)


def space_geometry(points: Costs, arcs: Arcs) -> GeometricBound:
    """Scale the distance between points to the arcs. Without a position for every node there is no bound."""
    unusable = NO_BOUND._replace(points=points)
    if not (np.abs(points) < 1e100).all():
        return unusable
    distance = np.sqrt(sum((axis[arcs.head] - axis[arcs.tail]) ** 2 for axis in points.T))
    moving = distance > 0
    with np.errstate(over="ignore"):
        scale = float(np.min(arcs.cost[moving] / distance[moving], initial=np.inf))
    if not 0 < scale < 1e100:
        return unusable
    return unusable._replace(kind=IN_SPACE, unit_cost=scale * (1 - 2.0**-40))  # the margin covers rounding


def pack_geometry(geometry: GeometricBound) -> NamedArrays:
    return {f"geometry.{field}": np.asarray(value) for field, value in geometry._asdict().items()}


def unpack_geometry(arrays: NamedArrays) -> GeometricBound:
    kind, cells, points, unit_cost, diagonal_extra = (arrays[f"geometry.{field}"] for field in GeometricBound._fields)
    return GeometricBound(int(kind), cells, points, float(unit_cost), float(diagonal_extra))
