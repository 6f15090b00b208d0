"""The column of lines in a PostGIS table, which arrives as hexadecimal EWKB."""

import struct
from typing import Any

import psycopg
from psycopg import sql

_LINE_TYPES = (2, 5, 8, 9, 11)  # in WKB: lines and curves, single or multiple
_HAS_SRID = 0x20000000


def geometry_types(connection: psycopg.Connection[Any]) -> dict[int, str]:
    """PostGIS's types, and the schema that it is installed in."""
    types = "SELECT oid, typnamespace::regnamespace::text FROM pg_type WHERE typname IN ('geometry', 'geography')"
    return dict(connection.execute(types).fetchall())


def with_one_line_column(
    connection: psycopg.Connection[Any], columns: dict[str, list[Any]], schemas: dict[str, str]
) -> dict[str, list[Any]]:
    """Of the geometry columns, which are the keys of `schemas`, keep the first that holds lines, as `geometry`."""
    others = {name: values for name, values in columns.items() if name not in schemas}
    for name, schema in schemas.items():
        headers = map(_header, filter(None, columns[name]))
        if (srid := next((srid for kind, srid in headers if kind in _LINE_TYPES), None)) is not None:
            system = _own_system(connection, schema, srid) if srid and "crs" not in others else None
            stated = {} if system is None else {"crs": [system] + [None] * (len(columns[name]) - 1)}
            return {"geometry" if "geometry" not in others else "postgis_geometry": columns[name], **stated, **others}
    return others


def _header(cell: str) -> tuple[int, int]:
    """A geometry's type, and its SRID or 0."""
    start = bytes.fromhex(cell[:18]).ljust(9, b"\0")
    flags, srid = struct.unpack("<II" if start[0] else ">II", start[1:])
    return flags & 0xFF, srid if flags & _HAS_SRID else 0


def _own_system(connection: psycopg.Connection[Any], schema: str, srid: int) -> str | None:
    """The definition of an SRID that is no authority's code."""
    query = sql.SQL(
        "SELECT coalesce(nullif(srtext, ''), proj4text) FROM {}.spatial_ref_sys "
        "WHERE srid = %s AND (upper(auth_name) IN ('EPSG', 'ESRI') AND auth_srid = srid) IS NOT TRUE"
    ).format(sql.SQL(schema))  # the server has quoted it
    return next((system for (system,) in connection.execute(query, [srid])), None)
