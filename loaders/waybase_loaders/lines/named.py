"""Lines whose columns name their ends. Each is one edge, and may have been drawn from either end."""

from dataclasses import replace
from typing import Any

import numpy as np

from waybase_algorithms.arrays import Costs, Int64s
from waybase_algorithms.errors import warn
from waybase_algorithms.graphs.model import EdgeList
from waybase_algorithms.option_names import option
from waybase_algorithms.stored import take_rows
from waybase_loaders.assembly.attributed import with_usable_ids
from waybase_loaders.assembly.columns.attributes import read_attributes
from waybase_loaders.assembly.columns.costs.choice import COST_NAMES
from waybase_loaders.assembly.columns.edge_ids import ID_NAMES
from waybase_loaders.assembly.columns.ends import find_ends
from waybase_loaders.assembly.columns.units import is_measure
from waybase_loaders.assembly.edges import table_graph
from waybase_loaders.coordinates.choice import System
from waybase_loaders.coordinates.lengths import ruler_for
from waybase_loaders.coordinates.polylines import ends_of_edges, node_points
from waybase_loaders.coordinates.systems import transform
from waybase_loaders.files.origin import quoted
from waybase_loaders.gis.layers import Layer
from waybase_loaders.lines.measures import costed_by_length, wants_length
from waybase_loaders.lines.shapes import whole_lines, with_lines
from waybase_loaders.options import ReadOptions
from waybase_loaders.results import Loaded
from waybase_loaders.tables.table import Table, column_key

SAME_PLACE_METRES = 25.0
_SAME_PLACE_SHARE = 0.25  # of the median line's length
# Columns of these names also hold cross streets, house numbers, dates and measures along a road.
_VAGUE_KEYS = ("from", "to", "start", "end", "a", "b", "origin", "destination", "dest", "goal", "head", "tail")


def graph_from_named_lines(
    layer: Layer, system: System, options: ReadOptions, nodes: Table | None, *, is_table: bool
) -> Loaded | None:
    """None if the columns turn out to name something other than nodes."""
    table, parts = layer.table, layer.geometries
    drawn = np.isin(np.arange(len(parts.kind)), parts.feature)
    cost_names = (*COST_NAMES, *filter(is_measure, table.names)) if is_table else COST_NAMES
    by_length = wants_length(table, options, cost_names) and (options.cost is not None or bool(drawn.any()))
    asked = replace(options, cost="1", cost_unit=None) if by_length else options
    loaded, rows = table_graph(table, asked if is_table else with_usable_ids(table, asked), nodes, two_way=not is_table)
    graph, understood = loaded.graph, loaded.understood
    assert isinstance(graph, EdgeList)
    if not is_table:
        graph = replace(graph, attributes=_attributes(table, graph, rows, options, understood))
    if not drawn.any():
        return Loaded(graph, understood)

    placed = graph.x is not None and (nodes is not None or options.coords is not None)
    if placed and system.note and graph.crs is not None:  # the nodes state what the lines leave open
        system = System(graph.crs)
    graph = _in_system(graph, system, placed)
    ruler = ruler_for(system.crs, parts.parts.values[:, :2])
    lines = take_rows(whole_lines(parts), rows)
    graph, gaps = with_lines(graph, lines, ruler)
    # The gaps between a line's parts are not a part of its length.
    measured = np.where(drawn, np.bincount(parts.feature, ruler.along(parts.flat_parts), len(drawn)), np.nan)[rows]
    if not placed and not _names_are_nodes(layer, graph, rows, gaps, _same_place(measured, system), options, is_table):
        return None
    if graph.shapes is not None or graph.length is not None:
        stated = np.full(len(rows), np.nan) if graph.length is None else graph.length
        graph = replace(graph, length=np.where(np.isnan(stated), measured, stated))
    if by_length:
        graph, understood["cost"] = costed_by_length(graph, table.origin, options, is_guess=bool(system.note))
    if options.coords is None or not placed:
        understood["coordinates"] = system.describe()
    return Loaded(graph, understood)


def _attributes(table: Table, graph: EdgeList, rows: Int64s, options: ReadOptions, understood: dict[str, str]) -> Any:
    """A GIS layer keeps the columns that gave its directions and costs too, so that it comes out as it went in."""
    kept = () if graph.attributes is None else graph.attributes.column_names
    own = set(map(column_key, (*ID_NAMES, options.id_column or "id", "cost", "reverse_cost", "directed")))
    used = [at for at, name in enumerate(table.names) if name not in kept and column_key(name) in own]
    attributes, notes = read_attributes(table, without={*used, *(find_ends(table, options, described=True) or ())})
    if attributes is None:
        return None
    understood["attributes"] = notes["attributes"]
    return attributes.take(rows)


def _in_system(graph: EdgeList, system: System, placed: bool) -> EdgeList:
    """The graph in the lines' system. Its nodes keep their positions only if a table of nodes has `placed` them."""
    points = node_points(graph) if placed else np.full((len(graph.node_ids), 2), np.nan)
    if placed and graph.crs is not None and system.crs is not None:
        points = transform(points, graph.crs, system.crs)
    x, y = points.T.copy()
    return replace(graph, x=x, y=y, geographic=system.geographic, crs=system.crs)


def _same_place(lengths: Costs, system: System) -> float:
    known = lengths[~np.isnan(lengths)]
    share = _SAME_PLACE_SHARE * float(np.median(known)) if len(known) else 0.0
    return share if system.crs is None else min(share, SAME_PLACE_METRES)


def _names_are_nodes(
    layer: Layer, graph: EdgeList, rows: Int64s, gaps: Costs, tolerance: float, options: ReadOptions, is_table: bool
) -> bool:
    """Ends that share a name must share a place. `gaps` is how far each [edge, end] lies from its node."""
    table = layer.table
    columns = list(table.read(find_ends(table, options, described=True) or ()).values())
    names = " and ".join(quoted(column.name) for column in columns)
    ends = np.column_stack([graph.source, graph.target])
    shared = (np.unique(ends, return_counts=True)[1] > 1).sum()
    scattered = len(np.unique(ends[gaps > tolerance]))
    is_trusted = is_table or bool(options.source_column or options.target_column)
    trust = f"{option('source_column', columns[0].name)} and {option('target_column', columns[-1].name)}"
    if not is_trusted and all(column_key(column.name) in _VAGUE_KEYS for column in columns):
        places = ends_of_edges(graph).reshape(-1, 2)
        if 2 * scattered > shared or (not shared and len(np.unique(places, axis=0)) < len(places)):
            warn(
                f"{table.origin.name}: {names} do not name the places where lines meet, so the lines are joined by "
                f"where they lie. Give {option('join', 0)} to confirm that, or {trust} if they do name nodes."
            )
            return False
    if scattered and not (options.source_column or options.target_column):
        edge, side = np.unravel_index(np.nanargmax(gaps), gaps.shape)
        node = int(np.searchsorted(graph.node_ids, ends[edge, side]))
        name = quoted(str((graph.labels and graph.labels[node]) or graph.node_ids[node]))
        error = table.origin.error(
            layer.row_numbers[rows[edge]],
            f"its end {name} lies {gaps[edge, side]:,.4g}{' m' if graph.crs else ''} from another end of that name. "
            f"Give {trust} to join such ends all the same, or {option('join', 0)} to join lines only where they meet.",
        )
        if not is_trusted:
            raise error
        warn(str(error))
    return True
