"""The lengths of a graph's edges, and the attributes that grow with length."""

from typing import Any

import numpy as np

from waybase_algorithms.arrays import Costs
from waybase_algorithms.graphs.model import EdgeList
from waybase_loaders.coordinates.lengths import line_lengths
from waybase_loaders.coordinates.polylines import edge_lines
from waybase_loaders.coordinates.systems import WGS84
from waybase_loaders.tables.table import column_key

# An edge that is cut shares these among its pieces, and edges that are merged add them up.
_ADDITIVE = {
    *("length", "lengthm", "lengthkm", "shapelength", "shapeleng", "distance", "dist", "meters", "metres", "km"),
    *("traveltime", "freeflowtime", "duration", "minutes", "seconds", "cost"),
}


def edge_lengths(graph: EdgeList) -> Costs:
    """The length that each edge states, or else that of its line; NaN if it has neither."""
    if graph.length is not None and not np.isnan(graph.length).any():
        return graph.length
    lines = edge_lines(graph)
    measured = line_lengths(lines, graph.crs or (WGS84 if graph.geographic else None))
    measured[np.diff(lines.first) == 0] = np.nan
    return measured if graph.length is None else np.where(np.isnan(graph.length), measured, graph.length)


def additive_columns(attributes: Any) -> list[str]:
    from pyarrow import types

    numeric = (field for field in attributes.schema if types.is_integer(field.type) or types.is_floating(field.type))
    return [field.name for field in numeric if column_key(field.name) in _ADDITIVE]
