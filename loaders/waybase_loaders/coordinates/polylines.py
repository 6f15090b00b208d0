"""Many lines in one `Ragged` of [point, (x, y)]. An edge that is straight has no points of its own."""

import numpy as np

from waybase_algorithms.arrays import Costs, Flags, Int64s, offsets, ranges
from waybase_algorithms.graphs.model import EdgeList
from waybase_algorithms.stored import Ragged


def line_of_points(lines: Ragged) -> Int64s:
    return np.repeat(np.arange(len(lines.first) - 1), np.diff(lines.first))


def runs(points: Costs, starts: Int64s, counts: Int64s) -> Ragged:
    """A line for each run of `counts` points from `starts`."""
    return Ragged(offsets(counts), points[ranges(starts, starts + counts)])


def oriented(lines: Ragged, backward: Flags) -> Ragged:
    """The same lines, reversed where they are `backward`."""
    line, point = line_of_points(lines), np.arange(lines.first[-1])
    opposite = lines.first[line] + lines.first[line + 1] - 1 - point
    return Ragged(lines.first, lines.values[np.where(backward[line], opposite, point)])


def concatenate(lines: Ragged, owner: Int64s, count: int) -> Ragged:
    """One line for each of `count` owners, from its lines in order. A point that two of them share is kept once."""
    line = line_of_points(lines)
    points, owners = lines.values, owner[line]
    kept = np.ones(len(line), bool)
    kept[1:] = (line[1:] == line[:-1]) | (owners[1:] != owners[:-1]) | (points[1:] != points[:-1]).any(axis=1)
    return Ragged(offsets(np.bincount(owners[kept], minlength=count)), points[kept])


def ends_of_lines(lines: Ragged) -> Costs:
    """[line, (first, last), (x, y)]; NaN for a line with no points."""
    ends = np.full((len(lines.first) - 1, 2, 2), np.nan)
    drawn = np.diff(lines.first) > 0
    ends[drawn, 0], ends[drawn, 1] = lines.values[lines.first[:-1][drawn]], lines.values[lines.first[1:][drawn] - 1]
    return ends


def node_points(graph: EdgeList) -> Costs:
    if graph.x is None or graph.y is None:
        return np.full((len(graph.node_ids), 2), np.nan)
    return np.column_stack([graph.x, graph.y])


def ends_of_edges(graph: EdgeList) -> Costs:
    """[edge, (source, target), (x, y)]; NaN for a node with no position."""
    return node_points(graph)[np.searchsorted(graph.node_ids, np.column_stack([graph.source, graph.target]))]


def edge_lines(graph: EdgeList) -> Ragged:
    """Each edge's shape, or else the straight line between its ends; no points if an end has no position."""
    ends = ends_of_edges(graph)
    starts, counts = 2 * np.arange(len(ends)), np.where(np.isfinite(ends).all(axis=(1, 2)), 2, 0)
    points = ends.reshape(-1, 2)
    if graph.shapes is not None:
        own = np.diff(graph.shapes.first)
        starts, counts = np.where(own, len(points) + graph.shapes.first[:-1], starts), np.where(own, own, counts)
        points = np.concatenate([points, graph.shapes.values])
    return runs(points, starts, counts)


def shapes_of(graph: EdgeList, lines: Ragged) -> Ragged | None:
    """The edges' lines as `EdgeList.shapes` keeps them: without those that the nodes' positions already give."""
    counts = np.diff(lines.first)
    counts[(counts == 2) & (ends_of_lines(lines) == ends_of_edges(graph)).all(axis=(1, 2))] = 0
    return runs(lines.values, lines.first[:-1], counts) if counts.any() else None
