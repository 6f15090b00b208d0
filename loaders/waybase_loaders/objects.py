"""Graphs that are already in memory: columns, the objects of NetworkX and igraph, sparse matrices and arrays."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from waybase_algorithms.checks import refuse_other_options
from waybase_algorithms.errors import InputError, warn
from waybase_algorithms.option_names import option
from waybase_loaders import limits
from waybase_loaders.assembly.attributed import GRAPH_OPTIONS, Attributed, graph_from_attributes, integer_named
from waybase_loaders.assembly.maps import checked_costs, map_from_values, walls_in
from waybase_loaders.assembly.matrices import graph_from_entries
from waybase_loaders.files.origin import Origin
from waybase_loaders.gis.geometry_columns import is_geodataframe, layer_of_frame
from waybase_loaders.lines.finishing import finish
from waybase_loaders.lines.network import graph_from_any_table, graph_from_layer
from waybase_loaders.options import EDGE_OPTIONS, TABLE_OPTIONS, ReadOptions
from waybase_loaders.results import Loaded
from waybase_loaders.tables.frames import frame_table, is_frame
from waybase_loaders.tables.typed import gather, memory_table

_NODES_PER_ENTRY = 20  # as many as the bytes of its line in a file


def from_columns(
    columns: Mapping[str, Any], origin: str, options: ReadOptions | None = None, nodes: Mapping[str, Any] | None = None
) -> Loaded:
    """A graph from an edge table, and optionally a node table, as lists or arrays. `origin` names them in messages."""
    options = options or ReadOptions()
    refuse_other_options(options.given(), TABLE_OPTIONS, origin)
    node_table = None if nodes is None else memory_table(Origin(f"the nodes of {origin}", "row"), nodes)
    loaded = graph_from_any_table(memory_table(Origin(origin, "row"), columns), options, node_table)
    return finish(Loaded(loaded.graph, {"format": "edge table", **loaded.understood}), options, origin)


def from_object(obj: Any, options: ReadOptions | None = None) -> Loaded:
    """A graph from a data frame, a NetworkX or igraph graph or a sparse matrix, or a map from a 2-D array."""
    options = options or ReadOptions()
    accepted: tuple[str, ...]
    read: Callable[[Any, Origin, ReadOptions], Loaded]
    # Known by the names of their classes, so that none of these libraries has to be imported.
    libraries = {kind.__module__.partition(".")[0] for kind in type(obj).__mro__}
    if "networkx" in libraries and hasattr(obj, "is_multigraph"):
        kind, accepted, read = "NetworkX graph", GRAPH_OPTIONS, _from_networkx
    elif "igraph" in libraries and hasattr(obj, "get_edgelist"):
        kind, accepted, read = "igraph graph", GRAPH_OPTIONS, _from_igraph
    elif is_geodataframe(obj):
        kind, accepted, read = "GeoDataFrame", TABLE_OPTIONS, _from_geodataframe
    elif is_frame(obj):
        kind, accepted, read = "data frame", TABLE_OPTIONS, _from_frame
    elif "scipy" in libraries and hasattr(obj, "tocoo"):
        kind, accepted, read = "sparse matrix", (*EDGE_OPTIONS, "directed", "wall"), _from_sparse
    elif isinstance(obj, np.ndarray | list | tuple):
        kind, accepted, read = "array", ("moves", "wall"), _from_array
    else:
        raise InputError(
            f"A {type(obj).__name__} cannot be loaded. Give a file's path, a data frame, a NetworkX or igraph graph, "
            "a SciPy sparse matrix, or a 2-D array as a map."
        )
    refuse_other_options(options.given(), accepted, f"the {kind}")
    loaded = read(obj, Origin(f"the {kind}", "item"), options)
    return finish(Loaded(loaded.graph, {"format": kind, **loaded.understood}), options, f"the {kind}")


def _from_frame(frame: Any, origin: Origin, options: ReadOptions) -> Loaded:
    return graph_from_any_table(frame_table(frame, origin.name), options)


def _from_geodataframe(frame: Any, origin: Origin, options: ReadOptions) -> Loaded:
    return graph_from_layer(layer_of_frame(frame, Origin(origin.name, "row"), options), options)


def _from_networkx(graph: Any, origin: Origin, options: ReadOptions) -> Loaded:
    edges = list(graph.edges(data=True))
    sources, targets, attributes = ([edge[part] for edge in edges] for part in range(3))
    if isinstance(defaults := graph.graph.get("edge_default"), dict) and defaults:  # as read_graphml leaves them
        attributes = [defaults | values for values in attributes]
    node_attributes = gather([values for _, values in graph.nodes(data=True)])
    if "pos" in node_attributes and "x" not in node_attributes:  # as the geometric generators and layouts keep them
        points = [point if np.shape(point) == (2,) else (None, None) for point in node_attributes["pos"]]
        node_attributes |= {"x": [x for x, _ in points], "y": [y for _, y in points]}
    nodes, crs = list(graph), graph.graph.get("crs")
    given = Attributed(
        origin, nodes, node_attributes, sources, targets, gather(attributes), graph.is_directed(), crs=crs
    )
    return graph_from_attributes(given, options)


def _from_igraph(graph: Any, origin: Origin, options: ReadOptions) -> Loaded:
    node_attributes, edge_attributes = (
        {name: items[name] for name in items.attributes()} for items in (graph.vs, graph.es)
    )
    nodes = node_attributes.get("id", [None])
    if not all(isinstance(node, int) for node in nodes) or len(set(nodes)) < len(nodes):
        nodes = list(range(graph.vcount()))
        named = (name for name in ("name", "_nx_name") if integer_named(node_attributes.get(name, ()), nodes))
        if name := next(named, None):
            nodes = node_attributes.pop(name)
    pairs = graph.get_edgelist()
    sources, targets = ([nodes[pair[end]] for pair in pairs] for end in range(2))
    crs = graph["crs"] if "crs" in graph.attributes() else None
    given = Attributed(origin, nodes, node_attributes, sources, targets, edge_attributes, graph.is_directed(), crs=crs)
    return graph_from_attributes(given, options)


def _from_sparse(matrix: Any, origin: Origin, options: ReadOptions) -> Loaded:
    """As in scipy.sparse.csgraph: a stored zero is an edge, inf is none, and repeated entries add up."""
    count = matrix.shape[0]
    if matrix.shape != (count, count) or count == 0 or matrix.dtype.kind not in "biuf":
        raise origin.error(None, f"it must be square and real, and is {matrix.shape} of {matrix.dtype}.")
    limits.check_size(origin, None, nodes=count, edges=matrix.nnz)
    advice = "If its indices are sparse ids, load the entries as a table of edges."
    limits.check_stated_nodes(origin, None, count, room=_NODES_PER_ENTRY * matrix.nnz, advice=advice)
    entries = matrix.tocoo(copy=True)
    if matrix.dtype == bool or matrix.format == "bsr":  # False is no edge, and nor are the zeros that fill a block
        entries.eliminate_zeros()
    if matrix.dtype != bool:
        entries.data = entries.data.astype(np.float64)  # so that a sum of small integers cannot overflow
    stored = entries.nnz
    entries.sum_duplicates()
    if entries.nnz < stored and matrix.dtype != bool:
        warn(
            f"The sparse matrix repeats entries, and their values were added up ({stored - entries.nnz:,} repeats). "
            "If they are parallel edges, load them as a table of edges. If not, call sum_duplicates() first."
        )
    rows, columns = entries.row.astype(np.int64), entries.col.astype(np.int64)
    values = np.where(walls_in(entries.data, options.wall), np.inf, entries.data)
    advice = "Give zero or more, or inf for no edge."
    cost = checked_costs(values, origin, lambda at: f"entry ({rows[at]}, {columns[at]})", advice)
    return graph_from_entries(origin, np.arange(count), rows, columns, cost, options)


def _from_array(rows: Any, origin: Origin, options: ReadOptions) -> Loaded:
    try:
        cells = np.asanyarray(rows)
    except ValueError:
        raise origin.error(None, "its rows differ in length.") from None
    loaded = map_from_values(cells, origin, options)
    if not options.given() and _looks_like_edges(rows, np.asarray(cells)):
        warn(
            f"The array was read as a map {cells.shape[1]} cells wide. If its rows are edges, load them as a NetworkX "
            f"graph or a table with named columns. If it is a map, give {option('moves')} to say so."
        )
    return loaded


def _looks_like_edges(rows: Any, cells: Any) -> bool:
    """Rows of two or three numbers that begin with varied whole numbers, as tuples or in a long array."""
    if cells.shape[1] not in (2, 3) or not (isinstance(rows[0], tuple) or len(cells) >= 10):
        return False
    ends = cells[:, :2].astype(np.float64)
    return bool(np.isfinite(ends).all() and (ends == np.floor(ends)).all() and len(np.unique(ends)) > 2)
