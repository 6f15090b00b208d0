"""The edges that lie at points. Unlike a route's ends, these may be closed or on an island."""

import dataclasses
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection

from waybase.snapshots.points.snapping import Snapper
from waybase.snapshots.points.spatial import Spatial, detail_arrays
from waybase.snapshots.snapshot import graph_arrays
from waybase.store.graphs import GraphRow, read_graph
from waybase_algorithms.arrays import Costs
from waybase_algorithms.errors import InputError
from waybase_algorithms.graphs.model import EdgeList
from waybase_algorithms.locations.routing_graph import RoutingGraph
from waybase_algorithms.option_names import option
from waybase_loaders import Place
from waybase_loaders.coordinates.systems import transform


class EdgesAtPoint(NamedTuple):
    ids: list[int]  # the nearest edge, and any others that are as near
    distance: float


def edges_at(connection: Connection, graph: GraphRow, places: list[Place]) -> list[EdgesAtPoint]:
    """The graph is read in the edit's own transaction, so that no other writer can have moved an edge since."""
    model = read_graph(connection, graph)
    assert isinstance(model, EdgeList)
    if model.x is None:
        raise InputError(f"The graph {graph.name!r} has no coordinates. Name an edge by its id or by its ends.")
    free = np.zeros(len(model.edge_ids))
    routing = RoutingGraph(graph_arrays(dataclasses.replace(model, cost=free, reverse_cost=free, turns=None)))
    spatial = Spatial(graph, routing, detail_arrays(connection, graph), lambda _, make: make())
    snapper, found = Snapper(graph.name, routing.base, spatial), []
    for place in places:
        point = _in_own_system(graph, place)
        edges, distance = snapper.nearest_edges(point)
        if not distance <= snapper.default_limit:
            refusal = snapper.refusal(point.tolist(), distance, snapper.default_limit, "edge")
            raise InputError(f"{place.where}: {refusal}" if place.where else refusal)
        found.append(EdgesAtPoint(routing.base.edges.ids[edges].tolist(), distance))
    return found


def _in_own_system(graph: GraphRow, place: Place) -> Costs:
    point = np.array([place.x, place.y], np.float64)
    if place.crs in (None, graph.crs):
        return point
    if graph.crs is None:
        raise InputError(
            f"The graph {graph.name!r} has no known coordinate system, so points in {place.crs} cannot be transformed "
            f"into it. Give x and y as the graph has them, or load it with {option('crs')}."
        )
    return transform(point[None], str(place.crs), graph.crs)[0]
