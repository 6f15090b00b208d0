"""Graphs in the format of the 9th DIMACS Implementation Challenge (.gr)."""

import json
import re
from dataclasses import replace

import numpy as np

from waybase_algorithms.arrays import Ids
from waybase_algorithms.graphs.model import EdgeList
from waybase_algorithms.option_names import option
from waybase_loaders import limits
from waybase_loaders.assembly.edges import numbered_edges
from waybase_loaders.assembly.matrices import room_for_nodes
from waybase_loaders.assembly.names import distinct
from waybase_loaders.assembly.nodes import is_dimacs_coordinates, with_node_file
from waybase_loaders.files.syntax.dimacs_lines import (
    ARCS,
    NODE_COMMENT,
    POINTS,
    Records,
    begins_as,
    first_statement,
    line_of,
    read_records,
)
from waybase_loaders.files.text import TextFile
from waybase_loaders.options import ReadOptions
from waybase_loaders.results import Loaded


def recognises(file: TextFile) -> bool:
    return begins_as(file, ARCS) or begins_as(file, POINTS)


def read(file: TextFile, options: ReadOptions) -> Loaded:
    if begins_as(file, POINTS):
        raise file.error(
            None, f"this file holds coordinates. Load the .gr file, and give this one as {option('coords')}."
        )
    arcs = read_records(file, ARCS)
    advice = "Correct the p line, or remove it to load only the nodes that the arcs name."
    room = room_for_nodes(file, options)
    limits.check_stated_nodes(file, first_statement(file)[0], arcs.node_count or 0, room=room, advice=advice)
    node_ids = _node_ids(file, arcs)
    source, target = arcs.ids.T
    cost = arcs.values[:, 0] + 0.0  # turns -0 into 0
    graph = numbered_edges(node_ids, source, target, cost, directed=not options.undirected)
    span = f"ids {node_ids[0]} to {node_ids[-1]}"
    understood = {
        "nodes": span if arcs.node_count else f"{span}, those that the arcs name (there is no p line)",
        "direction": "every arc runs both ways" if options.undirected else "every arc runs one way",
        "cost": "the arcs' weights, in their own unit",
    }
    if file.ends_abruptly:
        understood["warning"] = "the last line has no line end; if the file was cut short, its last cost may be too"
    complete = arcs.node_count is not None
    if f"\n{NODE_COMMENT} " not in file.text:
        return with_node_file(graph, understood, options, complete=complete)
    understood["nodes"] = "the ids and labels in the file's comments"
    # A .co file goes by the nodes' numbers in this file, and a table by their own ids.
    if options.coords is None or not is_dimacs_coordinates(TextFile(options.coords, options.encoding)):
        return with_node_file(_with_original_names(file, graph), understood, options, complete=complete)
    placed = with_node_file(graph, understood, options, complete=complete)
    assert isinstance(placed.graph, EdgeList)
    return Loaded(_with_original_names(file, placed.graph), placed.understood)


def _node_ids(file: TextFile, arcs: Records) -> Ids:
    count = arcs.node_count
    if count is None:
        return distinct(arcs.ids)
    # The format counts from 1, but many programs write it counting from 0.
    uses_zero = (arcs.ids == 0).any(axis=1)
    if not uses_zero.any():
        return np.arange(1, count + 1, dtype=np.int64)
    if (arcs.ids == count).any():
        raise file.error(
            line_of(file, int(uses_zero.argmax())), f"node 0 is outside 1 to {count}. Correct it, or the p line."
        )
    return np.arange(count, dtype=np.int64)


def _with_original_names(file: TextFile, graph: EdgeList) -> EdgeList:
    """Restore the ids and labels that an export left in comments, one for each node in order."""
    damaged = file.error(None, f'the "{NODE_COMMENT}" comments are damaged. Remove them to number the nodes from 1.')
    try:
        names = dict(map(json.loads, re.findall(rf"^{NODE_COMMENT} (.*)", file.text, re.M)))
        labels = [label for label in names.values() if label is not None]
        storable = b"\0" not in "".join(labels).encode() and len(set(labels)) == len(labels)
        node_ids = np.array(list(names))
    except (TypeError, ValueError, RecursionError):
        raise damaged from None
    ascending = node_ids.dtype == np.int64 and (node_ids[1:] > node_ids[:-1]).all()
    if not (storable and ascending and len(names) == len(graph.node_ids)):
        raise damaged
    source, target = node_ids[np.searchsorted(graph.node_ids, [graph.source, graph.target])]
    return replace(graph, node_ids=node_ids, source=source, target=target, labels=[*names.values()] if labels else None)
