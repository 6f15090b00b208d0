"""A graph as columns of nodes, edges, arcs or turns: what every export is written from."""

import math
import re
from collections.abc import Callable, Sequence
from itertools import compress, pairwise
from typing import Any

import numpy as np

from waybase_algorithms.arrays import Flags, Int64s
from waybase_algorithms.errors import InputError
from waybase_algorithms.graphs.model import EdgeList, GraphModel, Grid
from waybase_algorithms.graphs.moves import edge_ends, move_costs
from waybase_algorithms.stored import Ragged, take_rows
from waybase_loaders.coordinates.polylines import oriented
from waybase_loaders.coordinates.systems import NO_SYSTEM, WGS84
from waybase_loaders.exports.destination import warn_of_losses
from waybase_loaders.exports.features import GEOMETRY, free_name
from waybase_loaders.files.origin import quoted
from waybase_loaders.lines.measures import edge_lengths
from waybase_loaders.tables.table import column_key

_EDGE_NAMES = ("id", "edge_id", "source", "target", "cost", "reverse_cost", "directed", "cost_unit", "crs", GEOMETRY)


def as_edge_list(graph: GraphModel) -> EdgeList:
    """A map becomes its open cells and the moves between them, under the ids that it has in SQL."""
    if not isinstance(graph, Grid):
        return graph
    width = graph.cells.shape[1]
    costs = move_costs(graph, math.sqrt(2)).ravel()
    edge_ids = np.flatnonzero(np.isfinite(costs))
    (source, target), cost = edge_ends(edge_ids, width), costs[edge_ids]
    cells = np.flatnonzero(np.isfinite(graph.cells))
    y, x = np.divmod(cells.astype(np.float64), width)
    return EdgeList(cells, edge_ids, source, target, cost, cost, directed=False, x=x, y=y)


def node_columns(graph: EdgeList, axes: tuple[str, str] = ("x", "y")) -> dict[str, Any]:
    columns = {"id": graph.node_ids, "label": graph.labels, axes[0]: graph.x, axes[1]: graph.y}
    return {name: values for name, values in columns.items() if values is not None}


def edge_columns(graph: EdgeList) -> dict[str, Any]:
    """pgRouting's form, in which -1 closes a direction. An undirected graph says so in a column of its own."""
    columns = {"id": graph.edge_ids, "source": graph.source, "target": graph.target}
    costs = {"cost": graph.cost, "reverse_cost": graph.reverse_cost}
    columns |= {name: np.where(np.isinf(cost), -1.0, cost) for name, cost in costs.items()}
    if not graph.directed:
        columns["directed"] = np.zeros(len(graph.cost), bool)
    return columns | _details(graph, _EDGE_NAMES, np.arange(len(graph.cost)))


def arcs_of(graph: EdgeList, *, both_ways: bool) -> tuple[Int64s, Flags]:
    """The edge of each open direction, and whether it runs from the target to the source."""
    edge, side = np.nonzero(np.isfinite(np.column_stack([graph.cost, graph.reverse_cost][: 1 + both_ways])))
    return edge, side == 1


def arc_columns(graph: EdgeList, *, both_ways: bool) -> dict[str, Any]:
    """One row for each open direction, for formats whose edges have a single cost.

    The two arcs of an edge share its `edge_id`, and `backward` marks the one that runs from its target to its source.
    """
    edge, backward = arcs_of(graph, both_ways=both_ways)
    source, target = graph.source[edge], graph.target[edge]
    columns = {
        "source": np.where(backward, target, source),
        "target": np.where(backward, source, target),
        "edge_id": graph.edge_ids[edge],
        "weight": np.where(backward, graph.reverse_cost[edge], graph.cost[edge]),
    }
    return {**columns, "backward": backward} if backward.any() else columns


def detailed_arc_columns(graph: EdgeList, spell_lines: Callable[[Ragged], Any]) -> dict[str, Any]:
    """The arcs with their attributes, and with their shapes in the direction of travel, as OSMnx has them."""
    edge, backward = arcs_of(graph, both_ways=graph.directed)
    columns = arc_columns(graph, both_ways=graph.directed) | _details(graph, (*_EDGE_NAMES, "weight", "backward"), edge)
    if has_shapes(graph) and graph.shapes is not None:
        columns[GEOMETRY] = spell_lines(oriented(take_rows(graph.shapes, edge), backward))
    return columns


def turn_columns(graph: EdgeList) -> dict[str, Any] | None:
    """As the view `waybase.turns` has them: a turn with no cost is forbidden.

    An edge that is closed both ways is not loaded again, so a turn over it would be an error in the file.
    """
    turns = graph.turns
    if turns is None or not len(turns.ids):
        return None
    closed = graph.edge_ids[np.isinf(graph.cost) & np.isinf(graph.reverse_cost)]
    kept = ~np.logical_or.reduceat(np.isin(turns.edges.values, closed), turns.edges.first[:-1])
    if not kept.all():
        warn_of_losses("this export", [f"the turns over closed edges ({np.count_nonzero(~kept):,}) are left out"])
    if not kept.any():
        return None
    ids = list(map(str, turns.edges.values.tolist()))
    bounds = compress(pairwise(turns.edges.first.tolist()), kept)
    edges = ["{" + ",".join(ids[start:end]) + "}" for start, end in bounds]
    return {"id": turns.ids[kept], "edges": edges, "via": turns.via[kept], "cost": turns.cost[kept]}


def turn_losses(graph: EdgeList) -> list[str]:
    if graph.turns is None or not len(graph.turns.ids):
        return []
    return [f"the turns ({len(graph.turns.ids):,}) are left out, so a route may take a forbidden one"]


def crs_of(graph: EdgeList) -> str | None:
    """A graph that an earlier release stored says only that it is in degrees."""
    return graph.crs or (WGS84 if graph.geographic else None)


def crs_attribute(graph: EdgeList) -> dict[str, str]:
    """The system as OSMnx keeps it on a graph."""
    crs = crs_of(graph) or NO_SYSTEM
    return {} if graph.x is None else {"crs": crs.lower() if crs.startswith("EPSG:") else crs}


def has_shapes(graph: EdgeList) -> bool:
    return graph.shapes is not None and len(graph.shapes.values) > 0


def has_isolated_nodes(graph: EdgeList) -> bool:
    return not np.isin(graph.node_ids, [graph.source, graph.target]).all()


def _details(graph: EdgeList, reserved: Sequence[str], edges: Int64s) -> dict[str, Any]:
    """An attribute is renamed if it would be read as a part of the graph."""
    attributes: dict[str, Any] = {}
    if graph.attributes is not None:
        keys = set(map(column_key, reserved))
        for name, column in zip(graph.attributes.column_names, graph.attributes.take(edges).columns, strict=True):
            clashes = column_key(name) in keys
            attributes[free_name(f"attr_{name}", graph.attributes.column_names) if clashes else name] = column
    details: dict[str, Any] = {}
    in_metres = crs_of(graph) is not None or graph.x is None
    if in_metres and graph.length is not None and "lengthm" not in map(column_key, attributes):
        details["length_m"] = edge_lengths(graph)[edges]
    if details or graph.cost_unit is not None:
        details["cost_unit"] = [graph.cost_unit] * len(edges)
    return details | attributes


def refuse_labels(graph: EdgeList, unfit: str, format: str) -> None:
    """Refuse to write labels that match the pattern `unfit`, since they would not come back unchanged."""
    pattern = re.compile(unfit)
    for label in graph.labels or ():
        if label is not None and pattern.search(label):
            raise InputError(
                f"{format} cannot keep the label {quoted(label)}, for its padding or control characters. "
                "Export to Parquet or GeoJSON."
            )
