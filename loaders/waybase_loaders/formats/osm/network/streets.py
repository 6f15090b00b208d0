"""The edges of an extract: one for each two consecutive nodes of an open way that both have a position.

An *arc* is an edge in one direction. Edge `e`, counted from 0, has the arc `2 * e` along its way and `2 * e + 1`
against it, so `arc ^ 1` is an arc's opposite.
"""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from waybase_algorithms.arrays import Costs, Flags, Ids, Int64s
from waybase_algorithms.graphs.geometry.great_circle import great_circle
from waybase_loaders.assembly.names import distinct
from waybase_loaders.formats.osm.files.extract import Way

_KMH = 1000 / 3600  # metres a second


class Streets:
    """Nodes are numbered from 0 in the order of their ids, and edges in the order of their ways' ids."""

    def __init__(self, ways: Iterable[Way], undirected: bool) -> None:
        self.ways = sorted((way for way in ways if any(way.passage.speeds)), key=lambda way: way.id)
        listed = np.frombuffer(b"".join(way.nodes for way in self.ways), np.int64)
        listed_points = np.frombuffer(b"".join(way.points for way in self.ways)).reshape(-1, 2)
        listed_way = np.repeat(np.arange(len(self.ways)), [len(way.nodes) for way in self.ways])

        # Where ways carry positions, one way may place a node that another leaves out.
        ids = distinct(listed)
        node, placed = np.searchsorted(ids, listed), ~np.isnan(listed_points[:, 0])
        points = np.full((len(ids), 2), np.nan)
        points[node[placed]] = listed_points[placed]
        placed = ~np.isnan(points[node, 0])
        first = np.flatnonzero((listed_way[:-1] == listed_way[1:]) & placed[:-1] & placed[1:] & (node[:-1] != node[1:]))
        used = distinct(node[first], node[first + 1])

        self.missing_nodes = int(np.isnan(points[:, 0]).sum())
        self.is_cut: Flags = np.bincount(listed_way[~placed], minlength=len(self.ways)) > 0  # for each way
        self.node_ids: Ids = ids[used]
        self.points: Costs = points[used]
        self.way: Int64s = listed_way[first]  # for each edge, an index into `ways`
        self.metres: Costs = great_circle(points[node[first]], points[node[first + 1]])
        ends = np.searchsorted(used, np.column_stack([node[first], node[first + 1]]))
        self.tail: Int64s = ends.ravel()  # these four are for each arc
        self.head: Int64s = ends[:, ::-1].ravel()
        speeds = self.of_edges("speeds", np.float64).reshape(-1, 2)
        self.speed: Costs = (speeds.max(axis=1).repeat(2) if undirected else speeds.ravel()) * _KMH
        self.is_open: Flags = self.speed > 0

    def of_edges(self, field: str, dtype: Any) -> NDArray[Any]:
        """A field of `Passage`, for each edge."""
        return np.array([getattr(way.passage, field) for way in self.ways], dtype)[self.way]

    def node(self, id: int) -> int | None:
        index = int(np.searchsorted(self.node_ids, id))
        return index if index < len(self.node_ids) and self.node_ids[index] == id else None

    def edges_of(self, way_id: int) -> range:
        return range(*np.searchsorted(self._way_ids, [way_id, way_id + 1]).tolist())

    def exits(self, node: int) -> list[int]:
        """The open arcs that leave a node."""
        return [arc for arc in self._arcs_from(node) if self.is_open[arc]]

    def entries(self, node: int) -> list[int]:
        """The open arcs that reach a node."""
        return [arc ^ 1 for arc in self._arcs_from(node) if self.is_open[arc ^ 1]]

    def _arcs_from(self, node: int) -> list[int]:
        first, arcs = self._by_tail
        return arcs[first[node] : first[node + 1]].tolist()

    @cached_property
    def _by_tail(self) -> tuple[Int64s, Int64s]:
        return np.append(0, np.bincount(self.tail).cumsum()), np.argsort(self.tail, kind="stable")

    @cached_property
    def _way_ids(self) -> Ids:
        return np.array([way.id for way in self.ways], np.int64)[self.way]
