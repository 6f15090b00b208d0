"""A map is painted as an image with a pixel for each cell."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from PIL import Image

from waybase.plots.colours import PAPER, WALL
from waybase.plots.drawing.base_layer import BaseLayer, View
from waybase.plots.panel import Panel
from waybase_algorithms.arrays import Costs, Int64s
from waybase_algorithms.graphs.search_graph import SearchGraph

DARKEST_SHADE = 0.7  # of the brightness of the cheapest cell
MAX_PIXELS = 2048  # along a side; a larger map is averaged down before matplotlib turns it into floats


class MapLayer(BaseLayer):
    smallest_side = 32

    def __init__(self, search_graph: SearchGraph) -> None:
        self._search_graph = search_graph
        self.node_positions = search_graph.geometry.cells.astype(float) + 0.5
        self.whole = View(np.zeros(2), np.array(search_graph.cells.shape[::-1], float))
        self._shades = _shades(search_graph.cells.ravel()[search_graph.ids])
        self.is_shaded = bool(self._shades.min() < 1)

    def view_of(self, nodes: Int64s) -> View:
        low, high = super().view_of(nodes)
        return View(np.floor(low), np.minimum(np.ceil(high), self.whole.high))

    def pixels_across(self, view: View, wanted: float) -> float:
        """A whole number for each cell, so that all walls are equally thick."""
        cells = float(view.size[0])
        return math.ceil(wanted / cells) * cells if cells < 1.5 * wanted else wanted

    def paint(self, axes: Axes, view: View, panel: Panel, inches: float) -> None:
        search_graph = self._search_graph
        palette = 255 * to_rgba_array([*(layer.colour for layer in panel.areas), WALL, PAPER])[:, :3]
        pixels = np.tile(palette[-2].astype(np.uint8), (search_graph.cells.size, 1))
        pixels[search_graph.ids] = palette[panel.area_of_each(search_graph.node_count)] * self._shades[:, None]
        (left, top), (right, bottom) = view
        image = Image.fromarray(pixels.reshape(*search_graph.cells.shape, 3)).crop((left, top, right, bottom))
        image.thumbnail((MAX_PIXELS, MAX_PIXELS), Image.Resampling.BOX)
        is_enlarged = image.width <= round(axes.bbox.width)
        axes.imshow(
            image,
            extent=(left, right, bottom, top),
            origin="upper",
            aspect="auto",
            interpolation="nearest" if is_enlarged else "hanning",
        )


def _shades(costs: Costs) -> Costs:
    """Costlier cells are darker. Shades go by rank, so that one very costly cell does not make all the others pale."""
    distinct = np.unique(costs)
    return np.linspace(1, DARKEST_SHADE, len(distinct))[np.searchsorted(distinct, costs)]
