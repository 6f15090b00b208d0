"""A file with one place a row: a table, a GIS layer of points, or a bare list of nodes."""

from dataclasses import replace

from waybase_algorithms.errors import InputError
from waybase_algorithms.option_names import option
from waybase_loaders.assembly.nodes import NODE_KEY
from waybase_loaders.assembly.points import AXES
from waybase_loaders.coordinates.systems import NO_SYSTEM
from waybase_loaders.files.text import TextFile
from waybase_loaders.gis.geometry_columns import GEOMETRY_NAMES
from waybase_loaders.gis.layers import table_crs
from waybase_loaders.gis.point_files import open_point_file, with_point_columns
from waybase_loaders.options import FilePath, ReadOptions
from waybase_loaders.places.positions import Axes, axis_pairs, find_axes, read_places, warn_of_skipped_positions
from waybase_loaders.results import Place
from waybase_loaders.tables.formats.delimited import DelimitedTable
from waybase_loaders.tables.opening import open_table
from waybase_loaders.tables.table import Roles, Table

_NODE = {"the node": (*NODE_KEY["the node"], "source", "target")}


def read_nodes(
    path: FilePath,
    encoding: str | None = None,
    decimal: str | None = None,
    *,
    id_column: str | None = None,
    x_column: str | None = None,
    y_column: str | None = None,
    crs: str | None = None,
    layer: str | None = None,
) -> list[Place]:
    """Read a file of places for `matrix`, `reach` or `routes`: a table, a GIS file of points, or one node a line.

    A row's position is used, unless its id names the node that lies there. `id_column` alone has the ids used.
    `crs` is the system of the positions, which is by default the file's, EPSG:4326 for lon and lat, or the graph's.
    """
    if (x_column is None) != (y_column is None):
        raise InputError(f"Give {option('x_column')} and {option('y_column')} together.")
    by_name = id_column is not None and id_column.lower() != "none"
    name_role: Roles = {"the node": [str(id_column)]} if by_name else {}
    axis_roles: Roles = {} if x_column is None else {"x": [x_column], "y": [str(y_column)]}
    file, advice = TextFile(path, encoding), _advice()
    options = ReadOptions(crs=crs, layer=layer, encoding=encoding)
    table = open_point_file(file, options)
    if table is None:
        table = _open(file, {**name_role, **axis_roles})
        if not (name_role or axis_roles or table.has(AXES)):
            table = with_point_columns(table, options)
    if axis_roles:
        axes: Axes | None = Axes(*table.require(axis_roles, advice))
    else:
        axes, crs = None if by_name else find_axes(table, advice), crs or _stated_crs(table, options)
    name = table.require(name_role, advice)[0] if by_name else None if id_column else table.find(_NODE["the node"])
    if name is None and axes is None:
        raise table.error(f"no column for the node or its position among {table.listing()}. {advice}")
    places = read_places(table, name, axes, crs, decimal)
    if not places:
        raise table.error("there are no nodes.")
    if axes is None and not by_name:
        warn_of_skipped_positions(table, [name], advice)
    return places if id_column else _with_labels(places, table, name)


def places_in_table(table: Table, axes: Axes) -> list[Place]:
    """As `read_nodes` reads a table of positions with no options."""
    name = table.find(_NODE["the node"])
    return _with_labels(read_places(table, name, axes, _stated_crs(table, ReadOptions()), None), table, name)


def _stated_crs(table: Table, options: ReadOptions) -> str | None:
    return stated if (stated := table_crs(table, options)) != NO_SYSTEM else None


def _with_labels(places: list[Place], table: Table, name: int | None) -> list[Place]:
    label = table.find(["label", "name"])
    if label is None or label == name or (texts := table.values([label]).get(label)) is None:
        return places
    labels = (None if text is None else str(text) for text in texts.to_pylist())
    return [replace(place, label=text) for place, text in zip(places, labels, strict=True)]


def _advice() -> str:
    return f"Name the columns with {option('x_column')} and {option('y_column')}, or with {option('id_column')}."


def _open(file: TextFile, stated: Roles) -> Table:
    if stated:
        return open_table(file, stated)
    for roles in (AXES, _NODE):
        table = open_table(file, roles)
        # In a bare list, a word such as "name" is a header only at the top.
        if table.has(roles) and (len(table.names) > 1 or not table.is_text or table.header == file.first_line()[0]):
            return table
    if not table.is_text or axis_pairs(table) or table.has({"": GEOMETRY_NAMES}):
        return table
    return DelimitedTable(file, ["node"], "\t", first_row=1)
