"""GeoPackage, FlatGeobuf and Shapefile. GDAL writes them in a scratch folder, from which they are copied."""

import io
import sqlite3
import tempfile
import warnings
import zipfile
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from waybase_algorithms.errors import InputError
from waybase_loaders.exports.destination import Content, Files, binary, warn_of_losses
from waybase_loaders.exports.features import Features, free_name
from waybase_loaders.exports.values import as_arrow, as_texts
from waybase_loaders.files.companions import uncompressed
from waybase_loaders.files.origin import quoted

_OUR_LAYER = "Written by Waybase"
SIDECARS = (".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn", ".sbx", ".qpj")
_DBF_NAME_BYTES, _DBF_TEXT_BYTES = 10, 254


def as_geopackage(layers: Mapping[str, Features | None], crs: str | None, path: Path) -> Content:
    """Other layers of the GeoPackage at `path` are kept. None empties a layer that would be read with the rest."""
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder, "layers.gpkg")
        earlier = _copy_with_other_layers(path, scratch, set(layers))
        for name, features in layers.items():
            if features is None and name not in earlier:
                continue
            features = features or Features({"id": np.empty(0, np.int64)})
            options = {"FID": free_name("fid", features.columns), "DESCRIPTION": _OUR_LAYER, "OVERWRITE": "YES"}
            options["GEOMETRY_NAME"] = free_name("geom", features.columns)
            _write(features, crs, scratch, "GeoPackage", driver="GPKG", layer=name, layer_options=options)
        return binary(scratch.read_bytes())


def as_flatgeobuf(features: Features, crs: str | None, name: str) -> Content:
    if features.shapes is None or not np.diff(features.shapes.first).all():
        raise InputError("FlatGeobuf needs a geometry for every row, and some have none. Write a GeoPackage instead.")
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder, "layer.fgb")
        options = {"SPATIAL_INDEX": "NO"}  # which would put the rows in another order
        _write(features, crs, scratch, "FlatGeobuf", driver="FlatGeobuf", layer=name, layer_options=options)
        return binary(scratch.read_bytes())


def shapefile_name(path: Path) -> Path:
    """The path of the .shp file itself, which for a zip archive tells its name within."""
    plain = uncompressed(path)
    if path.suffix.lower() == ".zip":
        return plain if plain.suffix.lower() == ".shp" else plain.with_name(f"{plain.name}.shp")
    if path.suffix.lower() != ".shp":
        raise InputError(f"{path}: a Shapefile's name ends in .shp, or in .zip for all of its files in one archive.")
    return path


def shapefile_files(features: Features | None, crs: str | None, path: Path) -> Files:
    """An old index or .prj file would be read with the new shapes, so it is removed. None removes them all."""
    files: dict[Path, Content | None] = {}
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder, "layer.shp")
        if features is not None:
            options = {"ENCODING": "UTF-8", "RESIZE": "YES"}
            _write(_fit_dbf(features), crs, scratch, "a Shapefile", driver="ESRI Shapefile", layer_options=options)
        for ending in (".shp", *SIDECARS):
            written, target = scratch.with_suffix(ending), path if ending == ".shp" else path.with_suffix(ending)
            if written.exists() or target.exists():
                files[target] = binary(written.read_bytes()) if written.exists() else None
    return files


def zipped_if_asked(files: Files, path: Path) -> Files:
    if path.suffix.lower() != ".zip":
        return files
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for member, content in files.items():
            if content is not None:
                with archive.open(member.name, "w", force_zip64=True) as stream:
                    content(stream)
    return {path: binary(packed.getvalue())}


def _copy_with_other_layers(path: Path, scratch: Path, names: set[str]) -> set[str]:
    """Start from the existing file if it has layers besides these, and return the names of all that it has."""
    if not path.is_file():
        return set()
    if any(path.resolve().with_name(path.resolve().name + log).exists() for log in ("-wal", "-journal")):
        raise InputError(f"{path} is open in another program, such as a GIS. Close it there, or name another file.")
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)) as database:
            found = dict(database.execute("SELECT lower(table_name), description FROM gpkg_contents"))
    except sqlite3.Error:
        return set()  # it is no GeoPackage, and the user named it
    lowered = {name.lower() for name in names}
    if found.keys() <= lowered:
        return set()
    for name in sorted(found.keys() & lowered):
        if found[name] != _OUR_LAYER:
            raise InputError(f"{path} has a layer {quoted(name)} that Waybase did not write. Name another file.")
    scratch.write_bytes(path.read_bytes())
    return set(found)


def _write(features: Features, crs: str | None, scratch: Path, format: str, **options: Any) -> None:
    import pyarrow as pa
    import pyogrio

    table, names = as_arrow(features.marked_if_planar(crs).with_wkb()), list[str]()
    for name in table.column_names:  # these formats ignore letter case
        names.append(free_name(name, names))
    renamed = [
        f"{quoted(old)} is named {quoted(new)}"
        for old, new in zip(table.column_names, names, strict=True)
        if old != new
    ]
    fields = table.columns if features.shapes is None else table.columns[:-1]
    table = pa.table([*map(_as_field, fields), *table.columns[len(fields) :]], names)
    if features.shapes is not None:
        options |= {"geometry_name": names[-1], "geometry_type": features.kind, "crs": crs}
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            pyogrio.write_arrow(table, scratch, **options)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, pyogrio.errors.CRSError) as error:
        raise InputError(f"This cannot be written as {format}: {quoted(str(error), 200)}. Try GeoParquet.") from None
    reported = [quoted(str(warning.message), 200) for warning in caught if warning.category is RuntimeWarning]
    warn_of_losses(format, [*renamed, *(f"GDAL reports {message}" for message in reported[:1])])


def _as_field(column: Any) -> Any:
    """A column in a type that all three formats have."""
    import pyarrow as pa

    kind, types = column.type, pa.types
    if types.is_decimal(kind) or types.is_float16(kind):
        return column.cast(pa.float64())
    usual = (types.is_signed_integer, types.is_floating, types.is_boolean, types.is_string, types.is_date32)
    if any(test(kind) for test in usual) or kind in (pa.uint8(), pa.uint16(), pa.uint32()):
        return column
    if types.is_timestamp(kind):  # GDAL would drop a zone that is named, such as Europe/Berlin
        return column.cast(pa.timestamp(kind.unit, kind.tz and "UTC"))
    return pa.array(as_texts(column), pa.string())


def _fit_dbf(features: Features) -> Features:
    """A .dbf table spells numbers in a fixed width, so those that do not fit are kept as text, as are times."""
    import pyarrow as pa

    table, columns, losses = as_arrow(features.columns), dict[str, Any](), []
    for name, column in zip(table.column_names, table.columns, strict=True):
        column = pa.array(as_texts(column), pa.string()) if pa.types.is_timestamp(column.type) else _as_field(column)
        if pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
            size = np.abs(np.asarray(column, np.float64))
            if ((size >= 1e15) | ((size > 0) & (size < 1e-6))).any():
                column = pa.array(as_texts(column), pa.string())
        elif pa.types.is_string(column.type):
            cells = column.to_pylist()
            short = [cell and cell.encode()[:_DBF_TEXT_BYTES].decode(errors="ignore") for cell in cells]
            if short != cells:
                column = pa.array(short, pa.string())
                losses.append(f"text in {quoted(name)} is cut to {_DBF_TEXT_BYTES} bytes")
        short_name = free_name(name, columns, _DBF_NAME_BYTES)
        if short_name != name and name != "reverse_cost":  # the reader knows that one by its first ten letters
            losses.append(f"{quoted(name)} is named {quoted(short_name)}")
        columns[short_name] = column
    warn_of_losses("a Shapefile", losses)
    return features._replace(columns=columns)
