"""PBF, XML and JSON files, each prepared so that osmium can read it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from waybase_loaders.files.origin import quoted
from waybase_loaders.files.syntax.json_text import is_json
from waybase_loaders.files.syntax.xml_text import has_root, utf8_document
from waybase_loaders.files.text import TextFile
from waybase_loaders.formats.osm.files import json_elements

_ID = rb"""\sid\s*=\s*["'](-?[0-9]{1,18})["']"""
_ATTRIBUTES = rb"""(?:\s+[\w:]+\s*=\s*(?:"[^"]*"|'[^']*'))*?"""
_IDS = [re.compile(b"<" + kind + _ATTRIBUTES + _ID) for kind in (b"node", b"way", b"relation")]
_DELETE = rb"""\saction\s*=\s*["']delete["']"""
_DELETED_IN_EDITOR = re.compile(rb"<(node|way|relation)(?=" + _ATTRIBUTES + _DELETE + b")" + _ATTRIBUTES + _ID)
_HIDDEN = re.compile(rb"""visible\s*=\s*["']false""")
_POSITION_ON_WAY = re.compile(rb"<nd\s[^>]*lat\s*=")
_POSITION_WITHOUT_ID = re.compile(rb"<nd\s(?![^>]*ref\s*=)[^>]*lat\s*=")
# Overpass adds the shapes of a relation's members and the centres of objects. osmium refuses both.
_OVERPASS_EXTRAS = re.compile(rb"(<member\s[^<>]*[^/]>)(?:\s*<nd\b[^<>]*>)+|<center\s[^<>]*/>")
_FAILED_QUERY = re.compile(rb"<remark>\s*(runtime error[^<]*)")


@dataclass(frozen=True)
class Document:
    """A file's content in a form that osmium reads, and what is unusual about it."""

    content: bytes
    format: str  # osmium's name for it
    description: str
    repeats: bool = False  # an object may appear several times, or be marked as deleted
    positions_on_ways: bool = False
    is_change: bool = False
    deleted: Mapping[str, set[int]] = field(default_factory=dict)  # JOSM's marks, which osmium does not report

    def objects(self, kinds: Any) -> Any:
        import osmium

        return osmium.FileProcessor(osmium.io.FileBuffer(self.content, self.format), kinds)


def recognises(file: TextFile) -> bool:
    return _is_pbf(file) or has_root(file, "osm") or has_root(file, "osmChange") or json_elements.recognises(file)


def open_document(file: TextFile) -> Document:
    if _is_pbf(file):
        return _open_pbf(file)
    if is_json(file):
        return _open_xml(file, json_elements.as_xml(file), "JSON")
    return _open_xml(file, utf8_document(file), "XML")


def _is_pbf(file: TextFile) -> bool:
    return b"OSMHeader" in file.magic[:20]


def _open_pbf(file: TextFile) -> Document:
    import osmium

    header = osmium.FileProcessor(osmium.io.FileBuffer(file.data, "pbf")).header
    features = [header.get(f"pbf_optional_feature_{number}") for number in range(8)]
    return Document(file.data, "pbf", "PBF", header.has_multiple_object_versions, "LocationsOnWays" in features)


def _open_xml(file: TextFile, content: bytes, description: str) -> Document:
    if failure := _FAILED_QUERY.search(content):
        remark = quoted(failure[1].decode().strip(), longest=160)
        raise file.error(None, f"Overpass did not finish, so the data is partial: {remark}. Query a smaller area.")
    if b"<action " in content and re.search(rb"<action\s+type\s*=", content):
        raise file.error(None, "this is an augmented diff, which lists changes and not a map. Load an extract.")
    if b"</member>" in content or b"<center" in content:
        content = _OVERPASS_EXTRAS.sub(lambda extra: (extra[1] or b"") + b"\n" * extra[0].count(b"\n"), content)
    positions_on_ways = _POSITION_ON_WAY.search(content) is not None
    if positions_on_ways and _POSITION_WITHOUT_ID.search(content):
        raise file.error(
            None, "the ways have positions but no node ids to join them by. End the Overpass query with `out geom;`."
        )
    deleted: dict[str, set[int]] = {}
    for kind, id in _DELETED_IN_EDITOR.findall(content) if b"delete" in content else ():
        deleted.setdefault(kind[:1].decode(), set()).add(int(id))
    is_change = description == "XML" and has_root(file, "osmChange")
    repeats = is_change or bool(deleted) or _HIDDEN.search(content) is not None or _has_repeated_ids(content)
    return Document(content, "osc" if is_change else "osm", description, repeats, positions_on_ways, is_change, deleted)


def _has_repeated_ids(content: bytes) -> bool:
    """XML has no mark for a history file, and Overpass repeats the objects that several statements print."""
    sorted_ids = (np.sort(np.fromiter(map(int, pattern.findall(content)), np.int64)) for pattern in _IDS)
    return any((ids[1:] == ids[:-1]).any() for ids in sorted_ids)
