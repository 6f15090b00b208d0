"""A figure as the bytes of a file. Its colours are few, so a palette stores it in a third of the bytes or less."""

import base64
import io
import re

from matplotlib.figure import Figure
from PIL import Image

from waybase.plots.colours import PAPER

_EMBEDDED_IMAGE = re.compile(rb'(?<=<image xlink:href="data:image/png;base64,)[^"]+')


def as_png(figure: Figure) -> bytes:
    drawn = _opened(_saved(figure, "png")).convert("RGB")
    return _packed(drawn.quantize(method=Image.Quantize.MAXCOVERAGE))


def as_svg(figure: Figure) -> bytes:
    def repack(embedded: re.Match[bytes]) -> bytes:
        layer = _opened(base64.b64decode(embedded[0]))
        return base64.b64encode(_packed(layer.quantize(method=Image.Quantize.FASTOCTREE)))  # this one keeps opacity

    return _EMBEDDED_IMAGE.sub(repack, _saved(figure, "svg"))


def _saved(figure: Figure, format: str) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format=format, dpi=figure.dpi, facecolor=PAPER)
    return content.getvalue()


def _opened(png: bytes) -> Image.Image:
    return Image.open(io.BytesIO(png))


def _packed(image: Image.Image) -> bytes:
    content = io.BytesIO()
    image.save(content, "png")
    return content.getvalue()
