"""Coordinates in columns: their usual names, and the system that they are in."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs
from waybase_algorithms.errors import warn
from waybase_algorithms.graphs.model import MAX_COST, EdgeList
from waybase_algorithms.option_names import option
from waybase_loaders.coordinates.choice import System, advice_for_projected, choose_system, stated_crs
from waybase_loaders.coordinates.degrees import fit_degrees
from waybase_loaders.coordinates.systems import NO_SYSTEM, WGS84, is_geographic, parse_crs
from waybase_loaders.files.syntax import dimacs_lines
from waybase_loaders.files.text import TextFile
from waybase_loaders.gis.layers import table_crs
from waybase_loaders.options import ReadOptions
from waybase_loaders.tables.column import Column
from waybase_loaders.tables.table import Table, column_key

AXES = {
    "x": ("lon", "lng", "long", "longitude", "x", "x_coord", "easting"),
    "y": ("lat", "latitude", "y", "y_coord", "northing"),
}
_STARTS = ("{}1", "source_{}", "from_{}", "start_{}", "origin_{}", "src_{}", "{}_source", "{}_from", "{}_start", "s{}")
_ENDS = (
    *("{}2", "target_{}", "to_{}", "end_{}", "goal_{}", "destination_{}", "dest_{}", "dst_{}"),
    *("{}_target", "{}_to", "{}_end", "t{}", "g{}"),
)
# The columns that place both ends of an edge or a query.
END_POINTS = {
    f"the {end}'s {axis}": [pattern.format(name) for name in names for pattern in patterns]
    for end, patterns in (("source", _STARTS), ("target", _ENDS))
    for axis, names in AXES.items()
}


class Points(NamedTuple):
    x: Costs  # NaN where there is no position
    y: Costs
    system: System
    meaning: str

    def place(self, graph: EdgeList, x: Costs, y: Costs) -> EdgeList:
        """The graph with these positions for its nodes, in the system of the points."""
        return replace(graph, x=x, y=y, geographic=self.system.geographic, crs=self.system.crs)


def read_points(table: Table, columns: list[Column], options: ReadOptions) -> Points:
    """The points of one or more pairs of columns, end to end."""
    decimal = table.decimal_mark(columns, options.decimal)
    axes = [column.numbers(decimal, "Correct it, or leave both coordinates empty.") for column in columns]
    x, y = np.concatenate(axes[0::2]), np.concatenate(axes[1::2])
    name, stated = column_key(columns[0].name), table_crs(table, options)
    usual = WGS84 if "lon" in name or "lng" in name else NO_SYSTEM if "easting" in name else None
    if usual == WGS84 and not (stated and stated != NO_SYSTEM and is_geographic(stated)):
        stated = None  # OSMnx leaves lon and lat beside the x and y of a graph that it has projected
    system = choose_system(x, y, table.origin, options, stated, usual)
    for position, (column, values) in enumerate(zip(columns, axes, strict=True)):
        limit = (180, 90)[position % 2] if system.geographic else MAX_COST
        if (outside := np.abs(values) > limit).any():
            fault = f"is outside ±{limit} degrees. Swap the columns; or {advice_for_projected()}."
            raise column.error(int(outside.argmax()), fault if system.geographic else "is too large. Correct it.")
        if (half := np.isnan(values) & ~np.isnan(axes[position ^ 1])).any():
            raise column.error(int(half.argmax()), "is missing. Give both coordinates, or neither.")
    return Points(x, y, system, system.describe(f" in {', '.join(column.name for column in columns)}"))


def choose_axes(table: Table, options: ReadOptions, advice: str) -> list[int]:
    """The columns of x and y. Where a table has both pairs, a projected system is about x and y, not lon and lat."""
    projected = {axis: [name for name in names if name[0] != "l"] for axis, names in AXES.items()}
    crs = table_crs(table, options) if options.crs is None else parse_crs(options.crs)
    is_projected = crs not in (None, NO_SYSTEM) and not is_geographic(crs)
    return table.require(projected if is_projected and table.has(projected) else AXES, advice)


def dimacs_points(file: TextFile, values: Costs, options: ReadOptions) -> Points:
    """The positions in a .co file, whose whole numbers are millionths of a degree unless something says otherwise."""
    (x, y), (longitude, latitude) = values.T, values.T / dimacs_lines.MICRODEGREES
    comment = re.search(rf"^{dimacs_lines.CRS_COMMENT} (.*)", file.text[:10_000], re.M)
    stated = NO_SYSTEM if file.text.startswith(dimacs_lines.PLANAR_COMMENT) else None
    stated = stated_crs(comment[1], file, options) if comment else stated
    are_millionths = not (values % 1).any() and fit_degrees(longitude, latitude)
    system = choose_system(x, y, file, options, stated, WGS84 if are_millionths else NO_SYSTEM)
    if not system.geographic:
        return Points(x, y, system, system.describe())
    if are_millionths:
        is_guess = stated is None and options.crs is None
        if is_guess and len(x) and (values >= 0).all() and longitude.max() < 1 and latitude.max() < 10:
            warn(  # where a drawing's small numbers and UTM's metres end up
                f"{file.name}: read as millionths of a degree, these positions lie in or beside the Gulf of Guinea. "
                f"Give {option('crs', WGS84)} if that is right; {advice_for_projected()}."
            )
        note = f" ({option('planar', True)} or {option('crs')} if they are not)" if is_guess else ""
        return Points(longitude, latitude, system, system.describe(" in millionths of a degree") + note)
    if not fit_degrees(x, y):
        raise file.error(None, f"its positions are neither degrees nor millionths of one; {advice_for_projected()}.")
    return Points(x, y, system, system.describe())
