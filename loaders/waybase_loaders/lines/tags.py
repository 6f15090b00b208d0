"""What the attributes of drawn lines say of their directions and their levels, beyond a direction column."""

import numpy as np

from waybase_algorithms.arrays import Flags
from waybase_algorithms.stored import Ragged
from waybase_loaders.gis.layers import Layer
from waybase_loaders.tables.column import arrow
from waybase_loaders.tables.table import Table

_PACKED_TAGS = ("other_tags", "all_tags", "tags")  # as GDAL and osm2pgsql keep the tags with no column
_LEVEL_PAIRS = (("f_zlev", "t_zlev"), ("f_elev", "t_elev"), ("from_zlev", "to_zlev"), ("f_zlevel", "t_zlevel"))


def tagged(table: Table, key: str, *words: str) -> Flags:
    """The rows whose OpenStreetMap tag has one of these values, in a column of its own or in an hstore or a dict."""
    found = np.zeros(table.row_count, bool)
    for position, name in enumerate(table.names):
        if name == key:
            found |= table.read([position])[position].coded(dict.fromkeys(words, 1), 0) == 1
        elif name in _PACKED_TAGS and (values := table.values([position]).get(position)) is not None:
            pattern = f"""["']{key}["'] *(=>|:) *["']({"|".join(words)})["']"""
            found |= np.asarray(arrow("match_substring_regex", values.cast("string"), pattern).fill_null(False))
    return found


def with_levels(layer: Layer) -> tuple[Ragged, dict[str, str]]:
    """The lines, with the levels of their ends as heights if columns give them; and that in words.

    Street files for ArcGIS cut their lines at every crossing, and tell a bridge from a junction only by such columns.
    """
    table, parts, feature = layer.table, layer.geometries.parts, layer.geometries.feature
    roles = next((roles for pair in _LEVEL_PAIRS if table.has(roles := {name: [name] for name in pair})), None)
    if roles is None or not len(parts.values):
        return parts, {}
    positions = table.require(roles, "")
    columns = [table.read(positions)[position] for position in positions]
    if not all(code.removeprefix("-").isdecimal() for column in columns for code in column.codes() - {""}):
        return parts, {}
    vertices = parts.values.copy()
    vertices[:, 2] = np.nan
    filled = np.flatnonzero(np.diff(parts.first))
    rows = feature[filled]
    first, last = filled[np.diff(rows, prepend=-1) != 0], filled[np.diff(rows, append=-1) != 0]
    for column, part, vertex in zip(
        columns, (first, last), (parts.first[first], parts.first[last + 1] - 1), strict=True
    ):
        vertices[vertex, 2] = column.numbers(".", "Correct it.")[feature[part]]
    return Ragged(parts.first, vertices), {"heights": f"the levels in {columns[0].name} and {columns[1].name}"}
