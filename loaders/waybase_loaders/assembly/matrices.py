"""Graphs whose nodes are counted and not listed, such as an adjacency matrix, where (i, j) is an edge from i to j."""

import math
import os
from pathlib import Path

import numpy as np

from waybase_algorithms.arrays import Costs, Ids
from waybase_algorithms.errors import warn
from waybase_algorithms.option_names import option
from waybase_loaders.assembly.edges import numbered_edges
from waybase_loaders.assembly.maps import walls_in
from waybase_loaders.assembly.nodes import with_node_file
from waybase_loaders.files.origin import Origin
from waybase_loaders.files.text import TextFile
from waybase_loaders.options import ReadOptions
from waybase_loaders.results import Loaded


def graph_from_entries(
    origin: Origin, node_ids: Ids, rows: Ids, columns: Ids, values: Costs | None, options: ReadOptions
) -> Loaded:
    """`values` is None if every edge costs 1. An entry of inf, or of the value `options.wall`, is no edge."""
    cost = np.ones(len(rows)) if values is None else values
    present = np.isfinite(cost) & ~walls_in(cost, options.wall)
    if options.wall != math.inf and (zeros := int((present & (cost == 0) & (rows != columns)).sum())):
        warn(
            f"{origin.name}: a stored 0 is an edge that costs nothing, and it has {zeros:,}. Give {option('wall', 0)} "
            f"if 0 means no edge, or {option('wall', math.inf)} if these edges are meant."
        )
    graph = numbered_edges(node_ids, rows[present], columns[present], cost[present], directed=not options.undirected)
    understood = {
        "nodes": f"ids {node_ids[0]} to {node_ids[-1]}",
        "direction": "every entry runs both ways" if options.undirected else "every entry runs from row to column",
        "cost": "1 for every edge" if values is None else "the entries' values, in their own unit",
    }
    if not present.all():
        understood["skipped"] = f"entries that mean no edge: {len(present) - present.sum():,}"
    return with_node_file(graph, understood, options, complete=True)


def room_for_nodes(file: TextFile, options: ReadOptions) -> int:
    """An upper bound on the nodes that a file and its file of coordinates mention: one for each byte."""
    has_coordinates = options.coords is not None and os.path.isfile(options.coords)  # noqa: PTH113 (never raises)
    return len(file.text) + (Path(options.coords or "").stat().st_size if has_coordinates else 0)
