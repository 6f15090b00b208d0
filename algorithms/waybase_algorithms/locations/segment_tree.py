"""A packed R-tree over the straight segments of the open edges, which finds the nearest point on any of them.

It consists of plain arrays, so it is cached and memory-mapped like the graph. Degrees are measured in a plane that
touches the Earth at the point asked for, where a segment is straight in longitude and latitude, as GIS files mean it.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Flags, Int64s, NamedArrays, UInt32s
from waybase_algorithms.graphs.edge_table import CLOSED, EdgeTable
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import inline, kernel
from waybase_algorithms.locations.lines import EdgeLines

FAN_OUT = 8
MAX_DEPTH = 16
NO_EDGE = -1


class SegmentTree(NamedTuple):
    segments: Costs  # [segment, (x1, y1, x2, y2)], along a Z-order curve
    edge: UInt32s
    span: Costs  # [segment, (start, end)], as fractions of its edge's length
    boxes: Costs  # [box, (x_min, y_min, x_max, y_max)], level by level from the leaves up
    first_box: Int64s  # of each level


class NearestQuery(NamedTuple):
    """One row for each point."""

    points: Costs
    radius: Costs  # in units of y
    is_excluded: Flags  # by edge; may be empty
    opposite_of: Int64s  # if not empty, a one-way edge: only another that runs from its end to its start will do


class NearestEdges(NamedTuple):
    edge: Int64s  # NO_EDGE if none lies within the radius
    fraction: Costs
    points: Costs
    distance: Costs  # in units of y


def _z_order(points: Costs) -> Int64s:
    extent = max(float(np.ptp(points, axis=0).max()), np.finfo(float).tiny)
    cell = ((points - points.min(axis=0)) / extent * (2**24 - 1)).astype(np.int64)
    for shift, mask in ((16, 0x0000FFFF0000FFFF), (8, 0x00FF00FF00FF00FF), (4, 0x0F0F0F0F0F0F0F0F)):
        cell = (cell | cell << shift) & mask
    for shift, mask in ((2, 0x3333333333333333), (1, 0x5555555555555555)):
        cell = (cell | cell << shift) & mask
    return np.argsort(cell[:, 0] | cell[:, 1] << 1, kind="stable")


def open_segments(graph: SearchGraph, edge_lines: EdgeLines) -> tuple[Costs, Int64s, Costs]:
    """The first three fields of a `SegmentTree`, edge by edge. An edge that lacks a position is left out."""
    edges = np.flatnonzero((graph.edges.arcs != CLOSED).any(axis=1))
    lines = edge_lines.lines(edges)
    (first, points), steps = lines, edge_lines.distances_along(lines)
    count, starts = np.diff(first), np.delete(np.arange(len(points)), first[1:] - 1)
    line = np.repeat(np.arange(len(edges)), count)
    total = np.bincount(line, steps, minlength=len(edges))
    share = np.divide(steps, total[line], out=np.zeros(len(steps)), where=total[line] > 0)
    fraction = np.cumsum(share)
    fraction = np.minimum(fraction - fraction[first[:-1]][line], 1)
    fraction[first[1:] - 1] = 1
    starts = starts[np.isfinite(total[line[starts]])]
    segments = np.column_stack([points[starts], points[starts + 1]])
    if graph.geographic:  # a segment that crosses the antimeridian runs on past it
        segments[:, 2] -= 360 * np.round((segments[:, 2] - segments[:, 0]) / 360)
    return segments, edges[line[starts]], np.column_stack([fraction[starts], fraction[starts + 1]])


def segment_tree_arrays(graph: SearchGraph, edge_lines: EdgeLines) -> NamedArrays:
    segments, edge, span = open_segments(graph, edge_lines)
    order = _z_order(segments[:, :2] / 2 + segments[:, 2:] / 2) if len(segments) else np.zeros(0, np.int64)
    segments = segments[order]
    levels: list[Costs] = []
    low, high = np.minimum(segments[:, :2], segments[:, 2:]), np.maximum(segments[:, :2], segments[:, 2:])
    while not levels or len(low) > 1:
        groups = np.arange(0, len(low), FAN_OUT)
        low, high = np.minimum.reduceat(low, groups), np.maximum.reduceat(high, groups)
        levels.append(np.column_stack([low, high]))
    first_box = np.cumsum([0, *map(len, levels)])
    return SegmentTree(
        segments, edge[order].astype(np.uint32), span[order], np.concatenate(levels), first_box
    )._asdict()


class _Stack(NamedTuple):
    level: Int64s
    box: Int64s  # within its level
    distance: Costs


@inline
def _distance_to_box(boxes: Costs, box: int, x: float, y: float, x_scale: float) -> float:
    across = max(boxes[box, 0] - x, x - boxes[box, 2], 0.0) * x_scale
    up = max(boxes[box, 1] - y, y - boxes[box, 3], 0.0)
    return np.sqrt(across * across + up * up)


@inline
def _project(segments: Costs, segment: int, x: float, y: float, x_scale: float) -> tuple[float, float]:
    """The distance to a segment, and the share of it that lies before its nearest point."""
    x1, y1 = (segments[segment, 0] - x) * x_scale, segments[segment, 1] - y
    dx, dy = (segments[segment, 2] - x) * x_scale - x1, segments[segment, 3] - y - y1
    squared = dx * dx + dy * dy
    share = min(max(-(x1 * dx + y1 * dy) / squared, 0.0), 1.0) if squared > 0 else 0.0
    return np.sqrt((x1 + share * dx) ** 2 + (y1 + share * dy) ** 2), share


@inline
def _will_do(edges: EdgeTable, search: NearestQuery, row: int, edge: int) -> bool:
    if len(search.opposite_of):
        other = search.opposite_of[row]
        ours, theirs = np.int64(edges.arcs[edge, 0] == CLOSED), np.int64(edges.arcs[other, 0] == CLOSED)
        is_one_way = edges.arcs[edge, 1 - ours] == CLOSED
        starts_at_its_end = edges.ends[edge, ours] == edges.ends[other, 1 - theirs]
        ends_at_its_start = edges.ends[edge, 1 - ours] == edges.ends[other, theirs]
        return edge != other and is_one_way and starts_at_its_end and ends_at_its_start
    return not (len(search.is_excluded) and search.is_excluded[edge])


@kernel
def _find_nearest(
    tree: SegmentTree, geographic: bool, edges: EdgeTable, search: NearestQuery, stack: _Stack, nearest: NearestEdges
) -> None:
    root_level = len(tree.first_box) - 2
    for row in range(len(search.points) if len(tree.segments) else 0):
        y, best = search.points[row, 1], search.radius[row]
        x_scale = np.cos(np.radians(y)) if geographic else 1.0
        tie = _rounding_error(search.points[row, 0], y)
        for turn in range(3 if geographic else 1):  # also once round the Earth in each direction
            x = search.points[row, 0] + (0.0, 360.0, -360.0)[turn]
            stack.level[0], stack.box[0], size = root_level, 0, 1
            stack.distance[0] = _distance_to_box(tree.boxes, len(tree.boxes) - 1, x, y, x_scale)
            while size:
                size -= 1
                level, first = stack.level[size], stack.box[size] * FAN_OUT
                if not stack.distance[size] <= best + tie:
                    continue
                if level > 0:
                    size = _push_children(tree, stack, size, level - 1, first, x, y, x_scale)
                    continue
                for segment in range(first, min(first + FAN_OUT, len(tree.segments))):
                    edge, chosen = np.int64(tree.edge[segment]), nearest.edge[row]
                    distance, share = _project(tree.segments, segment, x, y, x_scale)
                    # Of equally near edges the first wins, whatever the order of the tree.
                    is_better = distance < best - tie or (distance <= best + tie and not 0 <= chosen <= edge)
                    if is_better and _will_do(edges, search, row, int(edge)):
                        best, nearest.edge[row], nearest.distance[row] = min(best, distance), edge, distance
                        nearest.fraction[row] = (1 - share) * tree.span[segment, 0] + share * tree.span[segment, 1]
                        for axis in range(2):
                            start, end = tree.segments[segment, axis], tree.segments[segment, axis + 2]
                            nearest.points[row, axis] = end if share == 1 else start + share * (end - start)


@inline
def _rounding_error(x: float, y: float) -> float:
    """Distances from this point that differ by less are equal."""
    return 1e-13 * (abs(x) + abs(y) + 1)


@inline
def _push_children(
    tree: SegmentTree, stack: _Stack, size: int, level: int, first: int, x: float, y: float, x_scale: float
) -> int:
    """Put boxes on the stack, with the nearest on top. Give the new size."""
    bottom, offset = size, tree.first_box[level]
    for box in range(first, min(first + FAN_OUT, tree.first_box[level + 1] - offset)):
        distance, slot = _distance_to_box(tree.boxes, offset + box, x, y, x_scale), size
        while slot > bottom and stack.distance[slot - 1] < distance:
            stack.box[slot], stack.distance[slot] = stack.box[slot - 1], stack.distance[slot - 1]
            slot -= 1
        stack.box[slot], stack.distance[slot], stack.level[size] = box, distance, level
        size += 1
    return size


def find_nearest(tree: SegmentTree, graph: SearchGraph, search: NearestQuery) -> NearestEdges:
    count, depth = len(search.points), FAN_OUT * MAX_DEPTH
    nearest = NearestEdges(
        np.full(count, NO_EDGE), np.zeros(count), np.full((count, 2), np.nan), np.full(count, np.inf)
    )
    stack = _Stack(np.empty(depth, np.int64), np.empty(depth, np.int64), np.empty(depth))
    _find_nearest(tree, graph.geographic, graph.edges, search, stack, nearest)
    return nearest
