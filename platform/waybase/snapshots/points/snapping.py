"""From a point to the node, or the point along an edge, at which a route starts or ends.

Each point snaps by itself, whatever else is in the query, so that a matrix and a route agree. It passes over an island
if the rest of the network is not much farther, unless it lies on the island exactly.
"""

import math
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from waybase.snapshots.points.nearest_nodes import NearestNodes, are_positions
from waybase.snapshots.points.spatial import Spatial
from waybase_algorithms.arrays import Costs, Flags, Int64s
from waybase_algorithms.checks import not_negative
from waybase_algorithms.errors import InputError
from waybase_algorithms.graphs.edge_table import CLOSED
from waybase_algorithms.graphs.model import EARTH_RADIUS_METRES
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.forking import cached_property
from waybase_algorithms.locations.routing_graph import Locations
from waybase_algorithms.locations.segment_tree import NO_EDGE, NearestEdges, NearestQuery, find_nearest
from waybase_algorithms.option_names import option
from waybase_loaders.coordinates.systems import parse_crs

FARTHEST_METRES = 5000.0
FARTHEST_SHARE = 0.1  # of the diagonal of a planar graph
# These two are scaled like the limit where the unit is unknown. The SQL function `trip` has the same values.
ISLAND_DETOUR_METRES = 200.0
EXACT_METRES = 0.001
ROUNDING = 1e-12  # of a point's coordinates; a point this near to an edge lies on it, and so is within any limit

_NO_FLAGS, _NO_EDGES = np.zeros(0, bool), np.zeros(0, np.int64)


@dataclass(frozen=True)
class Snapping:
    """How the points of one call are read."""

    to: Literal["node", "edge"] | None = "node"  # None: strictly the nearest node, even if no route can use it
    crs: str | None = None  # of the points, if it is not the graph's
    within: float | None = None

    @classmethod
    def checked(cls, to: Any, crs: Any, within: Any = None) -> Self:
        if to not in ("node", "edge", None):
            raise InputError(f"{option('snap')} must be 'node' or 'edge', not {to!r}.")
        limit = None if within is None else not_negative(within, option("within"))
        return cls(to, None if crs is None else parse_crs(crs), limit)


class Snapped(NamedTuple):
    """One row for each name. The last two fields are None unless points were snapped to edges."""

    locations: Locations
    distance: Costs  # by which a point was moved; NaN for a node that was named
    edge: Int64s | None = None  # the number of the edge along which it lies, or NO_EDGE
    points: Costs | None = None  # where on that edge

    def among(self, nodes: Int64s, rows: list[int]) -> "Snapped":
        """These rows spread out among others, which are `nodes`."""
        nodes[rows], distance = self.locations.node, np.full(len(nodes), np.nan)
        distance[rows] = self.distance
        if self.edge is None:
            return Snapped(Locations(nodes), distance)
        locations, edge, points = Locations.blank(nodes), np.full(len(nodes), NO_EDGE), np.zeros((len(nodes), 2))
        locations.arcs[rows], locations.fraction[rows] = self.locations.arcs, self.locations.fraction
        edge[rows], points[rows] = self.edge, self.points
        return Snapped(locations, distance, edge, points)


class Snapper:
    """For a network that has coordinates. A distance is NaN where there is nothing to snap to."""

    def __init__(self, name: str, graph: SearchGraph, spatial: Spatial) -> None:
        self._name, self._graph, self._spatial = name, graph, spatial
        self._all_nodes = NearestNodes(graph, spatial.lines.unit_length)

    @cached_property
    def default_limit(self) -> float:
        points = self._all_nodes.points
        if self._graph.geographic or not len(points):
            return FARTHEST_METRES
        share = FARTHEST_SHARE * float(np.linalg.norm(np.ptp(points, axis=0))) * self._spatial.lines.unit_length
        return max(share, FARTHEST_METRES) if self._spatial.in_metres else share

    @property
    def _metre(self) -> float:
        return 1.0 if self._spatial.in_metres else self.default_limit / FARTHEST_METRES

    @property
    def _metre_in_y(self) -> float:
        degree = math.radians(EARTH_RADIUS_METRES)
        return self._metre / (degree if self._graph.geographic else self._spatial.lines.unit_length)

    @cached_property
    def _is_open(self) -> Flags:
        return (np.diff(self._graph.forward.first_out) > 0) | (np.diff(self._graph.backward.first_out) > 0)

    @cached_property
    def _open_nodes(self) -> NearestNodes:
        return NearestNodes(self._graph, self._spatial.lines.unit_length, self._is_open)

    @cached_property
    def _mainland_nodes(self) -> NearestNodes:
        among = self._is_open & ~self._spatial.connectivity.is_island_node
        return NearestNodes(self._graph, self._spatial.lines.unit_length, among)

    def to_nearest_nodes(self, points: Costs) -> Snapped:
        nodes, distance = self._all_nodes.find(points)
        return Snapped(Locations(nodes), distance)

    def to_nodes(self, points: Costs) -> Snapped:
        nodes, distance = self._all_nodes.find(points)
        may_move = distance > EXACT_METRES * self._metre

        def move(rows: Int64s, among: NearestNodes, detour: float) -> None:
            others, farther = among.find(points[rows])
            near = farther <= distance[rows] + detour
            nodes[rows[near]], distance[rows[near]] = others[near], farther[near]

        if len(closed := np.flatnonzero(may_move & ~self._is_open[nodes])):
            move(closed, self._open_nodes, np.inf)
        if may_move.any() and len(rows := np.flatnonzero(may_move & self._spatial.connectivity.is_island_node[nodes])):
            move(rows, self._mainland_nodes, ISLAND_DETOUR_METRES * self._metre)
        return Snapped(Locations(nodes), distance)

    def to_edges(self, points: Costs) -> Snapped:
        if not len(self._spatial.segments.edge):
            return self.to_nodes(points)
        graph, is_island = self._graph, self._spatial.connectivity.is_island_edge
        metre = self._metre_in_y
        points = np.where(are_positions(points, graph.geographic)[:, None], points, np.nan)
        found = self._search(points, np.full(len(points), np.inf))
        rows = np.flatnonzero((found.edge != NO_EDGE) & is_island[found.edge] & (found.distance > EXACT_METRES * metre))
        mainland = self._search(points[rows], found.distance[rows] + ISLAND_DETOUR_METRES * metre, excluded=is_island)
        for ours, theirs in zip(found, mainland, strict=True):
            ours[rows[mainland.edge != NO_EDGE]] = theirs[mainland.edge != NO_EDGE]
        if graph.geographic:  # a segment may have been continued past the antimeridian
            x = found.points[:, 0]
            x -= 360 * np.round((x - points[:, 0]) / 360) * (np.abs(x) > 180)

        is_inside = (found.fraction > 0) & (found.fraction < 1)
        arcs = np.where(is_inside[:, None], graph.edges.arcs[found.edge], CLOSED).astype(np.int64)
        nodes = graph.edges.ends[found.edge, (found.fraction > 0.5).astype(np.int64)].astype(np.int64)
        locations = Locations(nodes, arcs, np.column_stack([found.fraction, 1 - found.fraction]))
        self._add_opposite_edges(locations, found, EXACT_METRES * metre)
        distance = self._distance_moved(points, found)
        return Snapped(locations, distance, np.where(is_inside, found.edge, NO_EDGE), found.points)

    def nearest_edges(self, point: Costs) -> tuple[list[int], float]:
        """The numbers of the open edges that are equally nearest to a point, on an island or not, and how far it is."""
        edges: list[int] = []
        points, radius, distance = point[None], np.array([np.inf]), math.nan
        excluded = np.zeros(len(self._graph.edges.ids), bool)
        while are_positions(points, self._graph.geographic)[0]:
            found = self._search(points, radius, excluded)
            if found.edge[0] == NO_EDGE:
                break
            if not edges:
                radius = found.distance + EXACT_METRES * self._metre_in_y
                distance = float(self._distance_moved(points, found)[0])
            edges.append(int(found.edge[0]))
            excluded[edges[-1]] = True
        return edges, distance

    def _distance_moved(self, points: Costs, found: NearestEdges) -> Costs:
        is_on_edge = (found.edge != NO_EDGE) & (found.distance <= ROUNDING * (np.abs(points).sum(axis=1) + 1))
        return np.where(is_on_edge, 0.0, self._spatial.lines.between(points, found.points))

    def _add_opposite_edges(self, locations: Locations, found: NearestEdges, radius: float) -> None:
        """A two-way street is often stored as two one-way edges on the same line. A point on it lies on both."""
        rows = np.flatnonzero((locations.arcs == CLOSED).sum(axis=1) == 1)
        opposite = self._search(found.points[rows], np.full(len(rows), radius), opposite_of=found.edge[rows])
        fits = (opposite.edge != NO_EDGE) & (opposite.fraction > 0) & (opposite.fraction < 1)
        rows, arcs, fraction = rows[fits], self._graph.edges.arcs[opposite.edge[fits]], opposite.fraction[fits]
        free = (locations.arcs[rows, 1] == CLOSED).astype(np.int64)
        locations.arcs[rows, free] = arcs.max(axis=1)
        locations.fraction[rows, free] = np.where(arcs[:, 0] != CLOSED, fraction, 1 - fraction)

    def _search(
        self, points: Costs, radius: Costs, excluded: Flags = _NO_FLAGS, opposite_of: Int64s = _NO_EDGES
    ) -> NearestEdges:
        return find_nearest(self._spatial.segments, self._graph, NearestQuery(points, radius, excluded, opposite_of))

    def refusal(self, point: list[float], distance: float, limit: float, target: str) -> str:
        """Why a point was not snapped to the nearest `target`, which is a node or an edge."""
        (x, y), unit = point, " m" if self._spatial.in_metres else ""
        message = f"The point {x:.9g},{y:.9g} is not a position."
        if not math.isnan(distance):
            message = (
                f"The point {x:.9g},{y:.9g} is {distance:,.7g}{unit} from the nearest {target} of {self._name!r}, "
                f"and the limit is {limit:,.7g}{unit}."
            )
        swapped = self._all_nodes.find(np.array([[y, x]]))[1][0]
        if swapped <= limit or swapped < distance / 10:
            return f"{message} The two may be swapped: write {'lon,lat' if self._graph.geographic else 'x,y'}."
        if self._spatial.in_metres and not self._graph.geographic and abs(x) <= 180 and abs(y) <= 90:
            return f"{message} If these are degrees, say so with {option('crs', 'EPSG:4326')}."
        return message
