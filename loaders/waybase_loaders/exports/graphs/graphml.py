"""A graph as GraphML that NetworkX, igraph and Gephi route on as it is: a two-way street is two directed edges."""

import re
from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Any

from waybase_algorithms.graphs.model import EdgeList, GraphModel
from waybase_loaders.exports.destination import Files, text, warn_of_losses
from waybase_loaders.exports.graphs.columns import (
    as_edge_list,
    crs_attribute,
    detailed_arc_columns,
    node_columns,
    refuse_labels,
    turn_losses,
)
from waybase_loaders.exports.values import Columns, as_arrow, as_texts, records
from waybase_loaders.gis.geometries import as_wkt

_NOT_XML = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def files(model: GraphModel, path: Path) -> Files:
    graph = as_edge_list(model)
    refuse_labels(graph, _NOT_XML.pattern, "XML")
    nodes, arcs = _typed(node_columns(graph)), _typed(detailed_arc_columns(graph, as_wkt))
    texts = (cell for kind, cells in arcs.values() if kind == "string" for cell in cells if cell)
    controls = ["control characters in attributes become spaces"] if any(map(_NOT_XML.search, texts)) else []
    warn_of_losses("GraphML", turn_losses(graph) + controls)
    return {path: text(_lines(graph, nodes, arcs))}


def _typed(columns: Columns) -> dict[str, tuple[str, Any]]:
    """Each column's type in GraphML, and its values."""
    from pyarrow import types

    kinds = {"boolean": types.is_boolean, "long": types.is_integer, "double": types.is_floating}
    table, typed = as_arrow(columns), {}
    for name, column in zip(table.column_names, table.columns, strict=True):
        kind = next((kind for kind, fits in kinds.items() if fits(column.type)), "string")
        typed[name] = kind, as_texts(column) if kind == "string" else column
    return typed


def _lines(graph: EdgeList, nodes: dict[str, tuple[str, Any]], arcs: dict[str, tuple[str, Any]]) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    yield '<key id="crs" for="graph" attr.name="crs" attr.type="string"/>\n'
    keyed: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
    for owner, columns in (("node", nodes), ("edge", arcs)):
        for position, (name, (kind, values)) in enumerate(columns.items()):
            is_own = owner == "node" or name in ("source", "target", "edge_id", "weight", "backward")
            key = name if is_own else f"a{position}"  # an attribute's name may be no valid id, or a node's key
            keyed[owner][key] = values
            if key not in ("id", "source", "target"):
                yield f'<key id="{key}" for="{owner}" attr.name="{_escaped(name, quote=True)}" attr.type="{kind}"/>\n'
    yield f'<graph edgedefault="{"directed" if graph.directed else "undirected"}">\n'
    if graph.x is not None:
        yield _data(crs_attribute(graph)) + "\n"
    for node in records(keyed["node"]):
        yield f'<node id="{node.pop("id")}">{_data(node)}</node>\n'
    for arc in records(keyed["edge"]):
        yield f'<edge source="{arc.pop("source")}" target="{arc.pop("target")}">{_data(arc)}</edge>\n'
    yield "</graph>\n</graphml>\n"


def _data(values: dict[str, Any]) -> str:
    return "".join(_datum(key, value) for key, value in values.items() if value is not None)


def _datum(key: str, value: Any) -> str:
    if not isinstance(value, str):
        return f'<data key="{key}">{str(value).lower()}</data>'
    padded = ' xml:space="preserve"' if value != value.strip() else ""
    return f'<data key="{key}"{padded}>{_escaped(value, quote=False)}</data>'


def _escaped(value: str, *, quote: bool) -> str:
    return escape(_NOT_XML.sub(" ", value), quote).replace("\r", "&#13;").replace("\ufeff", "&#65279;")
