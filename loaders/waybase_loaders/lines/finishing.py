"""The last step of reading any network: its turns, coordinate system, shapes and lengths, and `simplify`."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from waybase_algorithms.errors import InputError, warn
from waybase_algorithms.graphs.model import EdgeList
from waybase_algorithms.option_names import option
from waybase_algorithms.units import METRES, SECONDS
from waybase_loaders.assembly.columns.attributes import list_names
from waybase_loaders.assembly.turns.table import with_turns
from waybase_loaders.coordinates.degrees import look_like_degrees
from waybase_loaders.coordinates.lengths import ruler_for
from waybase_loaders.coordinates.polylines import node_points
from waybase_loaders.coordinates.systems import WGS84, describe_crs
from waybase_loaders.files.origin import Origin
from waybase_loaders.gis.geometry_columns import layer_of_table
from waybase_loaders.lines.measures import edge_lengths
from waybase_loaders.lines.shapes import whole_lines, with_lines
from waybase_loaders.lines.simplify import simplify
from waybase_loaders.options import ReadOptions
from waybase_loaders.results import Loaded
from waybase_loaders.tables.typed import memory_table


def finish(loaded: Loaded, options: ReadOptions, source: str) -> Loaded:
    loaded = with_turns(loaded, options)
    graph, understood = loaded.graph, dict(loaded.understood)
    if not isinstance(graph, EdgeList):
        return loaded
    if graph.x is None and (options.planar or options.crs is not None):
        given = option("planar", True) if options.planar else option("crs")
        raise InputError(f"{given} describes coordinates, and there are none. Give them with {option('coords')}.")
    if graph.geographic and graph.crs is None:
        graph = replace(graph, crs=WGS84)
    if graph.attributes is not None:
        before = graph.attributes.column_names
        graph = _with_geometry_attribute(_without_exported_details(graph, options, understood), options, source)
        if graph.attributes is None or graph.attributes.column_names != before:
            understood.pop("attributes", None)
            understood |= {} if graph.attributes is None else {"attributes": list_names(graph.attributes.column_names)}
    is_projected = graph.crs is not None and not graph.geographic
    if is_projected:
        graph = _with_scale(graph, source)
    if is_projected or graph.shapes is not None:
        graph = replace(graph, length=edge_lengths(graph))
    if options.simplify:
        whole, graph = graph, simplify(graph)
        understood["simplified"] = _describe_simplified(whole, graph)
    return replace(loaded, graph=graph, understood=understood)


def _without_exported_details(graph: EdgeList, options: ReadOptions, understood: dict[str, str]) -> EdgeList:
    """An export has the column `cost_unit`, just after `length_m` if it has that. They are not attributes."""
    names = graph.attributes.column_names
    own = ["length_m", "cost_unit"] if names[:2] == ["length_m", "cost_unit"] else ["cost_unit"]
    if names[: len(own)] != own:
        return graph
    units = set(map(str, graph.attributes["cost_unit"].unique().to_pylist())) - {"None", ""}
    if len(units) > 1 or not units <= {*SECONDS, *METRES}:
        return graph
    if units and options.cost is None and graph.cost_unit is None:
        graph = replace(graph, cost_unit=units.pop())
        understood["cost"] = understood["cost"].replace("in its own unit", f"in {graph.cost_unit}")
    return _without_attributes(graph, own)


def _with_geometry_attribute(graph: EdgeList, options: ReadOptions, source: str) -> EdgeList:
    """OSMnx keeps the line of an edge that bends in its attribute `geometry`."""
    if graph.attributes is None or graph.x is None or "geometry" not in graph.attributes.column_names:
        return graph
    table = memory_table(Origin(source, "edge"), {"geometry": graph.attributes["geometry"]})
    layer = None
    with suppress(InputError):  # it stays an attribute
        layer = layer_of_table(table, options)
    if layer is None or graph.shapes is not None:
        return graph
    lines = whole_lines(layer.geometries.lines())
    shaped, gaps = with_lines(graph, lines, ruler_for(None, lines.values))
    # The nodes may have been projected without their edges.
    if not np.median(gaps[np.diff(lines.first) > 0]) <= np.ptp(lines.values, axis=0).max():
        warn(
            f"{source}: the lines in the attribute geometry do not end at their nodes, so they are not used as shapes."
        )
        return graph
    return _without_attributes(shaped, ["geometry"])


def _without_attributes(graph: EdgeList, names: list[str]) -> EdgeList:
    attributes: Any = graph.attributes.drop_columns(names)
    return replace(graph, attributes=attributes if attributes.num_columns else None)


def _with_scale(graph: EdgeList, source: str) -> EdgeList:
    assert graph.crs is not None
    points = node_points(graph)
    ruler = ruler_for(graph.crs, points)
    advice = f"If they are in another system, name it with {option('crs')}."
    if look_like_degrees(*points.T):
        warn(f"{source}: the coordinates look like degrees, but are read in {describe_crs(graph.crs)}. {advice}")
    elif ruler.misplaced:
        warn(
            f"{source}: the coordinates lie far from where {describe_crs(graph.crs)} is used, "
            f"so lengths are measured in its plane. {advice}"
        )
    return replace(graph, metres_per_unit=ruler.metres_per_unit)


def _describe_simplified(whole: EdgeList, graph: EdgeList) -> str:
    if len(graph.edge_ids) == len(whole.edge_ids):
        return "nothing, since every node is a junction, an end, labelled, on a turn or between differing attributes"
    counts = [f"{len(each.node_ids):,} nodes and {len(each.edge_ids):,} edges" for each in (whole, graph)]
    return f"from {counts[0]} to {counts[1]}"
