"""A graph from a layer of lines, whatever format the layer came from.

Lines whose columns name their source and target are the rows of an edge table. Any others join where they meet.
"""

from dataclasses import replace

import numpy as np

from waybase_algorithms.errors import InputError, warn
from waybase_algorithms.option_names import option
from waybase_loaders.assembly.columns.ends import find_ends
from waybase_loaders.assembly.edges import graph_from_table
from waybase_loaders.coordinates.choice import System, advice_for_projected, choose_system
from waybase_loaders.coordinates.polylines import line_of_points
from waybase_loaders.files.origin import quoted
from waybase_loaders.gis.geometry_columns import layer_of_table
from waybase_loaders.gis.layers import Layer
from waybase_loaders.lines.drawn import graph_from_drawn_lines
from waybase_loaders.lines.named import graph_from_named_lines
from waybase_loaders.options import ReadOptions
from waybase_loaders.results import Loaded
from waybase_loaders.tables.table import Table


def graph_from_layer(
    layer: Layer,
    options: ReadOptions,
    nodes: Table | None = None,
    *,
    every_vertex: bool = False,
    is_table: bool = False,
) -> Loaded:
    """With `every_vertex`, each vertex is a node; else only the lines' ends and the vertices that they share are.

    A layer that `is_table` is read as it would be without its lines: a row that names its ends runs one way.
    """
    layer = replace(layer, geometries=layer.geometries.lines())
    system = _system_of(layer, options)
    if options.join is not None and (options.source_column or options.target_column):
        raise InputError(f"{option('join')} joins lines by where they lie, so no columns can name their ends too.")
    is_named = options.join is None and (is_table or names_ends(layer.table, options, described=not every_vertex))
    loaded = graph_from_named_lines(layer, system, options, nodes, is_table=is_table) if is_named else None
    return loaded or graph_from_drawn_lines(layer, system, options, every_vertex=every_vertex)


def graph_from_any_table(table: Table, options: ReadOptions, nodes: Table | None = None) -> Loaded:
    """An edge table, which may have a column of lines beside the edges' ends, or in place of them."""
    try:
        layer = layer_of_table(table, options)
    except InputError as error:
        if options.join is not None or not names_ends(table, options):
            raise
        warn(f"{error} The edges are loaded without their shapes.")
        layer = None
    if layer is not None:
        return graph_from_layer(layer, options, nodes, is_table=names_ends(table, options))
    if options.join is not None:
        raise table.error(f"{option('join')} joins lines, and there is no column of WKT among {table.listing()}.")
    return graph_from_table(table, options, nodes)


def with_skipped(loaded: Loaded, note: str | None) -> Loaded:
    notes = "; ".join(filter(None, [loaded.understood.get("skipped"), note]))
    return replace(loaded, understood={**loaded.understood, "skipped": notes}) if notes else loaded


def names_ends(table: Table, options: ReadOptions, *, described: bool = True) -> bool:
    """In OpenStreetMap's tags `source` credits a survey and `destination` is a signpost, and few lines have both.

    A table that has been prepared for pgRouting has an empty `source` and `target` until its topology is built.
    """
    if options.source_column or options.target_column:
        return True
    if (found := find_ends(table, options, described=described)) is None:
        return False
    ends = table.read(found).values()
    if table.row_count and not any(column.matches(".") for column in ends):
        return False
    return any(column.name == "target" for column in ends) or all(column.find("") is None for column in ends)


def _system_of(layer: Layer, options: ReadOptions) -> System:
    origin, parts = layer.table.origin, layer.geometries.parts
    x, y = parts.values[:, 0], parts.values[:, 1]
    system = choose_system(x, y, origin, options, layer.crs, layer.usual_crs)
    if system.geographic and (outside := (np.abs(x) > 180) | (np.abs(y) > 90)).any():
        vertex = int(outside.argmax())
        raise origin.error(
            layer.row_numbers[layer.geometries.feature[line_of_points(parts)[vertex]]],
            f"some coordinates are not degrees, such as {quoted(f'{x[vertex]:.9g}, {y[vertex]:.9g}')}. "
            f"Longitude comes before latitude; {advice_for_projected()}.",
        )
    return system
