"""GeoPackage, FlatGeobuf and Shapefile, which GDAL reads.

GDAL chooses a driver by a file's content, and some drivers open the further files or URLs that a file names. So it
is shown only a copy in a scratch folder, whose first bytes have been checked.
"""

import re
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from waybase_algorithms.errors import warn
from waybase_algorithms.option_names import option
from waybase_loaders import limits
from waybase_loaders.coordinates.choice import stated_crs
from waybase_loaders.files.compression import read_bytes
from waybase_loaders.files.origin import Origin, quoted
from waybase_loaders.files.text import TextFile
from waybase_loaders.gis.geometries import read_geometries
from waybase_loaders.gis.layers import Layer, take_crs_column
from waybase_loaders.gis.shapefiles import checked_parts, find_shapefiles, is_shapefile
from waybase_loaders.options import ReadOptions
from waybase_loaders.tables.typed import memory_table

_FORMATS = {".gpkg": "a GeoPackage", ".fgb": "FlatGeobuf", ".shp": "a Shapefile"}
_CUT_NAMES = {"reverse_co": "reverse_cost", "travel_tim": "travel_time"}  # a Shapefile keeps ten letters of a name
_CURVE_TYPES = range(8, 13)  # in WKB


def is_geopackage(file: TextFile) -> bool:
    return file.magic.startswith(b"SQLite format 3\0")


def is_flatgeobuf(file: TextFile) -> bool:
    return file.magic.startswith(b"fgb\x03fgb")


def is_ogr_file(file: TextFile) -> bool:
    return is_shapefile(file) or is_geopackage(file) or is_flatgeobuf(file)


def write_ahead_log_of(path: Path) -> Path:
    """While a GIS has a GeoPackage open, the latest saved edits are in this file."""
    return path.resolve().with_name(f"{path.resolve().name}-wal")


class Dataset:
    """The layers of one file. `kinds` gives each one's type of geometry as GDAL names it, or None for a table."""

    def __init__(self, file: TextFile, options: ReadOptions, folder: Path) -> None:
        import pyogrio

        self._file, self._options = file, options
        self._shapefiles = find_shapefiles(file) if is_shapefile(file) else {}
        self.kinds: dict[str, str | None] = {}
        if self._shapefiles:
            self._path = folder / "layer.shp"
            self.kinds = {name: _shape_kind(parts.get(".shx", bytes)()) for name, parts in self._shapefiles.items()}
            return
        if not is_geopackage(file) and not is_flatgeobuf(file):
            raise file.error(None, "it is truncated, damaged or not a GeoPackage, a Shapefile or FlatGeobuf.")
        self._path = folder / ("layers.gpkg" if is_geopackage(file) else "layer.fgb")
        self._path.write_bytes(file.data)
        if (log := write_ahead_log_of(file.path)).is_file():
            write_ahead_log_of(self._path).write_bytes(read_bytes(log))
        with self._asking_gdal(file):
            self.kinds = dict(pyogrio.list_layers(self._path).tolist())

    def choose(self, kind: str, usual_names: tuple[str, ...], wanted: str | None) -> str:
        """The layer that is `wanted`, or else the one with a usual name, or else the only one of this kind."""
        noun, listing = "lines" if kind == "Line" else "points", ", ".join(map(quoted, self.kinds)) or "none"
        if wanted is not None:
            if (name := self.find(wanted)) is None:
                raise self._file.error(None, f"there is no layer {quoted(wanted)}. Its layers are {listing}.")
            return name
        kinds = (kind, "Curve", "Unknown", "Collection") if kind == "Line" else (kind, "Unknown")
        fitting = [name for name, found in self.kinds.items() if found and any(part in found for part in kinds)]
        chosen = [name for name in fitting if name.lower() in usual_names] or fitting
        if len(chosen) == 1 or len(self.kinds) == 1:
            return (chosen or list(self.kinds))[0]
        if not chosen:
            raise self._file.error(None, f"no layer holds {noun}. Its layers are {listing}.")
        raise self._file.error(
            None, f"it has several layers of {noun}: {', '.join(map(quoted, chosen))}. Pick one with {option('layer')}."
        )

    def find(self, *names: str) -> str | None:
        lowered = {name.lower(): name for name in self.kinds} | {name: name for name in self.kinds}
        return next((found for name in names if (found := lowered.get(name) or lowered.get(name.lower()))), None)

    def read(self, name: str) -> Layer:
        origin = Origin(
            f"{self._file.name} layer {quoted(name)}" if len(self.kinds) > 1 else self._file.name, "feature"
        )
        if self._shapefiles:
            for earlier in self._path.parent.iterdir():
                earlier.unlink()
            for ending, data in checked_parts(self._shapefiles[name], origin):
                self._path.with_suffix(ending).write_bytes(data)
        with self._asking_gdal(origin):
            columns, cells, crs = self._read_columns(None if self._shapefiles else name, origin)
        row_numbers = range(1, len(cells) + 1)
        is_undefined = crs is None or '["Undefined ' in crs[:30]  # a GeoPackage's two stand-ins for no system
        table = memory_table(origin, columns, row_numbers)
        stated = take_crs_column(table, self._options) if is_undefined else stated_crs(crs, origin, self._options)
        return Layer(table, row_numbers, read_geometries(cells, origin, row_numbers)[0], stated)

    def _read_columns(self, layer: str | None, origin: Origin) -> tuple[dict[str, Any], Any, Any]:
        import pyogrio.raw

        info = pyogrio.read_info(self._path, layer)
        limits.check_size(origin, None, edges=info["features"])
        own_key = not re.fullmatch(r"(fid(_\d+)?)?", info["fid_column"], re.I)  # such as `id`, from PostGIS
        meta, table = self._read_arrow(origin, layer=layer, return_fids=own_key, datetime_as_string=True)
        if len(table) < info["features"]:
            raise origin.error(None, f"it is truncated, with {len(table):,} of its {info['features']:,} features.")
        columns = {field.name: _with_times(field, table[at]) for at, field in enumerate(table.schema)}
        cells = [None] * len(table)
        if meta["geometry_type"] is not None:
            cells = columns.pop(meta["geometry_name"] or "wkb_geometry").to_pylist()
        if any(cell and _wkb_type(cell) in _CURVE_TYPES for cell in cells):
            cells = pyogrio.raw.read(self._path, layer, columns=[])[2]  # this reader turns arcs into segments
        if self._shapefiles:
            columns = {_CUT_NAMES.get(name.lower(), name): values for name, values in columns.items()}
        return columns, cells, meta["crs"]

    def _read_arrow(self, origin: Origin, **arguments: Any) -> tuple[dict[str, Any], Any]:
        import pyarrow as pa
        import pyogrio

        encoding = self._options.encoding if self._shapefiles else None
        try:
            meta, table = pyogrio.read_arrow(self._path, encoding=encoding, **arguments)
            table.validate(full=True)
        except (pa.ArrowInvalid, UnicodeError):
            if not self._shapefiles or encoding is not None:
                raise
            warn(f"{origin.name} is not UTF-8, and is read as cp1252. Give {option('encoding')} if that is wrong.")
            meta, table = pyogrio.read_arrow(self._path, encoding="cp1252", **arguments)
            table.validate(full=True)
        return meta, table

    @contextmanager
    def _asking_gdal(self, origin: Origin) -> Iterator[None]:
        with origin.read_by_library(_FORMATS[self._path.suffix]), warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="pyogrio")
            yield


@contextmanager
def open_dataset(file: TextFile, options: ReadOptions) -> Iterator[Dataset]:
    with tempfile.TemporaryDirectory() as folder:
        yield Dataset(file, options, Path(folder))


def _with_times(field: Any, values: Any) -> Any:
    """Times are read as text, because GDAL would give them all one zone. They stay text if only some have a zone."""
    import pyarrow as pa

    if (field.metadata or {}).get(b"GDAL:OGR:type") == b"DateTime":
        for zone in (None, "UTC"):
            with suppress(pa.ArrowInvalid):
                return values.cast(pa.timestamp("ms", zone))
    return values


def _shape_kind(index: bytes) -> str:
    """From the header of a .shx file. The types with heights or measures have the same last digit."""
    kinds = {1: "Point", 3: "LineString", 5: "Polygon", 8: "MultiPoint"}
    return kinds.get(int.from_bytes(index[32:33]) % 10, "Unknown")


def _wkb_type(cell: bytes) -> int:
    return int.from_bytes(cell[1:5], "little" if cell[0] else "big") % 1000
