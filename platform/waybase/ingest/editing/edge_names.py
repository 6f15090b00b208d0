"""Which edges a name in an edit means. A name is an id, two ends, or a point.

A street is often stored as two one-way edges between the same nodes. Its ends name the one that leads from the first
to the second, and closing the street closes both. Any other name that fits several edges is refused.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection

from waybase.ingest.editing.points import edges_at
from waybase.ingest.editing.stored_edges import StoredEdge, edges_between, edges_with_ids, is_id, node_ids
from waybase.store.graphs import GraphRow
from waybase_algorithms.checks import is_number
from waybase_algorithms.errors import InputError, warn
from waybase_loaders import Place
from waybase_loaders.places.objects import point_of
from waybase_loaders.results import Point

CANDIDATES_SHOWN = 6


class DirectedEdge(NamedTuple):
    edge: StoredEdge
    is_reverse: bool

    @property
    def cost(self) -> float:
        return self.edge.reverse_cost if self.is_reverse else self.edge.cost


class Named(NamedTuple):
    """The edges that fit a name."""

    edges: list[StoredEdge]
    directed: bool
    text: str = ""  # the name, unless it is an id
    start: int | None = None  # the first of two ends
    snap_distance: float | None = None

    def whole_street(self) -> list[StoredEdge]:
        return self.edges if self._is_one_way_pair() else [self.one_edge()]

    def one_edge(self) -> StoredEdge:
        return self.direction().edge if self._is_one_way_pair() else self._only(self._directions(False)).edge

    def direction(self, back: bool = False) -> DirectedEdge:
        """From the first end to the second, or else from the edge's own source to its target; or back."""
        fitting = self._directions(back)
        if len(fitting) > 1 and self.start is not None:
            if self._is_one_way_pair():
                fitting = [way for way in fitting if not way.is_reverse]
            else:
                fitting = [way for way in fitting if way.cost < math.inf] or fitting
        return self._only(fitting)

    def _directions(self, back: bool) -> list[DirectedEdge]:
        return [DirectedEdge(edge, (self.start not in (None, edge.source)) != back) for edge in self.edges]

    def _is_one_way_pair(self) -> bool:
        if len(self.edges) != 2 or not self.directed:
            return False
        one, other = self.edges
        is_opposite = one.source == other.target != other.source == one.target
        return is_opposite and one.reverse_cost == other.reverse_cost == math.inf

    def _only(self, fitting: list[DirectedEdge]) -> DirectedEdge:
        if len(fitting) > 1:
            listed = "; ".join(str(way.edge) for way in fitting[:CANDIDATES_SHOWN])
            more = f"; and {len(fitting) - CANDIDATES_SHOWN} more" if len(fitting) > CANDIDATES_SHOWN else ""
            raise InputError(f"{self.text} could mean {listed}{more}. Name the edge by its id.")
        return fitting[0]


def find_edges(connection: Connection, graph: GraphRow, names: Sequence[Any], crs: str | None) -> list[Named]:
    keys = [_read(graph, name, crs) for name in names]
    places = list(dict.fromkeys(key for key in keys if isinstance(key, Place)))
    at_place = dict(zip(places, edges_at(connection, graph, places), strict=True)) if places else {}
    snapped = [edge for found in at_place.values() for edge in found.ids]
    by_id = edges_with_ids(connection, graph, [*(key for key in keys if isinstance(key, int)), *snapped])
    by_ends = _find_by_ends(connection, graph, [key for key in keys if isinstance(key, tuple)])

    def named(key: int | tuple[Any, Any] | Place) -> Named:
        if isinstance(key, tuple):
            return by_ends[key]
        if isinstance(key, Place):
            text, found = f"{key.where}: the point" if key.where else "The point", at_place[key]
            edges = [by_id[edge] for edge in found.ids]
            return Named(edges, graph.directed, f"{text} {key.x:.9g},{key.y:.9g}", snap_distance=found.distance)
        if key not in by_id:
            raise InputError(f"The graph {graph.name!r} has no edge {key}.")
        return Named([by_id[key]], graph.directed)

    return [named(key) for key in keys]


def _read(graph: GraphRow, name: Any, crs: str | None) -> int | tuple[Any, Any] | Place:
    """Two integers or labels are ends, and two numbers of which one is a float are a point."""
    if is_id(name):
        return int(name)
    if isinstance(name, Place) and name.x is not None and name.y is not None:
        return Place(None, name.x, name.y, name.crs or crs, name.where)
    name = point_of(name) or name
    if isinstance(name, tuple | list | np.ndarray) and np.ndim(np.array(name, object)) == 1 and len(name) == 2:
        if not isinstance(name, Point) and all(is_id(end) or isinstance(end, str) for end in name):
            first, second = (str(end) if isinstance(end, str) else int(end) for end in name)
            return first, second
        if all(map(is_number, name)):
            x, y = map(float, name)
            if not isinstance(name, Point) and x.is_integer() and y.is_integer():
                warn(f"({x}, {y}) is read as a point. To name an edge by the ids of its ends, give them as integers.")
            return Place(None, x, y, crs, "")
    raise InputError(
        f"The graph {graph.name!r} has no edge {name!r}. Name an edge by its id, (source, target) or a point (x, y)."
    )


def _find_by_ends(connection: Connection, graph: GraphRow, pairs: list[tuple[Any, Any]]) -> dict[Any, Named]:
    ends = [end for pair in pairs for end in pair]
    id_of = node_ids(connection, graph, ends)
    for end in ends:
        if end not in id_of:
            raise InputError(f"The graph {graph.name!r} has no node {end!r}.")
    between = edges_between(connection, graph, [(id_of[first], id_of[second]) for first, second in pairs])
    found = {}
    for first, second in pairs:
        if not (edges := between[frozenset((id_of[first], id_of[second]))]):
            hint = " Write a point with decimal points." if is_id(first) and is_id(second) else ""
            raise InputError(f"The graph {graph.name!r} has no edge between the nodes {first!r} and {second!r}.{hint}")
        found[first, second] = Named(edges, graph.directed, f"The name {first} → {second}", id_of[first])
    return found
