"""A graph as an object of NetworkX or igraph. Costs are in `weight`, where both libraries look for them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from waybase_algorithms.graphs.model import GraphModel
from waybase_loaders.exports.destination import warn_of_losses
from waybase_loaders.exports.graphs.columns import (
    as_edge_list,
    crs_attribute,
    detailed_arc_columns,
    node_columns,
    turn_losses,
)
from waybase_loaders.gis.geometries import as_shapely


def to_networkx(model: GraphModel) -> Any:
    """A MultiDiGraph or MultiGraph whose nodes are the node ids and whose keys are the edge ids."""
    import networkx as nx

    graph = as_edge_list(model)
    warn_of_losses("NetworkX", turn_losses(graph))
    result = (nx.MultiDiGraph if graph.directed else nx.MultiGraph)(**crs_attribute(graph))
    result.add_nodes_from((node.pop("id"), node) for node in _rows(node_columns(graph)))
    for arc in _rows(detailed_arc_columns(graph, as_shapely)):
        source, target = arc.pop("source"), arc.pop("target")
        # The two directions of a loop join the same pair of nodes, so they cannot share a key.
        key = (arc["edge_id"], "backward") if source == target and arc.get("backward") else arc["edge_id"]
        result.add_edge(source, target, key)
        result[source][target][key].update(arc)  # an attribute may be named `key`
    return result


def to_igraph(model: GraphModel) -> Any:
    """A Graph whose vertices are in the order of the node ids, which are kept in the attribute `id`."""
    import igraph

    graph = as_edge_list(model)
    warn_of_losses("igraph", turn_losses(graph))
    arcs = detailed_arc_columns(graph, as_shapely)
    ends = np.searchsorted(graph.node_ids, np.column_stack([arcs.pop("source"), arcs.pop("target")]))
    return igraph.Graph(
        n=len(graph.node_ids),
        edges=ends.tolist(),
        directed=graph.directed,
        graph_attrs=crs_attribute(graph),
        vertex_attrs=_as_lists(node_columns(graph)),
        edge_attrs=_as_lists(arcs),
    )


def _rows(columns: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Each row without its missing values, which are None or NaN."""
    for row in zip(*_as_lists(columns).values(), strict=True):
        yield {name: value for name, value in zip(columns, row, strict=True) if value is not None and value == value}


def _as_lists(columns: dict[str, Any]) -> dict[str, list[Any]]:
    return {name: _as_list(values) for name, values in columns.items()}


def _as_list(values: Any) -> Any:
    if isinstance(values, list):
        return values
    return values.tolist() if isinstance(values, np.ndarray) else values.to_pylist()
