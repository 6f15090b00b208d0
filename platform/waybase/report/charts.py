"""How the work of each method grows with the cost of the path."""

import math
from collections.abc import Callable

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from waybase.plots.colours import FAINT_INK, LINES, PAPER, RULE
from waybase.plots.drawing.encoding import as_svg
from waybase.plots.drawing.figure import KEY_WIDTH, LEGEND_ROW, add_legend, legend_columns
from waybase.plots.drawing.text_style import CAPTION, KEY, TITLE
from waybase.report.findings import Comparison
from waybase.report.markup import Html, image, note, tag
from waybase.text import formatting

MARKERS = "os^DvPX*"
WIDTH, PLOT_HEIGHT, ABOVE, BELOW, LEFT, RIGHT = 4.6, 2.3, 0.42, 0.6, 0.72, 0.2  # inches
MEASURES: list[tuple[str, str, Callable[[float], str]]] = [
    ("Mean time", "mean_seconds", formatting.duration),
    ("Mean nodes expanded", "mean_expanded", lambda value: formatting.count(value) if value >= 1 else f"{value:g}"),
]


def length_charts(comparison: Comparison) -> list[Html]:
    if all(len(bands) < 2 for bands in comparison.bands.values()):
        return []
    charts = (
        image(as_svg(_chart(comparison, title, column, spell)), "image/svg+xml", f"{title} by the cost of the path")
        for title, column, spell in MEASURES
    )
    left_out = len(comparison.methods[len(LINES) :])
    return [
        tag("h3", "By the cost of the path"),
        note(
            "Each point stands for a tenth of the paths. The scale is logarithmic, so it cannot show a zero.",
            f" The charts leave out {formatting.counted(left_out, 'slower method')}." if left_out else None,
        ),
        tag("div", *charts, class_="charts"),
    ]


def _chart(comparison: Comparison, title: str, column: str, spell: Callable[[float], str]) -> Figure:
    methods = comparison.foremost(len(LINES))[::-1]
    labels = [KEY.fitted(row.method, WIDTH - KEY_WIDTH) for row in methods]
    key_columns = legend_columns(labels, WIDTH)
    below = BELOW + LEGEND_ROW * math.ceil(len(methods) / key_columns)
    height = ABOVE + PLOT_HEIGHT + below
    figure = Figure((WIDTH, height), facecolor=PAPER)
    figure.text(0.02, 1 - 0.24 / height, title, **TITLE._replace(size=10.5).style)
    axes = figure.add_axes((LEFT / WIDTH, below / height, 1 - (LEFT + RIGHT) / WIDTH, PLOT_HEIGHT / height))
    keys: dict[str, Artist] = {}
    for row, label, colour, marker in zip(methods, labels, LINES, MARKERS, strict=False):
        bands = comparison.bands[row.run]
        costs, values = [(b.min_cost + b.max_cost) / 2 for b in bands], [getattr(b, column) or math.nan for b in bands]
        [keys[label]] = axes.plot(costs, values, color=colour, marker=marker, markersize=4, linewidth=1.4)
    values = [value for row in methods for band in comparison.bands[row.run] if (value := getattr(band, column))]
    _draw_scales(axes, min(values, default=1), max(values, default=1), spell)
    add_legend(figure, keys, key_columns, (0.02, 0.06 / height))
    return figure


def _draw_scales(axes: Axes, least: float, most: float, spell: Callable[[float], str]) -> None:
    axes.set_ylim(10 ** math.floor(math.log10(least)), 10 ** (math.floor(math.log10(most)) + 1))
    axes.set(yscale="log", facecolor=PAPER)
    axes.xaxis.set(major_locator=MaxNLocator(4), major_formatter=FuncFormatter(lambda cost, _: f"{cost:,.8g}"))
    axes.yaxis.set(major_locator=LogLocator(numticks=9), minor_locator=NullLocator())
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: spell(value)))
    axes.set_xlabel("cost of the path", **CAPTION.style)
    axes.tick_params(length=0, pad=5, labelsize=CAPTION.size, labelcolor=FAINT_INK)
    axes.grid(axis="y", color=RULE, linewidth=0.7)
    axes.spines[:].set_visible(False)
