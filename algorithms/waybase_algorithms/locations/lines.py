"""The lengths and lines of edges and of routes. An edge with no stored shape is straight."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from waybase_algorithms.arrays import Costs, Ids, Int64s, UInt32s, offsets, ranges
from waybase_algorithms.graphs.geometry.great_circle import distances
from waybase_algorithms.graphs.model import GraphModel, Grid
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.forking import cached_property
from waybase_algorithms.stored import Ragged, take_rows

_ARCS_AT_ONCE = 1 << 16  # measuring takes about 200 bytes for each


class StoredShapes(NamedTuple):
    """The edges that have a length or a shape of their own."""

    ids: Ids  # ascending
    length: Costs  # NaN where there is none
    first_point: Int64s
    points: Costs  # [point, (x, y)], from each edge's source to its target


class EdgeLines:
    """`positions` is [node, (x, y)], with NaN for a node that has none."""

    def __init__(
        self, graph: SearchGraph, positions: NDArray[Any] | None, shapes: StoredShapes, unit_length: float
    ) -> None:
        self._graph, self._shapes, self.unit_length = graph, shapes, unit_length
        self.has_positions = positions is not None
        self._positions = np.broadcast_to(np.nan, (graph.node_count, 2)) if positions is None else positions
        self._arcs_asked_for = 0

    def between(self, start: Costs, end: Costs) -> Costs:
        """The distances between two arrays of points, in metres if the coordinate system is known."""
        return distances(start, end, self._graph.geographic) * self.unit_length

    def _stored_rows(self, edges: NDArray[Any]) -> tuple[Int64s, Int64s]:
        """Which of these edges are among the stored ones, and where."""
        stored, ids = self._shapes.ids, self._graph.edges.ids[edges]
        if not len(stored):
            return np.zeros(0, np.int64), np.zeros(0, np.int64)
        rows = np.searchsorted(stored, ids)
        found = np.flatnonzero(stored.take(rows, mode="clip") == ids)
        return found, rows[found]

    def lines(self, edges: NDArray[Any]) -> Ragged:
        """The points of each edge, from its source to its target."""
        found, rows = self._stored_rows(edges)
        start, stop = self._shapes.first_point[rows], self._shapes.first_point[rows + 1]
        shaped, start, stop = found[start < stop], start[start < stop], stop[start < stop]
        count = np.full(len(edges), 2)
        count[shaped] = stop - start
        first = offsets(count)
        points, ends = np.empty((first[-1], 2)), self._graph.edges.ends[edges]
        points[first[:-1]], points[first[1:] - 1] = self._positions[ends[:, 0]], self._positions[ends[:, 1]]
        points[ranges(first[shaped], first[shaped + 1])] = self._shapes.points[ranges(start, stop)]
        return Ragged(first, points)

    def distances_along(self, lines: Ragged) -> Costs:
        """For each point, its distance from the point before it on the same line; 0 at the start of a line."""
        steps = np.append(0, self.between(lines.values[:-1], lines.values[1:]))[: len(lines.values)]
        steps[lines.first[:-1]] = 0
        return steps

    def lengths(self, edges: NDArray[Any]) -> Costs:
        """NaN for an edge that has neither a stored length nor a line."""
        length, (found, rows) = np.full(len(edges), np.nan), self._stored_rows(edges)
        length[found] = self._shapes.length[rows]
        if self.has_positions and len(missing := np.flatnonzero(np.isnan(length))):
            lines = self.lines(edges[missing])
            length[missing] = np.add.reduceat(self.distances_along(lines), lines.first[:-1])
        return length

    def _arc_lengths(self, arcs: UInt32s) -> Costs:
        """Once routes have held as many arcs as the graph has, it pays to measure every arc and keep the lengths."""
        self._arcs_asked_for += len(arcs)
        if self._arcs_asked_for > len(self._graph.forward.head):
            return self._all_arc_lengths.take(arcs)
        return self._measure_arcs(arcs)

    @cached_property
    def _all_arc_lengths(self) -> Costs:
        return self._measure_arcs(np.arange(len(self._graph.forward.head), dtype=np.uint32))

    def _measure_arcs(self, arcs: UInt32s) -> Costs:
        if len(arcs) > _ARCS_AT_ONCE:
            parts = np.array_split(arcs, len(arcs) // _ARCS_AT_ONCE + 1)
            return np.concatenate([self._measure_arcs(part) for part in parts])
        if not self._graph.moves:
            return self.lengths(self._graph.edges.of_arc[arcs] >> 1)
        forward = self._graph.forward
        return self.between(self._positions[forward.tail[arcs]], self._positions[forward.head[arcs]])

    def route_lengths(self, paths: Ragged, fractions: Costs | None) -> Costs:
        """The length of each path of arcs. `fractions` says where it starts on its first arc and ends on its last."""
        length, total = self._arc_lengths(paths.values), np.zeros(len(paths.first) - 1)
        moving = np.flatnonzero(np.diff(paths.first))
        if fractions is not None:
            share = np.ones(len(length))
            share[paths.first[moving + 1] - 1] = fractions[moving, 1]
            share[paths.first[moving]] -= fractions[moving, 0]
            length *= share
        total[moving] = np.add.reduceat(length, paths.first[moving])
        return total

    def measure(self, arcs: UInt32s, start: float, end: float) -> tuple[float, Costs]:
        """The length and the line of one path of one or more arcs."""
        forward = self._graph.forward
        if start == 0 and end == 1 and not len(self._shapes.ids):  # the common case needs no look-up of edges
            points = self._positions.take(np.concatenate([forward.tail[arcs[:1]], forward.head.take(arcs)]), axis=0)
            return float(self.between(points[:-1], points[1:]).sum()) if self.has_positions else np.nan, points
        length = self.route_lengths(Ragged(np.array([0, len(arcs)]), arcs), np.array([[start, end]]))
        return float(length[0]), self._route_line(arcs, start, end)

    def _route_line(self, arcs: UInt32s, start: float, end: float) -> Costs:
        directed = self._graph.edges.of_arc[arcs]
        first, points = self.lines(directed >> 1)
        order, count = np.arange(len(points)), np.diff(first)
        backward = np.repeat(directed & 1, count) == 1
        points = points[np.where(backward, np.repeat(first[:-1] + first[1:] - 1, count) - order, order)]
        if len(arcs) == 1:
            return self._cut(points, start, end)
        inner = np.delete(points, first[:-1], axis=0)[first[1] - 1 : first[-2] - len(arcs) + 1]
        return np.concatenate(
            [self._cut(points[: first[1]], start, 1), inner, self._cut(points[first[-2] :], 0, end)[1:]]
        )

    def _cut(self, line: Costs, start: float, end: float) -> Costs:
        """The part of a line between two fractions of its length."""
        if start == 0 and end == 1:
            return line
        along = np.append(0, np.cumsum(self.between(line[:-1], line[1:])))
        bounds, x = np.array([start, end]) * along[-1], line[:, 0]
        unwrapped = np.unwrap(x, period=360) if self._graph.geographic else x
        ends = np.column_stack([np.interp(bounds, along, unwrapped), np.interp(bounds, along, line[:, 1])])
        if (unwrapped != x).any():  # the line crosses the antimeridian
            ends[:, 0] = (ends[:, 0] + 180) % 360 - 180
        return np.concatenate([ends[:1], line[(bounds[0] < along) & (along < bounds[1])], ends[1:]])


def lines_of_model(model: GraphModel, graph: SearchGraph) -> EdgeLines:
    """For a graph that has not been stored. Its own lengths are left out."""
    shapes = StoredShapes(np.zeros(0, np.int64), np.zeros(0), np.zeros(1, np.int64), np.zeros((0, 2)))
    if isinstance(model, Grid):
        return EdgeLines(graph, graph.geometry.cells, shapes, 1.0)
    if model.shapes is not None:
        order = np.argsort(model.edge_ids)
        shapes = StoredShapes(model.edge_ids[order], np.full(len(order), np.nan), *take_rows(model.shapes, order))
    positions = None if model.x is None or model.y is None else np.column_stack([model.x, model.y])
    return EdgeLines(graph, positions, shapes, 1.0 if model.geographic else model.metres_per_unit or 1.0)
