"""Panels side by side in one figure, with their titles and a legend. Lengths are in inches, and sizes in points."""

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from waybase.plots.colours import INK, PAPER, ROUTE, RULE, SHADE
from waybase.plots.drawing.base_layer import BaseLayer, View
from waybase.plots.drawing.text_style import CAPTION, KEY, TITLE, TextStyle
from waybase.plots.panel import Panel

PIXELS_PER_INCH = 150
LONE_SIDE, SHARED_SIDE, NARROWEST_COLUMN = 8.0, 3.4, 3.4
MAX_COLUMNS = 4
MARGIN, GAP, TITLES, LEGEND_ROW, FOOTER = 0.18, 0.18, 0.5, 0.21, 0.24
KEY_WIDTH = 0.44  # of a legend's sample and the spaces round it
MAX_VECTOR_DOTS = 2_000
PIN: dict[str, Any] = {"markerfacecolor": PAPER, "markeredgecolor": INK, "markeredgewidth": 1.7, "linestyle": ""}
PIN_SIZES = {"o": 7.5, "D": 6.3}


class Layout(NamedTuple):
    columns: int
    rows: int
    width: float  # of each picture
    height: float

    @classmethod
    def of(cls, count: int, view: View, side: float | None) -> "Layout":
        across, down = view.size / view.size.max()
        rows = math.ceil(count / (MAX_COLUMNS if down > 0.6 else MAX_COLUMNS // 2))
        columns = math.ceil(count / rows)
        side = side or max(LONE_SIDE / columns, SHARED_SIDE) / (max(across, 0.7) if columns > 1 else 1)
        return cls(columns, rows, side * across, side * down)

    @property
    def column_width(self) -> float:
        return max(self.width, NARROWEST_COLUMN)

    @property
    def inner_width(self) -> float:
        return self.columns * (self.column_width + GAP) - GAP

    def corner(self, index: int) -> tuple[float, float]:
        """Where a panel's titles start, from the top left of the figure."""
        row, column = divmod(index, self.columns)
        return MARGIN + column * (self.column_width + GAP), MARGIN + row * (TITLES + self.height + GAP)


def draw_figure(
    base: BaseLayer, view: View, panels: list[Panel], footer: str = "", side: float | None = None
) -> Figure:
    """`side` is the longer side of each picture, which by default suits their number."""
    layout, keys = Layout.of(len(panels), view, side), _legend_keys(base, panels)
    key_columns = legend_columns(list(keys), layout.inner_width)
    foot = MARGIN + (FOOTER if footer else 0)
    height = MARGIN + layout.rows * (TITLES + layout.height + GAP) - GAP + foot
    height += LEGEND_ROW * math.ceil(len(keys) / key_columns) + (0.1 if keys else 0)
    width = layout.inner_width + 2 * MARGIN
    dpi = min(base.pixels_across(view, layout.width * PIXELS_PER_INCH) / layout.width, 2 * PIXELS_PER_INCH)
    figure = Figure((width, height), dpi, facecolor=PAPER)

    def write(x: float, y: float, text: str, room: float, text_style: TextStyle) -> None:
        text_style = text_style.shrunk(text, room)
        figure.text(x / width, 1 - y / height, text_style.fitted(text, room), **text_style.style)

    for index, panel in enumerate(panels):
        left, top = layout.corner(index)
        write(left, top + 0.16, panel.title, layout.column_width, TITLE)
        write(left, top + 0.38, panel.caption, layout.column_width, CAPTION)
        bottom = height - top - TITLES - layout.height
        axes = figure.add_axes((left / width, bottom / height, layout.width / width, layout.height / height))
        _draw_panel(axes, base, view, panel, layout.width)
    if footer:
        write(MARGIN, height - MARGIN, footer, layout.inner_width, CAPTION._replace(size=8.5))
    if keys:
        add_legend(figure, keys, key_columns, (MARGIN / width, foot / height))
    return figure


def _draw_panel(axes: Axes, base: BaseLayer, view: View, panel: Panel, width: float) -> None:
    base.paint(axes, view, panel, width)
    for nodes, colour, _ in panel.dots:
        size = np.clip(12 * width / math.sqrt(len(nodes) + 1), 0.9, 3.2)
        look = {"markersize": size, "markeredgewidth": 0, "rasterized": len(nodes) > MAX_VECTOR_DOTS}
        axes.plot(*base.node_positions[nodes].T, "o", color=colour, zorder=4, **look)
    route = base.where(panel.route, panel.line).T
    for colour, thickness in ((f"{PAPER}99", 2.4), (ROUTE, 1.5)):
        axes.plot(*route, color=colour, linewidth=thickness, solid_joinstyle="round", solid_capstyle="round", zorder=3)
    for nodes, marker, _, positions in panel.pins:
        axes.plot(
            *base.where(nodes, positions).T, marker=marker, markersize=PIN_SIZES[marker], zorder=5, clip_on=False, **PIN
        )
    axes.set(xlim=(view.low[0], view.high[0]), ylim=(view.high[1], view.low[1]), xticks=[], yticks=[], facecolor=PAPER)
    axes.spines[:].set(color=RULE, linewidth=0.6)


def _legend_keys(base: BaseLayer, panels: list[Panel]) -> dict[str, Artist]:
    keys: dict[str, Artist] = {}
    for panel in panels:
        keys |= {
            pins.label: Line2D([], [], marker=pins.marker, ms=PIN_SIZES[pins.marker], **PIN) for pins in panel.pins
        }
        keys |= {"route": Line2D([], [], color=ROUTE, linewidth=1.8)} if len(panel.route) else {}
        keys |= {area.label: Patch(facecolor=area.colour, linewidth=0) for area in panel.areas}
        keys |= {dots.label: Line2D([], [], marker="o", ms=3.2, color=dots.colour, linestyle="") for dots in panel.dots}
    keys.pop("", None)
    return keys | ({"costlier terrain": Patch(facecolor=SHADE, linewidth=0)} if base.is_shaded else {})


def legend_columns(labels: list[str], width: float) -> int:
    """One row if it fits, else as many columns as do."""
    widths = [KEY.inches(label) + KEY_WIDTH for label in labels]
    return max(1, len(labels) if sum(widths) <= width else int(width / max(widths)))


def add_legend(figure: Figure, keys: dict[str, Artist], columns: int, corner: tuple[float, float]) -> None:
    """Its lower left corner is given in shares of the figure."""
    spacing: dict[str, Any] = {"borderpad": 0, "handlelength": 1.3, "handletextpad": 0.5, "columnspacing": 1.5}
    blanks = [" "] * len(keys)  # the labels go in afterwards, since `legend` would hide one that starts with _
    legend = figure.legend(keys.values(), blanks, loc=corner, ncols=columns, frameon=False, prop=KEY.font, **spacing)
    for text, label in zip(legend.get_texts(), keys, strict=True):
        text.set(text=label, **KEY.style)
