"""A graph as a GIS has it: lines for the edges, points for the nodes, and a table of turns."""

from pathlib import Path

import numpy as np

from waybase_algorithms.graphs.model import EdgeList, GraphModel
from waybase_loaders.coordinates.polylines import edge_lines, ends_of_edges, ends_of_lines, node_points
from waybase_loaders.exports import ogr
from waybase_loaders.exports.destination import Content, Files
from waybase_loaders.exports.features import Features, as_geojson, features_of
from waybase_loaders.exports.graphs.columns import (
    as_edge_list,
    crs_of,
    edge_columns,
    has_isolated_nodes,
    node_columns,
    turn_columns,
)
from waybase_loaders.exports.graphs.edge_tables import turn_files
from waybase_loaders.files.companions import existing, node_table_of


def geopackage_files(model: GraphModel, path: Path) -> Files:
    graph = as_edge_list(model)
    turns = turn_columns(graph)
    layers = {"edges": _edges(graph), "nodes": _nodes(graph), "turns": None if turns is None else Features(turns)}
    return {path: ogr.as_geopackage(layers, crs_of(graph), path)}


def geojson_files(model: GraphModel, path: Path) -> Files:
    graph = as_edge_list(model)
    return {path: as_geojson([_edges(graph), _nodes(graph)], crs_of(graph)), **turn_files(graph, path)}


def shapefile_files(model: GraphModel, path: Path) -> Files:
    graph, shp = as_edge_list(model), ogr.shapefile_name(path)
    edges = _edges(graph)
    files = {
        **ogr.shapefile_files(edges, crs_of(graph), shp),
        **ogr.shapefile_files(_nodes_if_needed(graph, edges), crs_of(graph), node_table_of(shp)),
        **turn_files(graph, shp),
    }
    return ogr.zipped_if_asked(files, path)


def flatgeobuf_files(model: GraphModel, path: Path) -> Files:
    graph = as_edge_list(model)
    edges = _edges(graph)
    files: dict[Path, Content | None] = {path: ogr.as_flatgeobuf(edges, crs_of(graph), "edges")}
    nodes, earlier = _nodes_if_needed(graph, edges), existing(node_table_of(path))
    if nodes or earlier:
        files[earlier or node_table_of(path)] = nodes and ogr.as_flatgeobuf(nodes, crs_of(graph), "nodes")
    return {**files, **turn_files(graph, path)}


def _edges(graph: EdgeList) -> Features:
    return Features(edge_columns(graph), edge_lines(graph))


def _nodes(graph: EdgeList) -> Features:
    columns = {name: values for name, values in node_columns(graph).items() if name not in ("x", "y")}
    return features_of(columns, node_points(graph)[:, None])


def _nodes_if_needed(graph: EdgeList, edges: Features) -> Features | None:
    """None if the lines' ends tell all that there is to know about the nodes."""
    assert edges.shapes is not None
    placed_by_lines = np.array_equal(ends_of_lines(edges.shapes), ends_of_edges(graph), equal_nan=True)
    return None if placed_by_lines and graph.labels is None and not has_isolated_nodes(graph) else _nodes(graph)
