"""The lengths of a graph's edges, costs by length, and the attributes that grow with length."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from waybase_algorithms.arrays import Costs
from waybase_algorithms.errors import warn
from waybase_algorithms.graphs.model import EdgeList
from waybase_algorithms.option_names import option
from waybase_algorithms.units import METRES
from waybase_loaders.assembly.columns.units import stated_unit
from waybase_loaders.coordinates.degrees import fit_degrees
from waybase_loaders.coordinates.lengths import line_lengths
from waybase_loaders.coordinates.polylines import edge_lines, node_points
from waybase_loaders.coordinates.systems import WGS84
from waybase_loaders.files.origin import Origin
from waybase_loaders.options import ReadOptions
from waybase_loaders.tables.table import Table, column_key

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


def wants_length(table: Table, options: ReadOptions, cost_names: Sequence[str]) -> bool:
    """Whether the cost is the length of the line: if that is asked for, or if the table has no usual cost."""
    if options.cost is None:
        return not table.has({"cost": cost_names})
    return options.cost == "length" and not table.has({"cost": ["length"]})


def costed_by_length(graph: EdgeList, origin: Origin, options: ReadOptions, *, is_guess: bool) -> tuple[EdgeList, str]:
    """Turn costs of 1 into the edges' lengths, and say so in words. `is_guess` is said of the coordinate system."""
    lengths, unit = edge_lengths(graph), stated_unit(options.cost_unit)
    if np.isnan(lengths).any():
        edge = graph.edge_ids[np.isnan(lengths).argmax()]
        raise origin.error(None, f"edge {edge} has no line, so it has no length. Pick a cost with {option('cost')}.")
    if unit is not None and unit not in METRES:
        raise origin.error(None, f"the costs are the lines' lengths, unless {option('cost')} names a column of times.")
    if graph.crs is not None or options.length_column not in (None, "none"):
        unit = unit or "m"
        lengths, note = lengths / METRES[unit], "length in metres" if unit == "m" else f"length in {unit}"
    else:
        note = "length, in the unit of the coordinates"
        points = node_points(graph)
        if is_guess and fit_degrees(*points.T) and (points % 1 > 0).any():
            warn(
                f"{origin.name} states no coordinate system, so lengths are in the unit of x and y. "
                f"Give {option('crs', WGS84)} if they are degrees, or {option('planar', True)}."
            )
    cost, reverse_cost = scaled(graph.cost, lengths), scaled(graph.reverse_cost, lengths)
    return replace(graph, cost=cost, reverse_cost=reverse_cost, cost_unit=unit), note


def scaled(costs: Costs, factor: Costs | float) -> Costs:
    """A closed direction stays closed, even at a factor of 0."""
    return np.multiply(costs, factor, out=costs.copy(), where=np.isfinite(costs))
