"""Text in a picture. It is drawn as it stands, never as mathtext or TeX, in the font that comes with matplotlib."""

from bisect import bisect_right
from typing import Any, NamedTuple

from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.textpath import text_to_path

from waybase.plots.colours import FAINT_INK, INK

FAMILY = "DejaVu Sans"
POINTS_PER_INCH = 72


class TextStyle(NamedTuple):
    size: float  # in points
    colour: str = INK
    weight: str = "normal"

    @property
    def font(self) -> FontProperties:
        return FontProperties(family=[FAMILY], weight=self.weight, size=self.size)

    @property
    def style(self) -> dict[str, Any]:
        """The keywords for a piece of text."""
        return {"fontproperties": self.font, "color": self.colour, "parse_math": False, "usetex": False}

    def inches(self, text: str) -> float:
        return text_to_path.get_text_width_height_descent(self.spelled(text), self.font, False)[0] / POINTS_PER_INCH

    def spelled(self, text: str) -> str:
        """Spell out the characters that the font lacks."""
        font = get_font(findfont(self.font))
        return "".join(c if c.isprintable() and font.get_char_index(ord(c)) else ascii(c)[1:-1] for c in text)

    def shrunk(self, text: str, width: float) -> "TextStyle":
        """Up to a third smaller, if the text needs that to fit in `width` inches."""
        return self._replace(size=self.size * max(2 / 3, min(1, 0.99 * width / self.inches(text))))

    def fitted(self, text: str, width: float) -> str:
        """The text, cut short if it is wider than `width` inches."""
        if self.inches(text) > width:
            kept = bisect_right(range(1, len(text)), width, key=lambda count: self.inches(f"{text[:count]}…"))
            text = f"{text[:kept]}…"
        return self.spelled(text)


TITLE, CAPTION, KEY, SMALL = TextStyle(12.5, weight="bold"), TextStyle(9.5, FAINT_INK), TextStyle(9.5), TextStyle(8)
