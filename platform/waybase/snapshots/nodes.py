"""From the ways in which users name a node (id, label, cell, point) to its number, and back."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from waybase.results import Node
from waybase.snapshots.labels import NodeLabels, label_arrays
from waybase.snapshots.names import NameReader, NodeName, UnknownNode
from waybase.snapshots.points.snapping import Snapped, Snapper, Snapping
from waybase.snapshots.points.spatial import Spatial
from waybase.store.graphs import GraphRow
from waybase_algorithms.arrays import Costs, Ids, Int64s, NamedArrays
from waybase_algorithms.errors import InputError
from waybase_algorithms.graphs.edge_table import CLOSED
from waybase_algorithms.graphs.model import EdgeList, GraphModel
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.forking import cached_property
from waybase_algorithms.locations.routing_graph import Locations
from waybase_algorithms.locations.segment_tree import NO_EDGE
from waybase_algorithms.option_names import option
from waybase_loaders import Place
from waybase_loaders.coordinates.systems import transform

__all__ = ["NodeName", "Nodes", "UnknownNode", "cell_fault", "named_nodes", "naming_arrays"]

TO_NODES = Snapping()


def naming_arrays(model: GraphModel) -> NamedArrays:
    """What `Nodes` needs beyond the search graph's own arrays."""
    if not isinstance(model, EdgeList):
        return {}
    arrays = label_arrays(model)
    if model.x is not None and model.y is not None:
        arrays["places"] = np.column_stack([model.x, model.y])
    if model.crs is not None:
        arrays["crs"] = np.frombuffer(model.crs.encode(), np.uint8).copy()
    return arrays


class Nodes:
    def __init__(self, graph: GraphRow, search_graph: SearchGraph, spatial: Spatial) -> None:
        self._graph, self._crs, self._search_graph, self._spatial = graph.name, graph.crs, search_graph, spatial
        self._labels = NodeLabels(search_graph.arrays)
        self.positions = spatial.positions

    @property
    def labels(self) -> list[str] | None:
        """By node number; empty for a node that has none."""
        return self._labels.texts

    @cached_property
    def _names(self) -> NameReader:
        return NameReader(self._graph, self._search_graph, self._labels, self.positions)

    @cached_property
    def _snapper(self) -> Snapper:
        return Snapper(self._graph, self._search_graph, self._spatial)

    def positions_of(self, found: Snapped, crs: str | None = None) -> NDArray[Any] | None:
        """Where each location lies, in the graph's own coordinate system unless `crs` names another."""
        if self.positions is None:
            return None
        positions = self.positions[found.locations.node]
        if found.points is not None:
            positions = np.where(found.locations.along_edge[:, None], found.points, positions)
        return self.in_system(positions, crs)

    def in_system(self, positions: NDArray[Any], crs: str | None) -> NDArray[Any]:
        return positions if crs in (None, self._crs) else transform(positions, str(self._crs), str(crs))

    def describe(self, found: Snapped, crs: str | None = None) -> list[Node]:
        count, positions = len(found.distance), self.positions_of(found, crs)
        edges = [NO_EDGE] * count if found.edge is None else found.edge.tolist()
        points = [(math.nan, math.nan)] * count if positions is None else positions.tolist()
        rows = zip(found.locations.node.tolist(), points, found.distance.tolist(), edges, strict=True)
        return [
            Node(
                id=int(self._search_graph.ids[number]),
                label=self.labels[number] or None if self.labels else None,
                x=None if math.isnan(x) else x,
                y=None if math.isnan(y) else y,
                snap_distance=None if math.isnan(distance) else distance,
                edge=None if edge == NO_EDGE else int(self._search_graph.edges.ids[edge]),
                fraction=None if edge == NO_EDGE else self._fraction(found.locations, row, edge),
            )
            for row, (number, (x, y), distance, edge) in enumerate(rows)
        ]

    def _fraction(self, locations: Locations, row: int, edge: int) -> float:
        along, against = locations.fraction[row].tolist()
        return along if self._search_graph.edges.arcs[edge, 0] != CLOSED else 1 - against

    def find(self, names: Iterable[NodeName], *, quiet: bool = False) -> tuple[Int64s, Costs]:
        """The number of each node, with points snapped to nodes, and how far each point was moved."""
        found = self.locate(names, TO_NODES, quiet=quiet)
        return found.locations.node, found.distance

    def locate(self, names: Iterable[NodeName], snapping: Snapping, *, quiet: bool = False) -> Snapped:
        """`quiet` is for a caller that shows each node's id beside its label, so that neither can be mistaken."""
        listed = self._names.listed(names)
        if snapping.crs is not None:
            listed = self._with_system(listed, snapping.crs)
        try:
            found = self._locate(listed, snapping)
        except UnknownNode as error:
            if isinstance(place := listed[error.index], Place) and place.where:
                raise UnknownNode(f"{place.where}: {error}", error.index) from None
            raise
        if not quiet:
            self._names.warn_of_misleading_ids(listed)
        return found

    def _with_system(self, listed: Any, crs: str) -> list[Any]:
        """Mark the points as being in this system. A file that states its own keeps that."""
        if self._crs is None:
            raise InputError(
                f"The graph {self._graph!r} has no known coordinate system, so points cannot be transformed into it. "
                f"Load it with {option('crs')}."
            )
        marked = [replace(name, crs=name.crs or crs) if isinstance(name, Place) else name for name in listed]
        bare = [index for index, name in enumerate(marked) if not isinstance(name, Place)]
        for index, key in zip(bare, self._names.keys([marked[index] for index in bare]), strict=True):
            if not isinstance(key, int):
                marked[index] = Place(None, *key, crs, "")
        return marked

    def _locate(self, listed: Any, snapping: Snapping) -> Snapped:
        if isinstance(listed, np.ndarray) and listed.ndim == 1 and listed.dtype.kind == "i":
            return named_nodes(self._by_id(listed.astype(np.int64), range(len(listed))))
        if isinstance(listed, list) and all(type(name) is int and -(2**63) <= name < 2**63 for name in listed):
            return named_nodes(self._by_id(np.array(listed, np.int64), range(len(listed))))
        is_points = isinstance(listed, np.ndarray) and listed.dtype.kind == "f" and listed.shape[1:] == (2,)
        if is_points and len(listed) and not self._labels.by_pair:
            return self._by_point(listed.astype(np.float64), range(len(listed)), snapping)
        keys = self._names.keys(listed)
        ids = {index: key for index, key in enumerate(keys) if isinstance(key, int)}
        named = self._by_id(np.array(list(ids.values()), np.int64), list(ids))
        if len(ids) == len(keys):
            return named_nodes(named)
        points = {index: key for index, key in enumerate(keys) if not isinstance(key, int)}
        found = self._by_point(np.array(list(points.values())), list(points), snapping)
        if not ids:
            return found
        numbers = np.empty(len(keys), np.int64)
        numbers[list(ids)] = named
        return found.among(numbers, list(points))

    def _by_id(self, ids: Ids, indexes: Sequence[int]) -> Int64s:
        numbers = self._search_graph.positions(ids)
        if len(numbers) and numbers.min() < 0:
            first = int(numbers.argmin())
            unknown, cells = int(ids[first]), self._search_graph.cells
            message = self._names.no_such_id(unknown)
            if 0 <= unknown < cells.size:
                y, x = divmod(unknown, cells.shape[1])
                message = f"The cell {x},{y} (node {unknown}) of the map {self._graph!r} is blocked."
            raise UnknownNode(message, indexes[first])
        return numbers

    def _by_point(self, points: Costs, indexes: Sequence[int], snapping: Snapping) -> Snapped:
        if self._search_graph.moves:
            height, width = self._search_graph.cells.shape
            cells = points.tolist()
            for (x, y), index in zip(cells, indexes, strict=True):
                if fault := cell_fault(x, y, width, height):
                    raise UnknownNode(f"The cell {x:g},{y:g} {fault} of the map {self._graph!r}.", index)
            return named_nodes(self._by_id(np.array([y * width + x for x, y in cells], np.int64), indexes))
        if self.positions is None:
            raise UnknownNode(f"The graph {self._graph!r} has no coordinates. {self._names.ways_to_name()}", indexes[0])
        snapper = self._snapper
        found = {None: snapper.to_nearest_nodes, "node": snapper.to_nodes, "edge": snapper.to_edges}[snapping.to](
            points
        )
        limit = snapper.default_limit if snapping.within is None else snapping.within
        if len(far := np.flatnonzero(~(found.distance <= limit))):
            message = snapper.refusal(points[far[0]].tolist(), found.distance[far[0]], limit, snapping.to or "node")
            raise UnknownNode(message, indexes[far[0]])
        return found


def named_nodes(numbers: Int64s) -> Snapped:
    return Snapped(Locations(numbers), np.full(len(numbers), np.nan))


def cell_fault(x: float, y: float, width: int, height: int) -> str | None:
    if not (0 <= x < width and 0 <= y < height):
        return f"is outside the {width} × {height} cells"
    return None if x == int(x) and y == int(y) else "lies between the cells"
