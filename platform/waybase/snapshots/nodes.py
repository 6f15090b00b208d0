"""From the ways in which users name a node (id, label, cell, point) to its number, and back."""

import functools
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from waybase.results import Node
from waybase.snapshots.labels import NodeLabels, Point, label_arrays
from waybase.snapshots.names import NameReader, NodeName, UnknownNode
from waybase.snapshots.snapping import Snapper
from waybase_algorithms.arrays import Costs, Ids, NamedArrays
from waybase_algorithms.graphs.model import EdgeList, GraphModel
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_loaders import Place

__all__ = ["NodeName", "Nodes", "UnknownNode", "cell_fault", "naming_arrays"]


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
    def __init__(self, graph: str, search_graph: SearchGraph) -> None:
        self._graph, self._search_graph = graph, search_graph
        self._labels = NodeLabels(search_graph.arrays)

    @property
    def labels(self) -> list[str] | None:
        """By node number; empty for a node that has none."""
        return self._labels.texts

    @functools.cached_property
    def _names(self) -> NameReader:
        return NameReader(self._graph, self._search_graph, self._labels, self.places)

    @property
    def places(self) -> NDArray[Any] | None:
        """[node, (x, y)], with NaN for a node that has no position."""
        return (
            self._search_graph.geometry.cells if self._search_graph.moves else self._search_graph.arrays.get("places")
        )

    @functools.cached_property
    def _snapper(self) -> Snapper:
        return Snapper(self._graph, self._search_graph)

    def describe(self, number: int, snap_distance: float = math.nan) -> Node:
        x, y = (math.nan, math.nan) if self.places is None else self.places[number].tolist()
        return Node(
            id=int(self._search_graph.ids[number]),
            label=self.labels[number] or None if self.labels else None,
            x=None if math.isnan(x) else x,
            y=None if math.isnan(y) else y,
            snap_distance=None if math.isnan(snap_distance) else float(snap_distance),
        )

    def find(self, names: Iterable[NodeName], within: float | None = None, *, quiet: bool = False) -> tuple[Ids, Costs]:
        """The number of each node, and how far each point was moved; NaN for the other names.

        `quiet` is for a caller that shows each node's id beside its label, so that one cannot be taken for the other.
        """
        listed = self._names.listed(names)
        try:
            found = self._find(listed, within)
        except UnknownNode as error:
            if isinstance(place := listed[error.index], Place) and place.where:
                raise UnknownNode(f"{place.where}: {error}", error.index) from None
            raise
        if not quiet:
            self._names.warn_of_misleading_ids(listed)
        return found

    def _find(self, listed: Any, within: float | None) -> tuple[Ids, Costs]:
        if isinstance(listed, np.ndarray) and listed.ndim == 1 and listed.dtype.kind == "i":
            return self._by_id(listed.astype(np.int64), range(len(listed))), np.full(len(listed), np.nan)
        keys = self._names.keys(listed)
        numbers, moved = np.empty(len(keys), np.int64), np.full(len(keys), np.nan)
        ids = {index: key for index, key in enumerate(keys) if isinstance(key, int)}
        numbers[list(ids)] = self._by_id(np.array(list(ids.values()), np.int64), list(ids))
        if points := {index: key for index, key in enumerate(keys) if not isinstance(key, int)}:
            numbers[list(points)], moved[list(points)] = self._by_point(list(points.values()), list(points), within)
        return numbers, moved

    def _by_id(self, ids: Ids, indexes: Sequence[int]) -> Ids:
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

    def _by_point(self, points: list[Point], indexes: list[int], within: float | None) -> tuple[Ids, Any]:
        if self._search_graph.moves:
            height, width = self._search_graph.cells.shape
            for (x, y), index in zip(points, indexes, strict=True):
                if fault := cell_fault(x, y, width, height):
                    raise UnknownNode(f"The cell {x:g},{y:g} {fault} of the map {self._graph!r}.", index)
            return self._by_id(np.array([y * width + x for x, y in points], np.int64), indexes), np.nan
        if self.places is None:
            raise UnknownNode(f"The graph {self._graph!r} has no coordinates. {self._names.ways_to_name()}", indexes[0])
        numbers, moved = self._snapper.nearest(np.array(points))
        if len(far := np.flatnonzero(~(moved <= self._snapper.limit(within)))):
            raise UnknownNode(self._snapper.refusal(points[far[0]], within), indexes[far[0]])
        return numbers, moved


def cell_fault(x: float, y: float, width: int, height: int) -> str | None:
    if not (0 <= x < width and 0 <= y < height):
        return f"is outside the {width} × {height} cells"
    return None if x == int(x) and y == int(y) else "lies between the cells"
