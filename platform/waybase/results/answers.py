"""Nodes, routes and reaches."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # the command line imports this module, and must start without NumPy
    from numpy.typing import NDArray

    from waybase_algorithms.arrays import Costs, Ids, Int64s


@dataclass(frozen=True, kw_only=True)
class Node:
    """A node with its label and position, where it has them."""

    id: int
    label: str | None
    x: float | None
    y: float | None
    snap_distance: float | None = None  # from the point that named it; in metres on a geographic graph
    # For a point that was snapped along an edge. Then `id` is the nearer end, and `x` and `y` lie on the edge.
    edge: int | None = None
    fraction: float | None = None  # of the edge's length, from its source


@dataclass(frozen=True, kw_only=True)
class Route:
    """A shortest path, in the ids of the graph's nodes and edges, with what it took to find."""

    source: int  # for a point along an edge, the nearer end, which the route need not pass
    target: int
    cost: float  # inf if there is no path, and then `nodes` and `edges` are empty
    nodes: list[int]
    edges: list[int]
    expanded: int
    seconds: float  # of the search alone
    method: str  # the one that ran
    exact: bool
    source_snap_distance: float | None  # None unless a point was snapped
    target_snap_distance: float | None
    length: float | None = None  # metres if the coordinate system is known, or cells on a map; None if it is unknown
    geometry: NDArray[Any] | None = field(default=None, compare=False, repr=False)  # [point, (x, y)]; cells on a map
    streets: list[str] = field(default_factory=list)  # the names of its edges in order, each once while it lasts
    reason: str | None = None  # why there is no path

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The line as a GeoJSON geometry, which shapely, GeoPandas and folium accept."""
        points = [] if self.geometry is None else list(map(tuple, self.geometry.tolist()))
        return {"type": "LineString", "coordinates": points * 2 if len(points) == 1 else points}


@dataclass(frozen=True, kw_only=True, eq=False)
class Routes:
    """The routes of a batch. Each array or list has one item for each pair, with the meaning that it has in `Route`."""

    source: Ids
    target: Ids
    cost: Costs
    nodes: list[Ids] | None  # None unless paths were asked for
    edges: list[Ids] | None
    expanded: Int64s
    seconds: Costs
    method: str
    exact: bool
    source_snap_distance: Costs | None = None  # NaN where a node was named
    target_snap_distance: Costs | None = None
    length: Costs | None = None  # None unless paths were asked for; NaN where it is unknown


@dataclass(frozen=True, kw_only=True, eq=False)
class Reach:
    """The nodes within a budget, nearest first."""

    nodes: Ids
    cost: Costs
    snap_distance: Costs | None = None  # of each source; NaN where a node was named
