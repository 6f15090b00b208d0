"""The JSON of Overpass and of OpenStreetMap's own API, rewritten as the XML that they give for the same request."""

import re
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any
from xml.sax.saxutils import escape, quoteattr

from waybase_loaders.files.origin import Origin
from waybase_loaders.files.syntax.json_text import is_json, read_json
from waybase_loaders.files.text import TextFile

_CONTROL_CHARACTERS = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")  # which JSON allows and XML does not


def recognises(file: TextFile) -> bool:
    start = file.text[:20_000]
    marks = r'"elements"\s*:\s*\[', r'"osm3s"|"type"\s*:\s*"(node|way|relation)"'
    return is_json(file) and all(re.search(mark, start) for mark in marks)


def as_xml(file: TextFile) -> bytes:
    file.require_known_encoding()
    document = read_json(file)
    elements = document.get("elements") if isinstance(document, dict) else None
    if not isinstance(elements, list):
        raise file.error(None, 'OpenStreetMap data in JSON has a list named "elements", and this file has none.')
    parts = ['<osm version="0.6">', f"<remark>{escape(str(document.get('remark', '')))}</remark>"]
    for number, element in enumerate(elements, 1):
        try:
            parts.append("".join(_element_xml(element)))
        except (KeyError, TypeError, AttributeError, ValueError):
            raise Origin(file.name, "element").error(
                number,
                "it is not as Overpass writes one, with the type node, way or relation, whole numbers for ids, "
                "and numbers for lat and lon. Download the file again.",
            ) from None
    return _CONTROL_CHARACTERS.sub(" ", "".join([*parts, "</osm>"])).encode(errors="replace")


def _element_xml(element: dict[str, Any]) -> Iterator[str]:
    kind = element["type"]
    if kind in ("area", "count"):  # Overpass derives these, and they are no part of the map
        return
    if kind not in ("node", "way", "relation"):
        raise ValueError(kind)
    visible = "" if element.get("visible", True) else ' visible="false"'
    yield f'<{kind} id="{element["id"]:d}" version="{element.get("version", 0):d}"{visible}{_position(element)}>'
    if kind == "way":
        for node, point in zip_longest(element.get("nodes", ()), element.get("geometry", ())):
            yield f"<nd{_position(point)}/>" if node is None else f'<nd ref="{node:d}"{_position(point)}/>'
    for member in element.get("members", ()):
        yield f'<member type={quoteattr(member["type"])} ref="{member["ref"]:d}" role={quoteattr(member["role"])}/>'
    for key, value in element.get("tags", {}).items():
        if value is not None:
            yield f"<tag k={quoteattr(key)} v={quoteattr(str(value))}/>"
    yield f"</{kind}>"


def _position(point: dict[str, Any] | None) -> str:
    """A query that clips shapes to a box gives null for a point outside it."""
    return f' lon="{point["lon"]:.7f}" lat="{point["lat"]:.7f}"' if point and "lon" in point else ""
