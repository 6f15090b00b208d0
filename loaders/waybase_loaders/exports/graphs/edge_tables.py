"""A graph as CSV or Parquet: a table of edges, with tables of nodes and of turns beside it where they are needed."""

from collections.abc import Callable
from pathlib import Path

from waybase_algorithms.graphs.model import EdgeList, GraphModel
from waybase_loaders.coordinates.degrees import look_like_degrees
from waybase_loaders.coordinates.polylines import edge_lines
from waybase_loaders.exports.destination import Content, Files
from waybase_loaders.exports.features import Features, as_csv_with_wkt, as_geoparquet, crs_column
from waybase_loaders.exports.graphs.columns import (
    as_edge_list,
    crs_of,
    edge_columns,
    has_isolated_nodes,
    has_shapes,
    node_columns,
    refuse_labels,
    turn_columns,
)
from waybase_loaders.exports.values import Columns, as_csv, as_parquet
from waybase_loaders.files.companions import existing, node_table_of, turn_table_of, uncompressed


def csv_files(model: GraphModel, path: Path) -> Files:
    graph = as_edge_list(model)
    refuse_labels(graph, r"\A\s|\s\Z|[\0\r\ufeff]", "CSV")
    edges = Features(edge_columns(graph), edge_lines(graph) if has_shapes(graph) else None)
    return {path: as_csv_with_wkt(edges, crs_of(graph)), **_beside(graph, path, as_csv)}


def parquet_files(model: GraphModel, path: Path) -> Files:
    graph = as_edge_list(model)
    drawn = crs_of(graph) is not None or has_shapes(graph) or uncompressed(path).suffix.lower() == ".geoparquet"
    edges = Features(edge_columns(graph), edge_lines(graph) if drawn else None)
    return {path: as_geoparquet(edges, crs_of(graph)), **_beside(graph, path, as_parquet)}


def turn_files(graph: EdgeList, path: Path) -> Files:
    """A table left by an earlier export would be loaded with these edges, so it is removed if there are no turns."""
    turns, named = turn_columns(graph), turn_table_of(path)
    earlier = existing(named)
    if turns is None:
        return {earlier: None} if earlier else {}
    return {earlier or named: as_parquet(turns) if named.suffix == ".parquet" else as_csv(turns)}


def _beside(graph: EdgeList, path: Path, writer: Callable[[Columns], Content]) -> Files:
    files = {}
    nodes = node_columns(graph, _axis_names(graph))
    # A table left by an earlier export would be loaded with these edges, so it is replaced even if none is needed.
    earlier = existing(node_table_of(path))
    if earlier or len(nodes) > 1 or has_isolated_nodes(graph):
        compression = path.name.removeprefix(uncompressed(path).name)
        columns = {**nodes, **crs_column(graph.crs, len(graph.node_ids))}
        files[earlier or Path(f"{node_table_of(path)}{compression}")] = writer(columns)
    return {**files, **turn_files(graph, path)}


def _axis_names(graph: EdgeList) -> tuple[str, str]:
    """Names from which a reader can tell whether the coordinates are degrees."""
    if graph.geographic:
        return "lon", "lat"
    misleading = graph.x is not None and graph.y is not None and look_like_degrees(graph.x, graph.y)
    return ("easting", "northing") if misleading else ("x", "y")
