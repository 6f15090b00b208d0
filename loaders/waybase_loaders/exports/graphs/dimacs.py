"""A graph as DIMACS arcs (.gr) and coordinates (.co).

The format numbers nodes from 1 and has no labels. Other ids and labels go into comments, which our reader restores.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from waybase_algorithms.errors import InputError
from waybase_algorithms.graphs.model import EdgeList, GraphModel
from waybase_loaders.coordinates.systems import WGS84
from waybase_loaders.exports.destination import Content, text, warn_of_losses
from waybase_loaders.exports.graphs.columns import arc_columns, as_edge_list, crs_of, has_shapes, turn_losses
from waybase_loaders.exports.values import records
from waybase_loaders.files.companions import dimacs_coordinates_of, existing
from waybase_loaders.files.syntax.dimacs_lines import CRS_COMMENT, MICRODEGREES, NODE_COMMENT, PLANAR_COMMENT


def files(model: GraphModel, path: Path) -> dict[Path, Content]:
    graph = as_edge_list(model)
    arcs = arc_columns(graph, both_ways=True)
    contents = {path: text(_arc_lines(graph, arcs))}
    earlier = existing(dimacs_coordinates_of(path))
    if graph.x is not None and not np.isnan(graph.x).all():
        contents[earlier or dimacs_coordinates_of(path)] = text(_point_lines(graph))
    elif earlier:
        raise InputError(f"{earlier} would be loaded with {path.name}, whose graph has no coordinates. Move it first.")

    losses = []
    if "backward" in arcs or not np.array_equal(arcs["edge_id"], np.arange(1, len(graph.edge_ids) + 1)):
        losses.append("each open direction of an edge is an arc of its own, and the arcs are numbered from 1")
    if graph.geographic and any(
        axis is not None and (abs(axis.round(6) - axis) > 0).any() for axis in (graph.x, graph.y)
    ):
        losses.append("coordinates are rounded to millionths of a degree")
    details = {
        "attributes": graph.attributes is not None and graph.attributes.num_columns > 0,
        "shapes": has_shapes(graph),
        "lengths": graph.length is not None and not np.isnan(graph.length).all(),
        "cost unit": graph.cost_unit is not None,
    }
    if any(details.values()):
        losses.append(f"the edges lose their {', '.join(name for name, present in details.items() if present)}")
    warn_of_losses("DIMACS", losses + turn_losses(graph))
    return contents


def _arc_lines(graph: EdgeList, arcs: dict[str, Any]) -> Iterator[str]:
    count = len(graph.node_ids)
    yield f"p sp {count} {len(arcs['weight'])}\n"
    if graph.labels is not None or not np.array_equal(graph.node_ids, np.arange(1, count + 1)):
        for node, label in zip(graph.node_ids.tolist(), graph.labels or [None] * count, strict=True):
            yield f"{NODE_COMMENT} {json.dumps([node, label])}\n"
    numbers = {end: np.searchsorted(graph.node_ids, arcs[end]) + 1 for end in ("source", "target")}
    for arc in records({**numbers, "weight": arcs["weight"]}):
        yield f"a {arc['source']} {arc['target']} {_spelled(arc['weight'])}\n"


def _point_lines(graph: EdgeList) -> Iterator[str]:
    points = np.array([graph.x, graph.y]).T
    if graph.geographic:
        points = np.rint(points * MICRODEGREES)
    else:
        yield f"{PLANAR_COMMENT}\n"
    if crs_of(graph) not in (None, WGS84):
        yield f"{CRS_COMMENT} {graph.crs}\n"
    placed = np.flatnonzero(~np.isnan(points[:, 0]))
    if len(placed) == len(points):  # the p line promises a position for every node
        yield f"p aux sp co {len(points)}\n"
    for point in records({"number": placed + 1, "x": points[placed, 0], "y": points[placed, 1]}):
        yield f"v {point['number']} {_spelled(point['x'])} {_spelled(point['y'])}\n"


def _spelled(value: float) -> str:
    """Most readers of the format take only integers, so whole numbers are written as such."""
    return repr(value).removesuffix(".0")
