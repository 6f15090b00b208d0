"""Colours that stay apart for colour-blind readers."""

from matplotlib import colormaps, colors

PAPER, INK, FAINT_INK, RULE = "#ffffff", "#1f2933", "#5f6b7a", "#dde2e8"
WALL, ROAD, BARE_ROAD, FLYOVER = "#828d9a", "#cbd0d7", "#66727f", "#e9ecf0"
SHADE = "#cccccc"
FROM_START, FROM_GOAL, ROUTE = "#80bfec", "#f6c866", "#b3202c"
STRONGER = {FROM_START: "#1673b8", FROM_GOAL: "#d98a00"}  # for a dot, which is too small to show a tint

# From Paul Tol's "light" scheme, for areas that only need to differ from their neighbours.
PATCHES = ("#77aadd", "#eedd88", "#44bb99", "#ee8866", "#99ddff", "#ffaabb", "#bbcc33")
# From Okabe and Ito's, for the lines of a chart.
LINES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999")


def paler(colour: str) -> str:
    return colors.to_hex([0.65 * channel + 0.35 for channel in colors.to_rgb(colour)])  # type: ignore[arg-type]


def ramp(count: int) -> list[str]:
    """Colours for ordered bands, from dark to light."""
    return [colors.to_hex(colormaps["YlGnBu"](0.88 - 0.64 * band / max(count - 1, 1))) for band in range(count)]
