"""A network is painted as lines that follow its edges' shapes. Each half of an edge takes the colour of its end."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.path import Path

from waybase.plots.colours import BARE_ROAD, FLYOVER, PAPER, ROAD
from waybase.plots.drawing.base_layer import BaseLayer, View
from waybase.plots.drawing.text_style import POINTS_PER_INCH, SMALL
from waybase.plots.panel import Panel
from waybase.snapshots.nodes import named_nodes
from waybase.snapshots.snapshot import Snapshot
from waybase_algorithms.arrays import Costs, Int64s
from waybase_algorithms.errors import NotApplicable
from waybase_algorithms.graphs.edge_table import CLOSED
from waybase_algorithms.option_names import option

MAX_LAID_OUT = 2_000  # nodes; the layout takes quadratic time
MAX_VECTOR_LINES = 5_000  # an SVG holds more than this as an image
LINES_PER_PATH = 2_000  # the renderer sorts all the pixels of a path at once
MAX_NODES_MARKED, MAX_NODES_NAMED = 300, 60
BORDER = 0.03  # this and the next are shares of the graph's longer side
FLYOVER_LENGTH = 0.06  # an unusually long edge, such as a ferry, stays faint so that it hides nothing


class RoadLayer(BaseLayer):
    def __init__(self, snapshot: Snapshot) -> None:
        self._nodes, count = snapshot.nodes, snapshot.search_graph.node_count
        self._project, ends, segments = _projection(snapshot), *_segments(snapshot)
        node_positions = _laid_out(snapshot, ends) if self._project is None else self._project(snapshot.nodes.positions)
        segments = node_positions[ends] if self._project is None else self._project(segments)
        every_point = np.concatenate([node_positions, segments.reshape(-1, 2)])
        self._origin = np.nanmin(every_point, axis=0)
        self._scale = np.nanmax(every_point - self._origin) or 1
        self.node_positions, segments, every_point = (
            self._scaled(points) for points in (node_positions, segments, every_point)
        )
        border = 3 * BORDER if count <= MAX_NODES_NAMED else BORDER
        self.whole = View(np.full(2, -border), np.nanmax(every_point, axis=0) + border)
        lengths = np.hypot(*(segments[:, 0] - segments[:, 1]).T)
        usual = float(np.median(lengths[lengths > 0])) if (lengths > 0).any() else math.inf
        is_flyover = lengths > max(FLYOVER_LENGTH, 6 * usual)
        self._ends, self._segments, self._flyovers = ends[~is_flyover], segments[~is_flyover], segments[is_flyover]
        self.smallest_side = 20 * usual

    def _scaled(self, points: Costs) -> Costs:
        return (points - self._origin) / self._scale

    def where(self, nodes: Int64s, positions: Costs | None) -> Costs:
        if positions is None or self._project is None:
            return self.node_positions[nodes]
        return self._scaled(self._project(positions))

    def paint(self, axes: Axes, view: View, panel: Panel, inches: float) -> None:
        area = panel.area_of_each(len(self.node_positions))
        lines, line_area = self._lines_in(view, area)
        spacing = inches * POINTS_PER_INCH * _spacing(lines, view)
        colours = [*(layer.colour for layer in panel.areas), ROAD if panel.areas or panel.pins else BARE_ROAD]
        thin, thick = np.clip(0.15 * spacing, 0.14, 1.2), np.clip(0.36 * spacing, 0.35, 2.4)
        as_image = len(lines) + len(self._flyovers) > MAX_VECTOR_LINES
        _draw_lines(axes, self._flyovers, FLYOVER, 0.7 * thin, as_image)
        for index in range(-1, len(panel.areas)):
            _draw_lines(axes, lines[line_area == index], colours[index], thin if index < 0 else thick, as_image)
        shown = np.flatnonzero(((self.node_positions >= view.low) & (self.node_positions <= view.high)).all(axis=1))
        if len(shown) <= MAX_NODES_MARKED:
            x, y = self.node_positions[shown].T
            axes.scatter(x, y, s=22, c=[colours[index] for index in area[shown]], lw=0, zorder=2)
        if len(self.node_positions) <= MAX_NODES_NAMED:
            self._name_nodes(axes, shown)

    def _lines_in(self, view: View, area: Int64s) -> tuple[Costs, Int64s]:
        """The lines that may cross the view, as [line, end, (x, y)], and the area of each."""
        one, other = self._segments[:, 0], self._segments[:, 1]
        seen = ((np.maximum(one, other) >= view.low) & (np.minimum(one, other) <= view.high)).all(axis=1)
        one, other, (one_area, other_area) = one[seen], other[seen], area[self._ends[seen]].T
        halved = one_area != other_area
        middle = np.where(halved[:, None], (one + other) / 2, other)
        lines = np.concatenate([np.stack([one, middle], axis=1), np.stack([middle[halved], other[halved]], axis=1)])
        return lines, np.append(one_area, other_area[halved])

    def _name_nodes(self, axes: Axes, numbers: Int64s) -> None:
        look: dict[str, Any] = SMALL.style | {"bbox": {"facecolor": PAPER, "alpha": 0.7, "linewidth": 0, "pad": 0.5}}
        for number, node in zip(numbers, self._nodes.describe(named_nodes(numbers)), strict=True):
            name = SMALL.fitted(node.label or str(node.id), width=1.2)
            axes.annotate(
                name,
                tuple(self.node_positions[number]),
                (0, 7),
                textcoords="offset points",
                ha="center",
                zorder=6,
                **look,
            )


def _spacing(lines: Costs, view: View) -> float:
    """The usual gap between lines, as a share of the view's width. Long ones that cross leave less."""
    area, length = view.size.prod(), np.hypot(*(lines[:, 1] - lines[:, 0]).T).sum()
    return area / max(math.sqrt(area * max(len(lines), 1)), length / 2) / view.size[0]


def _draw_lines(axes: Axes, lines: Costs, colour: str, width: float, as_image: bool) -> None:
    """Many lines make one path: an object for each would take matplotlib twenty times as long."""
    codes = np.tile([Path.MOVETO, Path.LINETO], LINES_PER_PATH)
    batches = (lines[start : start + LINES_PER_PATH].reshape(-1, 2) for start in range(0, len(lines), LINES_PER_PATH))
    paths = [Path(points, codes[: len(points)]) for points in batches]
    collection = PathCollection(paths, facecolors="none", edgecolors=colour, linewidths=width, zorder=1)
    collection.set(capstyle="round" if width > 1 else "butt", snap=False, rasterized=as_image)
    axes.add_collection(collection, autolim=False)


def _segments(snapshot: Snapshot) -> tuple[Int64s, Costs]:
    """The straight pieces of the open edges, as [piece, end, (x, y)], and the node whose colour each end takes.

    Straight edges between the same two nodes are drawn once.
    """
    edges, count = snapshot.search_graph.edges, snapshot.search_graph.node_count
    open_edges = np.flatnonzero((edges.arcs != CLOSED).any(axis=1))
    first, points = snapshot.spatial.lines.lines(open_edges)
    sizes, ends = np.diff(first), edges.ends[open_edges].astype(np.int64)
    pair = np.where(sizes == 2, ends.min(axis=1) * count + ends.max(axis=1), -1 - np.arange(len(sizes)))
    is_drawn = np.zeros(len(sizes), bool)
    is_drawn[np.unique(pair, return_index=True)[1]] = True
    is_drawn &= (sizes > 2) | (ends[:, 0] != ends[:, 1])
    edge = np.repeat(np.arange(len(sizes)), sizes)
    along = np.arange(len(points)) - first[edge]
    nearer_end = ends[edge, (2 * along >= sizes[edge]).astype(np.int64)]
    starts = np.flatnonzero(is_drawn[edge] & (along < sizes[edge] - 1))
    pieces = np.column_stack([starts, starts + 1])
    return nearer_end[pieces], points[pieces]


def _projection(snapshot: Snapshot) -> Callable[[Any], Costs] | None:
    """From the graph's coordinates to a plane where north is up, and a metre is as long across as it is down.

    Degrees are projected about the graph's own centre, which keeps one that straddles the 180th meridian whole.
    """
    node_positions = snapshot.nodes.positions
    if node_positions is None or not np.isfinite(node_positions).all(axis=1).any():
        return None
    if not snapshot.search_graph.geographic:
        return lambda points: points * [1, -1]
    centre = np.angle(np.nanmean(np.exp(1j * np.radians(node_positions[:, 0]))), deg=True)
    x_scale = np.cos(np.radians((np.nanmin(node_positions[:, 1]) + np.nanmax(node_positions[:, 1])) / 2))
    return lambda points: np.stack([((points[..., 0] - centre + 180) % 360 - 180) * x_scale, -points[..., 1]], axis=-1)


def _laid_out(snapshot: Snapshot, ends: Int64s) -> Costs:
    count = snapshot.search_graph.node_count
    if count > MAX_LAID_OUT:
        raise NotApplicable(
            f"The graph {snapshot.graph.name!r} has no coordinates, and its {count:,} nodes are more than the "
            f"{MAX_LAID_OUT:,} that can be laid out without. Load it again with {option('coords')}."
        )
    import igraph

    return np.array(igraph.Graph(count, ends.tolist()).simplify().layout_kamada_kawai(maxiter=20 * count).coords)
