"""Ends of lines that come near another line without sharing a vertex with it: gaps, overshoots and T junctions."""

from typing import Any, NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Flags, Int64s
from waybase_algorithms.stored import Ragged
from waybase_loaders.coordinates.lengths import Ruler
from waybase_loaders.coordinates.polylines import line_of_points

MAX_SEGMENTS_NEAR_AN_END = 500  # on average; with more, the tolerance spans whole neighbourhoods
_ENDS_PER_QUERY = 256
_TOUCHING = 0.01  # of the tolerance


class Misses(NamedTuple):
    """Vertices are counted through all lines. A segment is named by its first vertex."""

    end: Int64s
    segment: Int64s
    fraction: Costs  # how far along the segment the end should join it


def components(count: int, tails: Int64s, heads: Int64s) -> Int64s:
    """The number of the connected component of each of `count` nodes."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(len(tails), bool), (tails, heads)), shape=(count, count))
    return connected_components(links, directed=False)[1].astype(np.int64)


def find_misses(lines: Ragged, node: Int64s, ruler: Ruler, tolerance: float, height_gap: float) -> Misses | None:
    """For each end, the nearest point of each piece of network within `tolerance` that it is not joined to there.

    `lines` holds (x, y, z), and `node` each vertex's node. None means that the tolerance is too wide to search.
    """
    line = line_of_points(lines)
    segments = np.flatnonzero((line[:-1] == line[1:]) & (node[:-1] != node[1:]))
    is_end = np.zeros(len(node), bool)
    is_end[lines.first[:-1]] = is_end[lines.first[1:] - 1] = True
    degree = np.bincount(np.append(node[segments], node[segments + 1]), minlength=len(node))
    ends = np.flatnonzero(is_end & (degree[node] > 0))
    ends = ends[np.unique(node[ends], return_index=True)[1]]
    scale = _scales(lines.values[ends, :2], ruler)
    if (pairs := _candidates(lines.values, ends, segments, tolerance / scale)) is None:
        return None

    end, segment, scale = ends[pairs[0]], segments[pairs[1]], scale[pairs[0]]
    start, stop = ((lines.values[segment + side, :2] - lines.values[end, :2]) * scale for side in (0, 1))
    span = stop - start
    with np.errstate(all="ignore"):
        fraction = np.nan_to_num(np.clip(-(start * span).sum(axis=1) / (span * span).sum(axis=1), 0, 1))
    distance = np.hypot(*(start + fraction[:, None] * span).T)
    height = lines.values[segment, 2] * (1 - fraction) + lines.values[segment + 1, 2] * fraction
    near = (distance <= tolerance) & ~(np.abs(height - lines.values[end, 2]) > height_gap)
    # Where the other line ends nearby too, the two ends meet, so that no sliver is cut off it.
    to_ends = np.where(is_end[[segment, segment + 1]], [np.hypot(*start.T), np.hypot(*stop.T)], np.inf)
    meets_end = to_ends.min(axis=0) <= tolerance
    fraction = np.where(meets_end, to_ends.argmin(axis=0), fraction)

    # An end that already leads on is moved only to a line that it touches, or that cannot be reached otherwise.
    whole = components(len(node), node[segments], node[segments + 1])[node]
    wanted = (degree[node[end]] == 1) | (distance <= _TOUCHING * tolerance) | (whole[end] != whole[segment])
    rows = np.flatnonzero(near)
    piece, joined = _pieces_near_ends(node, end[rows], segment[rows])
    rows, piece = rows[~joined & wanted[rows]], piece[~joined & wanted[rows]]
    order = np.lexsort((distance[rows], ~meets_end[rows], piece))
    best = rows[order[np.unique(piece[order], return_index=True)[1]]]
    return Misses(end[best], segment[best], fraction[best])


def _scales(points: Costs, ruler: Ruler) -> Costs:
    """The length of a unit of x and of y at each point."""
    step = np.maximum(np.abs(points), 1) * np.where(points > 0, -1e-7, 1e-7)
    lengths = [ruler.between(points, points + step * axis) for axis in np.eye(2)]
    return np.maximum(np.nan_to_num(np.column_stack(lengths) / np.abs(step), nan=1), 1e-9)


def _candidates(vertices: Costs, ends: Int64s, segments: Int64s, reach: Costs) -> Any:
    """[(end, segment), pair] by position in those arrays, for the segments that cross a box around each end."""
    import shapely

    tree = shapely.STRtree(shapely.linestrings(np.stack([vertices[segments, :2], vertices[segments + 1, :2]], axis=1)))
    boxes = shapely.box(*(vertices[ends, :2] - reach).T, *(vertices[ends, :2] + reach).T)
    found, count = [np.empty((2, 0), np.int64)], 0
    for first in range(0, len(boxes), _ENDS_PER_QUERY):
        found.append(tree.query(boxes[first : first + _ENDS_PER_QUERY]) + np.array([[first], [0]]))
        count += found[-1].shape[1]
        if count > MAX_SEGMENTS_NEAR_AN_END * (first + 4 * _ENDS_PER_QUERY):
            return None
    return np.concatenate(found, axis=1)


def _pieces_near_ends(node: Int64s, end: Int64s, segment: Int64s) -> tuple[Int64s, Flags]:
    """Group the segments near each end by whether they are connected there, and tell which hold the end itself."""
    keys = end * len(node) + node[np.array([segment, segment + 1, end])]
    distinct, local = np.unique(keys.ravel(), return_inverse=True)
    tail, head, own = local.reshape(3, -1)
    piece = components(len(distinct), tail, head)
    return piece[tail], piece[tail] == piece[own]
