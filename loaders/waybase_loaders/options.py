"""What a user may say about a file or a generator."""

import os
from dataclasses import dataclass, fields
from typing import TypeAlias

from waybase_algorithms.errors import InputError
from waybase_algorithms.option_names import option

FilePath: TypeAlias = str | os.PathLike[str]
Frame: TypeAlias = object  # a data frame of pandas, Polars or Arrow, or a dict of columns

# The options that apply to any graph of nodes and edges, to one with named attributes, and to a table.
EDGE_OPTIONS = ("coords", "planar", "crs", "undirected", "turns", "simplify", "encoding", "decimal")
COST_OPTIONS = ("cost", "cost_unit", "reverse_cost_column", "skip_missing_costs", "length_column")
DIRECTION_OPTIONS = ("directed", "direction_column", "direction_codes")
ATTRIBUTE_OPTIONS = (*COST_OPTIONS, "id_column", *EDGE_OPTIONS)
TABLE_OPTIONS = ("source_column", "target_column", "join", *DIRECTION_OPTIONS, *ATTRIBUTE_OPTIONS)


@dataclass(frozen=True)
class ReadOptions:
    """The options of `waybase load`. An ordinary file needs none."""

    format: str | None = None
    moves: int | None = None
    coords: FilePath | None = None  # a DIMACS .co file or a table of nodes; "none" ignores one beside the graph
    planar: bool = False  # the coordinates are not degrees
    undirected: bool = False
    cost: str | None = None  # a column's name, or "1" to count edges; "time" or "length" for OpenStreetMap
    profile: FilePath | None = None  # who travels on an OpenStreetMap extract: car, bike, foot or a TOML file
    id_column: str | None = None  # "none" numbers the edges from 1
    source_column: str | None = None
    target_column: str | None = None
    encoding: str | None = None
    decimal: str | None = None  # "." or ","
    directed: bool = False  # an edge runs from its source to its target only, unless its row says otherwise
    direction_column: str | None = None  # says which way each edge runs; "none" ignores such a column
    direction_codes: str | None = None  # "boolean" if F and T mean false and true, "from-to" if forward and backward
    reverse_cost_column: str | None = None  # "none" ignores such a column
    skip_missing_costs: bool = False  # leave out the rows that have no cost
    cost_unit: str | None = None  # what the costs are measured in, such as "s" or "m"
    length_column: str | None = None  # each edge's length in metres; "none" ignores such a column
    turns: FilePath | Frame | None = None  # forbidden turns and turn costs; "none" drops those of the source
    crs: str | None = None  # the coordinate system, such as "EPSG:2056"
    layer: str | None = None  # one layer of a GIS file that has several
    join: float | None = None  # join lines that come within this distance of each other
    simplify: bool = False  # merge the chains of edges between junctions
    wall: float | None = None  # the value of a blocked cell

    def given(self) -> list[str]:
        """The names of the options that differ from their defaults."""
        values = ((field, getattr(self, field.name)) for field in fields(self))
        return [field.name for field, value in values if (value is not None if field.default is None else value)]


def checked_moves(moves: int | None) -> int:
    if moves not in (None, 4, 8):
        raise InputError(f"{option('moves')} must be 4 or 8, not {moves!r}.")
    return 8 if moves is None else int(moves)
