"""Tables of results, with or without a geometry for each row, in the format that a file's name tells."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import IO

import numpy as np

from waybase_algorithms.arrays import Costs, offsets
from waybase_algorithms.errors import InputError
from waybase_algorithms.stored import Ragged
from waybase_loaders.coordinates.systems import WGS84
from waybase_loaders.exports import ogr
from waybase_loaders.exports.destination import Files, choose_format, text, write_files
from waybase_loaders.exports.features import Features, as_csv_with_wkt, as_geojson, as_geoparquet, features_of
from waybase_loaders.exports.values import Columns, as_csv, as_parquet, json_array, plain_values, records
from waybase_loaders.files.companions import uncompressed
from waybase_loaders.options import FilePath

_GIS_ENDINGS = {"geojson": (".geojson",), "gpkg": (".gpkg",), "shp": (".shp",), "fgb": (".fgb",)}
_TABLE_ENDINGS = {"csv": (".csv",), "json": (".json",), "parquet": (".parquet", ".pq"), **_GIS_ENDINGS}
_FEATURE_ENDINGS = {
    **_GIS_ENDINGS,
    "geojson": (".geojson", ".json"),
    "parquet": (".parquet", ".pq", ".geoparquet"),
    "csv": (".csv",),
}


def table_format(path: Path, stated: str | None) -> str:
    return choose_format(path, stated, _TABLE_ENDINGS)


def sidecars_of(path: Path, format: str) -> list[Path]:
    """The other files that writing a table or features to `path` may replace or remove."""
    is_loose_shapefile = format == "shp" and path.suffix.lower() != ".zip"
    return [path.with_suffix(ending) for ending in ogr.SIDECARS] if is_loose_shapefile else []


def features_format(path: Path, stated: str | None) -> str:
    return choose_format(path, stated, _FEATURE_ENDINGS)


def write_table(
    columns: Columns,
    destination: FilePath | IO[bytes],
    format: str | None = None,
    crs: str | None = WGS84,
    check: Callable[[Path], None] | None = None,
) -> list[Path]:
    """Write a table to a file, whose name tells the format, or to a binary stream, as CSV unless told otherwise.

    In a GIS format the columns x and y make points, and x1, y1, x2 and y2 make lines, in the system `crs`.
    """
    path = Path(destination) if isinstance(destination, str | os.PathLike) else Path()
    format = table_format(path, format or (None if path.name else "csv"))
    if format in _GIS_ENDINGS:
        if not path.name and format != "geojson":
            raise InputError(f"The format {format} can be written only to a file. Name one.")
        files = _feature_files(_placed_by_columns(columns), crs, path, format)
    elif format == "json":
        files = {path: text(json_array(records(columns)))}
    else:
        files = {path: as_csv(columns) if format == "csv" else as_parquet(columns)}
    if isinstance(destination, str | os.PathLike):
        return write_files(files, check)
    for content in filter(None, files.values()):
        content(destination)
    return []


def write_features(
    columns: Columns,
    lines: Sequence[Costs | None],
    crs: str | None,
    path: FilePath,
    format: str | None = None,
    check: Callable[[Path], None] | None = None,
) -> list[Path]:
    """Write rows with a line of [point, (x, y)] each, or None, to a GIS file, and return the files written."""
    path = Path(path)
    drawn = [np.empty((0, 2)) if line is None else np.asarray(line, np.float64).reshape(-1, 2) for line in lines]
    drawn = [line[np.isfinite(line).all(axis=1)] for line in drawn]
    drawn = [line.repeat(2, axis=0) if len(line) == 1 else line for line in drawn]  # a LineString has two points
    shapes = Ragged(offsets(np.array([len(line) for line in drawn])), np.concatenate([np.empty((0, 2)), *drawn]))
    return write_files(_feature_files(Features(columns, shapes), crs, path, features_format(path, format)), check)


def _feature_files(features: Features, crs: str | None, path: Path, format: str) -> Files:
    name = uncompressed(path).stem
    match format:
        case "gpkg":
            return {path: ogr.as_geopackage({name: features}, crs, path)}
        case "shp":
            return ogr.zipped_if_asked(ogr.shapefile_files(features, crs, ogr.shapefile_name(path)), path)
        case "fgb":
            return {path: ogr.as_flatgeobuf(features, crs, name)}
        case "parquet":
            return {path: as_geoparquet(features, crs)}
        case "csv":
            return {path: as_csv_with_wkt(features, crs)}
        case _:
            return {path: as_geojson([features], crs)}


def _placed_by_columns(columns: Columns) -> Features:
    axes = next((axes for axes in (("x1", "y1", "x2", "y2"), ("x", "y")) if columns.keys() >= set(axes)), None)
    if axes is None:
        raise InputError("A GIS file needs the columns x and y, or x1, y1, x2 and y2. Write CSV, JSON or Parquet.")
    values = [plain_values(columns[axis]) for axis in axes]
    if any(isinstance(value, str | list | dict) for axis in values for value in axis):
        raise InputError(f"A GIS file needs numbers in {', '.join(axes)}. Write CSV, JSON or Parquet instead.")
    points = np.array(values, np.float64).T.reshape(-1, len(axes) // 2, 2)
    return features_of({name: column for name, column in columns.items() if name not in axes}, points)
