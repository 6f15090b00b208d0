"""From the ways in which users name a node (id, label, cell, point) to its number, and back."""

import functools
import math
import re
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from waybase.results import Node
from waybase.snapshots.snapping import Snapper
from waybase_algorithms.arrays import Costs, Ids, NamedArrays
from waybase_algorithms.checks import is_number, is_whole
from waybase_algorithms.errors import InputError
from waybase_algorithms.graphs.model import EdgeList, GraphModel
from waybase_algorithms.graphs.search_graph import SearchGraph

NodeName: TypeAlias = int | str | Sequence[float]
Point: TypeAlias = tuple[float, float]

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*"
_POINT = re.compile(rf"\s*\(?{_NUMBER},{_NUMBER}\)?\s*")
_ID = re.compile(r"\s*[-+]?\d{1,30}\s*")


class UnknownNode(InputError):
    """One of a list of names is no node."""

    def __init__(self, message: str, place: int = 0) -> None:
        super().__init__(message)
        self.place = place


def naming_arrays(model: GraphModel) -> NamedArrays:
    """What `Nodes` needs beyond the network's own arrays."""
    arrays: NamedArrays = {}
    if isinstance(model, EdgeList) and model.x is not None and model.y is not None:
        arrays["places"] = np.column_stack([model.x, model.y])
    if isinstance(model, EdgeList) and model.labels is not None:
        arrays["labels"] = np.frombuffer("\0".join(label or "" for label in model.labels).encode(), np.uint8).copy()
    return arrays


class Nodes:
    def __init__(self, graph: str, search_graph: SearchGraph) -> None:
        self._graph, self._search_graph = graph, search_graph

    @functools.cached_property
    def labels(self) -> list[str] | None:
        """By node number; empty for a node that has none."""
        packed = self._search_graph.arrays.get("labels")
        return None if packed is None else packed.tobytes().decode().split("\0")

    @functools.cached_property
    def _number_of_label(self) -> dict[str, int]:
        return {label: number for number, label in reversed(list(enumerate(self.labels or []))) if label}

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

    def find(self, names: Iterable[NodeName], within: float | None = None) -> tuple[Ids, Costs]:
        """The number of each node, and how far each point was moved; NaN for the other names."""
        if isinstance(names, str | bytes) or not isinstance(names, Iterable):
            raise InputError(f"Expected a list of nodes, not {names!r}.")
        listed: Any = np.asarray(names) if hasattr(names, "__array__") else list(names)
        if isinstance(listed, np.ndarray) and listed.ndim == 1 and listed.dtype.kind == "i":
            return self._by_id(listed.astype(np.int64), range(len(listed))), np.full(len(listed), np.nan)
        keys = [self._read(name, place) for place, name in enumerate(listed)]
        numbers, moved = np.empty(len(keys), np.int64), np.full(len(keys), np.nan)
        ids = [place for place, key in enumerate(keys) if isinstance(key, int)]
        numbers[ids] = self._by_id(np.array([keys[place] for place in ids], np.int64), ids)
        if points := [place for place, key in enumerate(keys) if not isinstance(key, int)]:
            numbers[points], moved[points] = self._by_point([keys[place] for place in points], points, within)
        return numbers, moved

    def _read(self, name: Any, place: int) -> Any:
        """An id or a point. Text is a label if there is one, else an id, else `x,y`."""
        if isinstance(name, str):
            if name in self._number_of_label:
                return int(self._search_graph.ids[self._number_of_label[name]])
            if point := _POINT.fullmatch(name):
                return float(point[1]), float(point[2])
            if not _ID.fullmatch(name):
                raise UnknownNode(f"The graph {self._graph!r} has no node {name!r}. {self._ways_to_name()}", place)
            name = int(name)
        if is_whole(name) or (is_number(name) and abs(name) < 2**53 and name == int(name)):
            if not -(2**63) <= name < 2**63:
                raise UnknownNode(f"The graph {self._graph!r} has no node {name}.", place)
            return int(name)
        if isinstance(name, tuple | list | np.ndarray) and len(name) == 2 and all(isinstance(v, Real) for v in name):
            return float(name[0]), float(name[1])
        raise UnknownNode(f"{name!r} names no node. {self._ways_to_name()}", place)

    def _ways_to_name(self) -> str:
        ways = ["id", *(["label"] if self.labels else [])]
        if self.places is not None:
            ways.append("lon,lat" if self._search_graph.geographic else "x,y")
        return f"Name a node by its {' or '.join(ways)}."

    def _by_id(self, ids: Ids, places: Sequence[int]) -> Ids:
        numbers = self._search_graph.positions(ids)
        if len(numbers) and numbers.min() < 0:
            first = int(numbers.argmin())
            unknown, cells = int(ids[first]), self._search_graph.cells
            message = f"The graph {self._graph!r} has no node {unknown}."
            if 0 <= unknown < cells.size:
                y, x = divmod(unknown, cells.shape[1])
                message = f"The cell {x},{y} (node {unknown}) of the map {self._graph!r} is blocked."
            raise UnknownNode(message, places[first])
        return numbers

    def _by_point(self, points: list[Point], places: list[int], within: float | None) -> tuple[Ids, Any]:
        if self._search_graph.moves:
            height, width = self._search_graph.cells.shape
            for (x, y), place in zip(points, places, strict=True):
                if fault := cell_fault(x, y, width, height):
                    raise UnknownNode(f"The cell {x:g},{y:g} {fault} of the map {self._graph!r}.", place)
            return self._by_id(np.array([y * width + x for x, y in points], np.int64), places), np.nan
        if self.places is None:
            raise UnknownNode(f"The graph {self._graph!r} has no coordinates. {self._ways_to_name()}", places[0])
        numbers, moved = self._snapper.nearest(np.array(points))
        if len(far := np.flatnonzero(~(moved <= self._snapper.limit(within)))):
            raise UnknownNode(self._snapper.refusal(points[far[0]], within), places[far[0]])
        return numbers, moved


def cell_fault(x: float, y: float, width: int, height: int) -> str | None:
    if not (0 <= x < width and 0 <= y < height):
        return f"is outside the {width} × {height} cells"
    return None if x == int(x) and y == int(y) else "lies between the cells"
