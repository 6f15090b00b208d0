"""Giving each edge of a graph its line, turned to run from its source to its target."""

from dataclasses import replace

import numpy as np

from waybase_algorithms.arrays import Costs, Int64s
from waybase_algorithms.graphs.model import EdgeList
from waybase_algorithms.stored import Ragged, take_rows
from waybase_loaders.coordinates.lengths import Ruler
from waybase_loaders.coordinates.polylines import concatenate, ends_of_lines, node_points, oriented, shapes_of
from waybase_loaders.gis.geometries import Geometries, as_shapely


def whole_lines(geometries: Geometries) -> Ragged:
    """One line for each feature. Parts that form a line in another order or direction are put in that order."""
    parts, feature = geometries.flat_parts, geometries.feature
    ends = ends_of_lines(parts)
    broken = (feature[1:] == feature[:-1]) & (ends[1:, 0] != ends[:-1, 1]).any(axis=1)
    lines = concatenate(parts, feature, len(geometries.kind))
    for row in np.unique(feature[1:][broken]):
        import shapely

        own = np.arange(*np.searchsorted(feature, [row, row + 1]))
        own = own[np.diff(parts.first)[own] > 1]
        merged = shapely.line_merge(shapely.multilinestrings(as_shapely(take_rows(parts, own)))) if len(own) else None
        if merged is not None and merged.geom_type == "LineString":
            points, room = shapely.get_coordinates(merged), lines.values[lines.first[row] : lines.first[row + 1]]
            room[:] = points[np.minimum(np.arange(len(room)), len(points) - 1)]  # the last point fills what is left
    return lines


def with_lines(graph: EdgeList, lines: Ragged, ruler: Ruler) -> tuple[EdgeList, Costs]:
    """The graph with these shapes, and how far each [edge, (source, target)] then lies from its node.

    A node with no position takes that of the lines that end there.
    """
    ends, node = ends_of_lines(lines), np.searchsorted(graph.node_ids, np.column_stack([graph.source, graph.target]))
    points = node_points(graph)
    missing = np.isnan(points[:, 0])
    guide = np.where(missing[:, None], _where_lines_meet(ends, node, len(points), ruler), points)
    backward = _gaps(ends[:, ::-1], guide[node], ruler).sum(axis=1) < _gaps(ends, guide[node], ruler).sum(axis=1)
    ends[backward] = ends[backward, ::-1]
    known = missing[node] & ~np.isnan(ends[:, :, 0])
    points[node[known][::-1]] = ends[known][::-1]  # the first of a node's lines places it
    placed = replace(graph, x=points[:, 0].copy(), y=points[:, 1].copy())
    lines = oriented(lines, backward)
    return replace(placed, shapes=shapes_of(placed, lines)), _gaps(ends, points[node], ruler)


def _where_lines_meet(ends: Costs, node: Int64s, count: int, ruler: Ruler) -> Costs:
    """For each node, the end of its first line that its other lines come nearer to. NaN if either end would do."""
    drawn = ~np.isnan(ends[:, :, 0]).any(axis=1)
    ends, node = ends[drawn], node[drawn]
    found, first = np.unique(node.ravel(), return_index=True)
    candidates = np.full((2, count, 2), np.nan)
    candidates[:, found] = ends.reshape(-1, 2)[np.array([first, first ^ 1])]
    misses = [
        np.bincount(
            node.ravel(), np.minimum(*(_gaps(way, at[node], ruler) for way in (ends, ends[:, ::-1]))).ravel(), count
        )
        for at in candidates
    ]
    meeting = np.where((misses[0] <= misses[1])[:, None], *candidates)
    # Where neither end of an edge is settled, its first line is taken as drawn.
    settled = misses[0] != misses[1]
    settled[node[~settled[node].any(axis=1)]] = True
    return np.where(settled[:, None], meeting, np.nan)


def _gaps(ends: Costs, points: Costs, ruler: Ruler) -> Costs:
    """Between two [edge, end, (x, y)] arrays; 0 where either has no position."""
    return np.nan_to_num(ruler.between(ends.reshape(-1, 2), points.reshape(-1, 2))).reshape(-1, 2)
