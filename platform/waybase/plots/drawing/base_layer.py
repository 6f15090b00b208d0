"""What pictures of maps and of networks share: nodes have positions, and a view is a window on them."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from waybase.plots.panel import Panel
from waybase_algorithms.arrays import Costs, Int64s

MARGIN = 0.12  # round the nodes in focus, as a share of their longer side
CLOSE_UP = 0.5  # a view that would hold more of the graph's area than this shows all of it
NARROWEST = 0.65  # a close-up's shorter side, as a share of its longer one


class View(NamedTuple):
    """Two corners, each as (x, y). The y axis points down, as on a map."""

    low: Costs
    high: Costs

    @property
    def size(self) -> Costs:
        return self.high - self.low


class BaseLayer(ABC):
    node_positions: Costs  # [node, (x, y)], NaN for a node that has no position
    whole: View
    smallest_side: float  # of a view
    is_shaded = False  # costlier cells are darker

    @abstractmethod
    def paint(self, axes: Axes, view: View, panel: Panel, inches: float) -> None:
        """Draw the graph with the panel's areas on it, this many inches wide."""

    def where(self, nodes: Int64s, positions: Costs | None) -> Costs:
        """Where to draw something that lies at these nodes, or more exactly at these positions in the graph."""
        return self.node_positions[nodes]

    def pixels_across(self, view: View, wanted: float) -> float:
        """The width at which it is sharpest."""
        return wanted

    def view_of(self, nodes: Int64s) -> View:
        """A window round these nodes, within the graph."""
        node_positions = self.node_positions[nodes]
        node_positions = node_positions[np.isfinite(node_positions).all(axis=1)]
        if not len(node_positions):
            return self.whole
        low, high = node_positions.min(axis=0), node_positions.max(axis=0)
        size = high - low + 2 * MARGIN * (high - low).max()
        size = np.minimum(np.maximum(size, max(NARROWEST * size.max(), self.smallest_side)), self.whole.size)
        if size.prod() > CLOSE_UP * self.whole.size.prod():
            return self.whole
        corner = np.clip((low + high - size) / 2, self.whole.low, self.whole.high - size)
        return View(corner, corner + size)
