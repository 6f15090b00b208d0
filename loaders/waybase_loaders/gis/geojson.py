"""The features of a GeoJSON document, sorted into a layer of lines and a layer of points."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from waybase_algorithms.arrays import Costs, offsets
from waybase_algorithms.stored import Ragged
from waybase_loaders.coordinates.choice import stated_crs
from waybase_loaders.coordinates.systems import NO_SYSTEM, WGS84
from waybase_loaders.files.origin import Origin
from waybase_loaders.files.syntax.json_text import is_json, read_json
from waybase_loaders.files.text import TextFile
from waybase_loaders.gis.geometries import ABSENT, LINE, POINT, Geometries, checked
from waybase_loaders.gis.layers import Layer
from waybase_loaders.options import ReadOptions
from waybase_loaders.tables.typed import gather, memory_table

_NOT_NUMBERS = "its coordinates are not pairs of finite numbers."


@dataclass
class _Features:
    kind: int
    properties: list[dict[str, Any]] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    parts: list[Costs] = field(default_factory=list)
    feature: list[int] = field(default_factory=list)

    def add(self, properties: dict[str, Any], parts: list[Costs], number: int) -> None:
        self.parts += parts
        self.feature += [len(self.numbers)] * len(parts)
        self.properties.append(properties)
        self.numbers.append(number)

    def layer(self, origin: Origin, crs: str | None) -> Layer:
        kinds = np.full(len(self.numbers), ABSENT)
        kinds[self.feature] = self.kind
        counts = np.array([len(part) for part in self.parts], np.int64)
        parts = Ragged(offsets(counts), np.concatenate([np.empty((0, 3)), *self.parts]))
        geometries = checked(Geometries(kinds, parts, np.array(self.feature, np.int64)), origin, self.numbers)
        return Layer(memory_table(origin, gather(self.properties), self.numbers), self.numbers, geometries, crs, WGS84)


def is_geojson(file: TextFile) -> bool:
    return is_json(file) and '"Feature' in file.text


def read_geojson(file: TextFile, options: ReadOptions, *, all_points: bool = False) -> tuple[Layer, Layer, int]:
    """The lines, the points, and how many features are neither.

    A feature with no geometry may still be a node or an edge. With `all_points`, it counts as a point.
    """
    document, origin = read_json(file), Origin(file.name, "feature")
    features = document.get("features", [document]) if isinstance(document, dict) else None
    if not isinstance(features, list):
        raise origin.error(None, "expected a FeatureCollection.")
    lines, points, others = _Features(LINE), _Features(POINT), 0
    for number, feature in enumerate(features, 1):
        if not isinstance(feature, dict):
            raise origin.error(number, "it is not an object. Expected a Feature.")
        properties = feature.get("properties") or {}
        geometry = feature.get("geometry", feature) or {}
        if not isinstance(properties, dict) or not isinstance(geometry, dict):
            raise origin.error(number, "its properties and its geometry must be objects.")
        if "id" in feature:
            properties.setdefault("id", feature["id"])
        line_parts, point_parts = _parts(geometry, "linestring"), _parts(geometry, "point")
        if line_parts:
            lines.add(properties, [_vertices(part, origin, number) for part in line_parts if part != []], number)
        elif len(point_parts) == 1:
            points.add(properties, [_vertices(point_parts, origin, number)] if point_parts != [[]] else [], number)
        elif not geometry:
            is_node = all_points or ("id" in properties and properties.keys() <= {"id", "label"})
            (points if is_node else lines).add(properties, [], number)
        else:
            others += 1
    crs = _read_crs(document, origin, options)
    return lines.layer(origin, crs), points.layer(origin, crs), others


def _parts(geometry: dict[str, Any], kind: str) -> list[Any]:
    """The coordinates of each part of this kind, in a geometry or in a collection of geometries."""
    members = geometry.get("geometries")
    parts: list[Any] = []
    for member in members if isinstance(members, list) else [geometry]:
        stated = str(member.get("type")).lower() if isinstance(member, dict) else ""
        if stated in (kind, f"multi{kind}"):
            coordinates = member.get("coordinates")
            parts += coordinates if stated != kind and isinstance(coordinates, list) and coordinates else [coordinates]
    return parts


def _vertices(coordinates: Any, origin: Origin, number: int) -> Costs:
    try:
        vertices = np.array([(x, y, rest[0] if rest else None) for x, y, *rest in coordinates], np.float64)
    except (TypeError, ValueError, OverflowError):
        raise origin.error(number, _NOT_NUMBERS) from None
    if vertices.shape[1:] != (3,):
        raise origin.error(number, _NOT_NUMBERS)
    return vertices


def _read_crs(document: dict[str, Any], origin: Origin, options: ReadOptions) -> str | None:
    """GeoJSON is in WGS 84, except that its first edition let `crs` name another system, or be null for none."""
    if "crs" not in document:
        return None
    crs = document["crs"]
    if isinstance(crs, dict) and isinstance(stated := crs.get("properties"), dict):
        crs = next((stated[key] for key in ("name", "code", "urn", "href") if key in stated), crs)
    return NO_SYSTEM if crs is None else stated_crs(crs, origin, options)
