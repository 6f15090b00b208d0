"""Layers from tables: a column of WKT or WKB, GeoParquet, GeoArrow and GeoDataFrames."""

import json
import re
from contextlib import suppress
from typing import Any

from waybase_algorithms.errors import InputError
from waybase_loaders.coordinates.choice import stated_crs
from waybase_loaders.coordinates.systems import NO_SYSTEM, WGS84, parse_crs
from waybase_loaders.files.origin import Origin
from waybase_loaders.gis.geometries import read_geometries
from waybase_loaders.gis.layers import Layer, take_crs_column
from waybase_loaders.options import ReadOptions
from waybase_loaders.tables.formats.parquet import ParquetTable
from waybase_loaders.tables.table import Table, column_key
from waybase_loaders.tables.typed import MemoryTable, memory_table

GEOMETRY_NAMES = (
    "geometry",
    "geom",
    "the_geom",
    "wkt",
    "wkb_geometry",
    "geom_way",
    "shape",
    "line",
    "linestring",
    "way",
)
_GEOMETRY_WORD = re.compile(r"geom|geog|wk[tb]")
_BODY = r"\s*Z?M?\s*(\(|EMPTY)"  # so that the words "curved" and "Point Loma" are no geometries
_SPELLS = {
    "line": re.compile(
        rf"\s*((SRID=\d+;)?((MULTI)?(LINESTRING|CURVE)|COMPOUNDCURVE){_BODY}|(\\x)?0[01][0-9A-F]{{48,}}$)", re.I
    ),
    "point": re.compile(rf"\s*((SRID=\d+;)?(MULTI)?POINT{_BODY}|(\\x)?0[01][0-9A-F]{{40,}}$)", re.I),
}
_CELLS_LOOKED_AT = 1000


def layer_of_table(table: Table, options: ReadOptions, kind: str = "line") -> Layer | None:
    """The table as a layer, if a column holds geometries of this kind. That column's name is then blanked."""
    described = _geoparquet_columns(table) if isinstance(table, ParquetTable) else {}
    usual = set(map(column_key, GEOMETRY_NAMES))
    keys = {at: column_key(name) for at, name in enumerate(table.names)}
    candidates = [table.names.index(name) for name in described]
    candidates += [at for at, key in keys.items() if key in usual or _GEOMETRY_WORD.search(key)]
    for position in dict.fromkeys(candidates):
        name = table.names[position]
        cells = _cells(table, position, described.get(name, {}))
        if name not in described and not _spells(cells, kind):
            continue
        row_numbers = range(1, len(cells) + 1) if isinstance(table, ParquetTable) else _row_numbers(table, position)
        geometries, srid = read_geometries(cells, table.origin, row_numbers)
        if not geometries.has(kind):
            continue
        if name in described and "crs" in described[name]:
            crs: str | None = stated_crs(described[name]["crs"] or NO_SYSTEM, table.origin, options)
        else:
            crs = take_crs_column(table, options) or (
                None if srid is None else _crs_of_srid(srid, table.origin, options)
            )
        for unused in (name, *described.get(name, {}).get("covered_by", ())):
            table.names[table.names.index(unused)] = ""
        if isinstance(table, ParquetTable):  # which finds its columns by name
            values = table.values([at for at, other in enumerate(table.names) if other])
            table = memory_table(table.origin, {table.names[at]: column for at, column in values.items()}, row_numbers)
        return Layer(table, row_numbers, geometries, crs, WGS84 if name in described else None)
    return None


def geometry_names_in(text: str) -> list[str]:
    """The names that a column of lines may have in a text that begins like this, if it holds any lines."""
    if not re.search(r"LINESTRING|\b0[01][0-9A-F]{48}", text, re.I):
        return []
    return [*GEOMETRY_NAMES, *(word for word in re.findall(r"\w+", text) if _GEOMETRY_WORD.search(word.lower()))]


def is_geodataframe(obj: Any) -> bool:
    return any(kind.__module__.partition(".")[0] == "geopandas" for kind in type(obj).__mro__)


def layer_of_frame(frame: Any, origin: Origin, options: ReadOptions) -> Layer:
    """A GeoDataFrame or a GeoSeries. A named index counts as columns, since OSMnx keeps an edge's ends there."""
    frame = frame if hasattr(frame, "columns") else frame.to_frame("geometry")
    if (active := frame.active_geometry_name) not in frame.columns:
        raise origin.error(None, "it has no active geometry column. Choose one with set_geometry().")
    columns = {name: frame.index.get_level_values(name) for name in frame.index.names if name is not None}
    columns |= {name: values for name, values in frame.items() if values.dtype.name != "geometry"}
    row_numbers = range(1, len(frame) + 1)
    geometries = read_geometries(frame[active].array, origin, row_numbers)[0]
    crs = None if frame.crs is None else stated_crs(frame.crs, origin, options)
    return Layer(memory_table(origin, columns, row_numbers), row_numbers, geometries, crs)


def _row_numbers(table: Table, position: int) -> Any:
    return table.row_numbers if isinstance(table, MemoryTable) else table.read([position])[position].row_numbers


def _cells(table: Table, position: int, described: dict[str, Any]) -> Any:
    if isinstance(table, MemoryTable):
        values = table.columns[position]
    elif isinstance(table, ParquetTable):
        with table.origin.read_by_library("GeoParquet"):
            if (values := table.column(position)) is None:
                return []
            if (encoding := str(described.get("encoding", "wkb")).lower()) != "wkb":
                return [cell and _native_as_wkt(cell, encoding) for cell in values.to_pylist()]
    else:
        values = table.read([position])[position]
    return values.to_pylist() if hasattr(values, "to_pylist") else list(values)


def _spells(cells: list[Any], kind: str) -> bool:
    def is_geometry(cell: Any) -> bool:
        text = cell.hex() if isinstance(cell, bytes | memoryview) else cell
        return _SPELLS[kind].match(text) is not None if isinstance(text, str) else hasattr(cell, "geom_type")

    return any(map(is_geometry, cells[:: max(1, len(cells) // _CELLS_LOOKED_AT)]))


def _geoparquet_columns(table: ParquetTable) -> dict[str, dict[str, Any]]:
    """What the file says of its geometry columns, the primary one first."""
    found: dict[str, dict[str, Any]] = {}
    with table.origin.read_by_library("GeoParquet"):
        if text := (table.parts[0].schema_arrow.metadata or {}).get(b"geo"):
            geo = json.loads(text)
            for name in dict.fromkeys([geo["primary_column"], *geo["columns"]]):
                box = geo["columns"][name].get("covering", {}).get("bbox", {}).get("xmin", [])[:1]
                found[name] = {**geo["columns"][name], "covered_by": [part for part in box if part in table.names]}
        for column in table.parts[0].schema:  # Parquet's own type for geometries
            logical = json.loads(column.logical_type.to_json())
            if logical["Type"] in ("Geometry", "Geography"):
                found.setdefault(column.path, {"crs": logical["crs"]} if logical.get("crs") else {})
    return {name: described for name, described in found.items() if name in table.names}


def _native_as_wkt(cell: Any, encoding: str) -> str:
    """GeoArrow keeps a geometry as nested lists of {x, y}."""

    def spelled(value: Any) -> str:
        return " ".join(map(repr, value.values())) if isinstance(value, dict) else f"({', '.join(map(spelled, value))})"

    return f"{encoding} {spelled([cell] if isinstance(cell, dict) else cell)}"


def _crs_of_srid(srid: int, origin: Origin, options: ReadOptions) -> str:
    """PostGIS numbers both EPSG's systems and Esri's by their own codes."""
    with suppress(InputError):
        return parse_crs(f"{'ESRI' if 37000 <= srid < 200000 else 'EPSG'}:{srid}")
    return stated_crs(f"SRID={srid}", origin, options)
