"""What is worked out from a revision's positions and shapes: lines, street names, islands and the index of edges.

Each is made when it is first needed, and cached like the graph itself.
"""

from collections.abc import Callable
from itertools import groupby
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from waybase.store.edge_details import read_edge_names, read_edge_shapes
from waybase.store.graphs import GraphRow
from waybase_algorithms.arrays import Ids, NamedArrays
from waybase_algorithms.jit.forking import cached_property
from waybase_algorithms.locations.islands import Connectivity, connectivity_arrays
from waybase_algorithms.locations.lines import EdgeLines, StoredShapes
from waybase_algorithms.locations.routing_graph import RoutingGraph
from waybase_algorithms.locations.segment_tree import SegmentTree, segment_tree_arrays

Derive: TypeAlias = Callable[
    [str, Callable[[], NamedArrays]], NamedArrays
]  # makes named arrays, unless they are cached


def detail_arrays(connection: Connection, graph: GraphRow) -> NamedArrays:
    """The stored lengths, shapes and street names of a graph's edges."""
    ids, length, shapes = read_edge_shapes(connection, graph)
    named, names = read_edge_names(connection, graph)
    number_of = {name: number for number, name in enumerate(dict.fromkeys(names))}
    return StoredShapes(ids, length, *shapes)._asdict() | {
        "named_edges": named,
        "name_numbers": np.array([number_of[name] for name in names], np.int32),
        "names": np.frombuffer("\0".join(number_of).encode(), np.uint8).copy(),
    }


class Spatial:
    def __init__(self, graph: GraphRow, routing: RoutingGraph, details: NamedArrays, derive: Derive) -> None:
        self._routing, self._details, self._derive = routing, details, derive
        base = routing.base
        # [node, (x, y)], with NaN for a node that has no position
        self.positions: NDArray[Any] | None = base.geometry.cells if base.moves else base.arrays.get("places")
        self.in_metres = graph.geographic or graph.metres_per_unit is not None
        shapes = StoredShapes(*(details[field] for field in StoredShapes._fields))
        self.lines = EdgeLines(base, self.positions, shapes, 1.0 if graph.geographic else graph.metres_per_unit or 1.0)

    @cached_property
    def connectivity(self) -> Connectivity:
        return Connectivity(**self._derive("connectivity", lambda: connectivity_arrays(self._routing)))

    @cached_property
    def segments(self) -> SegmentTree:
        return SegmentTree(**self._derive("segments", lambda: segment_tree_arrays(self._routing.base, self.lines)))

    @cached_property
    def _names(self) -> list[str]:
        return self._details["names"].tobytes().decode().split("\0")

    def streets(self, edges: Ids) -> list[str]:
        """The names along a path. A street is listed once for as long as the path stays on it."""
        named = self._details["named_edges"]
        if not len(named):
            return []
        rows = np.searchsorted(named, edges)
        numbers = self._details["name_numbers"][rows[named.take(rows, mode="clip") == edges]]
        return [self._names[number] for number, _ in groupby(numbers.tolist())]
