"""Rows that have a line or a point each, and their forms as GeoJSON, GeoParquet and CSV with WKT."""

import json
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import pairwise, repeat
from typing import Any, Literal, NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, offsets
from waybase_algorithms.stored import Ragged
from waybase_loaders.coordinates.degrees import look_like_degrees
from waybase_loaders.coordinates.systems import NO_SYSTEM, WGS84
from waybase_loaders.exports.destination import Content, text
from waybase_loaders.exports.values import Columns, as_csv, as_parquet, json_array, records
from waybase_loaders.gis.geometries import as_shapely, as_wkt
from waybase_loaders.gis.layers import crs_cells

GEOMETRY = "geometry"


class Features(NamedTuple):
    columns: Columns
    shapes: Ragged | None = None  # [point, (x, y)], with no points for a row that has no geometry; None for a table
    kind: Literal["LineString", "Point"] = "LineString"

    def marked_if_planar(self, crs: str | None) -> "Features":
        """For formats that cannot tell "no system" from "not stated", where a reader would guess at degrees."""
        if crs is not None or self.shapes is None or not look_like_degrees(*self.shapes.values.T):
            return self
        return self._replace(columns={**self.columns, **crs_cells(NO_SYSTEM, len(self.shapes.first) - 1)})

    def with_wkb(self) -> Columns:
        import pyarrow as pa
        import shapely

        if self.shapes is None:
            return self.columns
        cells = pa.array(shapely.to_wkb(as_shapely(self.shapes)), pa.binary())
        return {**self.columns, free_name(GEOMETRY, self.columns): cells}


def features_of(columns: Columns, points: Costs) -> Features:
    """From [row, point, (x, y)], with one point a row or two. A row with a NaN has no geometry."""
    placed = np.isfinite(points).all(axis=(1, 2))
    shapes = Ragged(offsets(placed * points.shape[1]), points[placed].reshape(-1, 2))
    return Features(columns, shapes, "Point" if points.shape[1] == 1 else "LineString")


def free_name(name: str, taken: Collection[str], longest: int | None = None) -> str:
    """The name within `longest` bytes, numbered if it is taken in any letter case."""
    lowered = {other.lower() for other in taken}

    def ending_in(suffix: str) -> str:
        return name.encode()[: longest and longest - len(suffix)].decode(errors="ignore") + suffix

    candidates = (ending_in(f"_{number}" if number else "") for number in range(len(taken) + 2))
    return next(candidate for candidate in candidates if candidate and candidate.lower() not in lowered)


def as_geojson(layers: Sequence[Features], crs: str | None) -> Content:
    """GeoJSON's first edition let `crs` name another system, which GDAL still reads. A null one says there is none."""
    name = crs if crs is None or "[" in crs else "urn:ogc:def:crs:" + crs.replace(":", "::")
    member = json.dumps(name and {"type": "name", "properties": {"name": name}})

    def pieces() -> Iterator[str]:
        yield '{"type": "FeatureCollection", ' + ("" if crs == WGS84 else f'"crs": {member}, ') + '"features": '
        yield from json_array(feature for layer in layers for feature in _json_features(layer))
        yield "}\n"

    return text(pieces())


def as_geoparquet(features: Features, crs: str | None) -> Content:
    columns = features.with_wkb()
    described: dict[str, Any] = {"encoding": "WKB", "geometry_types": [features.kind]}
    if crs != WGS84:  # which is what a missing `crs` means
        from pyproj import CRS

        described["crs"] = crs and CRS(crs).to_json_dict()
    name = list(columns)[-1]
    geo = {"version": "1.1.0", "primary_column": name, "columns": {name: described}}
    return as_parquet(columns, None if features.shapes is None else {"geo": json.dumps(geo)})


def as_csv_with_wkt(features: Features, crs: str | None) -> Content:
    """A CSV file cannot state a system, so any but WGS 84 is named in a column."""
    if features.shapes is None:
        return as_csv(features.columns)
    cells, features = as_wkt(features.shapes), features.marked_if_planar(crs)
    return as_csv({**features.columns, **crs_column(crs, len(cells)), free_name(GEOMETRY, features.columns): cells})


def crs_column(crs: str | None, count: int) -> Columns:
    return crs_cells(None if crs == WGS84 else crs, count)


def _json_features(layer: Features) -> Iterator[dict[str, Any]]:
    assert layer.shapes is not None
    rows: Iterable[dict[str, Any]] = records(layer.columns) if layer.columns else repeat({})
    for (start, end), properties in zip(pairwise(layer.shapes.first.tolist()), rows, strict=False):
        points = layer.shapes.values[start:end].tolist()
        geometry = (
            {"type": layer.kind, "coordinates": points[0] if layer.kind == "Point" else points} if points else None
        )
        yield {"type": "Feature", "geometry": geometry, "properties": properties}
