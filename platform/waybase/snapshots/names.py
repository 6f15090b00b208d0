"""What a user's name for a node means: an id or a point. Nothing is snapped here."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any, Protocol, TypeAlias

import numpy as np

import waybase_loaders
from waybase.snapshots.labels import POINT_TEXT, NodeLabels, Point
from waybase_algorithms.arrays import Costs
from waybase_algorithms.checks import is_number, is_whole
from waybase_algorithms.errors import InputError, warn
from waybase_algorithms.graphs.geometry.great_circle import distances
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.forking import cached_property
from waybase_loaders import Place
from waybase_loaders.coordinates.systems import WGS84, transform


class Geometry(Protocol):
    """Such as a shapely point."""

    @property
    def __geo_interface__(self) -> Any: ...


NodeName: TypeAlias = int | str | Sequence[float] | Place | Geometry
Key: TypeAlias = int | Point

# A place lies at a node if it is this close. That allows for coordinates which were rounded to five decimals.
SAME_PLACE_METRES = 1.0
SAME_PLACE_SHARE = 1e-6  # of the extent of a planar graph, whose unit may be unknown

_ID = re.compile(r"\s*[-+]?\d{1,30}\s*")


class UnknownNode(InputError):
    """The name at `index` in a list of names is no node."""

    def __init__(self, message: str, index: int = 0) -> None:
        super().__init__(message)
        self.index = index


def is_pair(name: Any) -> bool:
    return isinstance(name, tuple | list | np.ndarray) and len(name) == 2 and all(isinstance(v, Real) for v in name)


def read_places(names: Any) -> list[Place] | None:
    """The rows of a file, or of a frame that holds positions. None for any other list of nodes."""
    if isinstance(names, list | tuple | np.ndarray):
        return None
    return (
        waybase_loaders.read_nodes(names) if isinstance(names, os.PathLike) else waybase_loaders.places_in_frame(names)
    )


class NameReader:
    def __init__(self, graph: str, search_graph: SearchGraph, labels: NodeLabels, positions: Any) -> None:
        self._graph, self._search_graph, self._labels, self._positions = graph, search_graph, labels, positions

    def listed(self, names: Any) -> Any:
        """The names as a list or an array. A path or a frame stands for the places in its rows."""
        if (places := read_places(names)) is not None:
            return places
        if isinstance(names, str | bytes) or not isinstance(names, Iterable):
            raise InputError(f"Expected a list of nodes, not {names!r}. Give a file of nodes as a pathlib.Path.")
        if isinstance(names, tuple) and is_pair(names) and (self._positions is not None or self._labels.by_pair):
            first, second = names
            warn(
                f"({first}, {second}) stands where a list of nodes belongs, so it is read as two node ids. "
                f"Write [({first}, {second})] for one cell or point, or [{first}, {second}] for the two nodes."
            )
        if hasattr(names, "__array__"):
            return np.asarray(names)
        return [Place(**name) if type(name) is dict and name.keys() == Place.FIELDS else name for name in names]

    def keys(self, names: Sequence[Any]) -> list[Key]:
        """An id or a point for each name. The ids need not exist, and the points are in the graph's system."""
        rows = {index: name for index, name in enumerate(names) if isinstance(name, Place)}
        placed = self._read_places(rows) if rows else {}
        return [placed[index] if index in placed else self._read(name, index) for index, name in enumerate(names)]

    def warn_of_misleading_ids(self, names: Iterable[Any]) -> None:
        """An integer is an id, but the user may have meant the node that has this integer as its label."""
        misleading = self._labels.misleading
        mistaken = (
            next((name for name in names if is_number(name) and name in misleading), None) if misleading else None
        )
        if mistaken is not None:
            label, node = self._labelled(misleading[mistaken])
            warn(
                f"{int(mistaken)} is read as an id, but the node of {self._graph!r} with the label {label!r} has the "
                f"id {node}. To name that node, give the label as text."
            )

    def no_such_id(self, node: int) -> str:
        message = f"The graph {self._graph!r} has no node {node}."
        if node in self._labels.misleading:
            message += (
                f" To name a node by its label, give it as text: {self._labelled(self._labels.misleading[node])[0]!r}."
            )
        return message

    def ways_to_name(self) -> str:
        ways = ["id", *(["label"] if self._labels.texts else [])]
        if self._positions is not None:
            ways.append("lon,lat" if self._search_graph.geographic else "x,y")
        return f"Name a node by its {' or '.join(ways)}."

    def _labelled(self, number: int) -> tuple[str, int]:
        return (self._labels.texts or [])[number], int(self._search_graph.ids[number])

    def _read(self, name: Any, index: int) -> Key:
        """Text is a label if there is one, else an id, else `x,y`. A tuple is a label if there is one, else a point."""
        if isinstance(name, str):
            if name in self._labels.by_text:
                return int(self._search_graph.ids[self._labels.by_text[name]])
            if point := POINT_TEXT.fullmatch(name):
                whole = all(_ID.fullmatch(value) for value in point.groups())
                return self._read_pair((float(point[1]), float(point[2])), whole)
            if not self._spells_an_id(name):
                raise UnknownNode(f"The graph {self._graph!r} has no node {name!r}. {self.ways_to_name()}", index)
            name = int(name)
        if is_whole(name) or (is_number(name) and abs(name) < 2**53 and name == int(name)):
            if not -(2**63) <= name < 2**63:
                raise UnknownNode(self.no_such_id(name), index)
            return int(name)
        if is_pair(name):
            return self._read_pair((float(name[0]), float(name[1])), all(map(is_whole, name)))
        if isinstance(name, tuple | list) and (number := self._labels.by_tuple(name)) is not None:
            return int(self._search_graph.ids[number])
        if (position := waybase_loaders.point_of(name)) is not None:
            return position
        raise UnknownNode(f"{name!r} names no node. {self.ways_to_name()}", index)

    def _spells_an_id(self, text: str) -> bool:
        """Among labels, `03` is a code that the graph lacks, and not the id that Waybase gave to another label."""
        return _ID.fullmatch(text) is not None and not (self._labels.texts and re.match(r"\s*0\d", text))

    def _read_pair(self, pair: Point, whole: bool) -> Key:
        if pair in self._labels.by_pair:
            return int(self._search_graph.ids[self._labels.by_pair[pair]])
        if whole and self._labels.by_pair and self._positions is not None:
            warn(
                f"The nodes of {self._graph!r} are named by pairs, and ({pair[0]:g}, {pair[1]:g}) is not one of them, "
                "so it is read as a point. Write a point with decimal points to say so."
            )
        return pair

    def _read_places(self, rows: Mapping[int, Place]) -> dict[int, Key]:
        """A row's position wins, unless its name is that of a node which lies there."""
        rows = self._named_by_labels(rows)
        places = list(rows.values())
        placed = next((place for place in places if place.x is not None), None)
        if (self._positions is None or not placed) and all(place.name is not None for place in places):
            if placed:
                warn(f"{placed.where}: the graph {self._graph!r} has no coordinates, so only the rows' ids are used.")
            return {index: self._read(place.name, index) for index, place in rows.items()}
        if self._positions is None and self._labels.by_pair:
            return {index: self._read((place.x, place.y), index) for index, place in rows.items()}
        points = self._in_own_system(places)
        numbers = self._numbers_named(places)
        given = np.array([place.x is not None for place in places])
        there = np.zeros(len(places), bool)
        if self._positions is not None and (named := numbers >= 0).any():
            apart = distances(points[named], self._positions[numbers[named]] + 0.0, self._search_graph.geographic)
            there[named] = apart <= self._same_place
        names_are_nodes = bool(there[given].all())
        keys: dict[int, Key] = {}
        for row, (index, place) in enumerate(rows.items()):
            if there[row]:
                keys[index] = int(self._search_graph.ids[numbers[row]])
            elif given[row] and np.isnan(points[row, 0]):
                raise UnknownNode(f"The point {place.x:.9g},{place.y:.9g} is not a position in {place.crs}.", index)
            elif given[row]:
                keys[index] = float(points[row, 0]), float(points[row, 1])
            elif place.name is not None and names_are_nodes:
                keys[index] = self._read(place.name, index)
            else:
                raise UnknownNode("It has no position. Give it one, or remove it.", index)
        return keys

    def _named_by_labels(self, rows: Mapping[int, Place]) -> Mapping[int, Place]:
        """If every row has a label of the graph's, those name the nodes. An `id` beside them may count the rows."""
        if not all(place.label in self._labels.by_text for place in rows.values()):
            return rows
        return {index: replace(place, name=place.label) for index, place in rows.items()}

    def _numbers_named(self, places: list[Place]) -> Any:
        """The number of the node that each place names; -1 where it names none."""
        numbers, ids = np.full(len(places), -1), {}
        for row, place in enumerate(places):
            if place.name in self._labels.by_text:
                numbers[row] = self._labels.by_text[place.name]
            elif place.name is not None and self._spells_an_id(place.name) and abs(int(place.name)) < 2**63:
                ids[row] = int(place.name)
        numbers[list(ids)] = self._search_graph.positions(np.array(list(ids.values()), np.int64))
        return numbers

    def _in_own_system(self, places: list[Place]) -> Costs:
        points = np.array([(place.x, place.y) for place in places], np.float64)
        stored = self._search_graph.arrays.get("crs")
        own = stored.tobytes().decode() if stored is not None else WGS84 if self._search_graph.geographic else None
        for crs in {place.crs for place in places} - {None, own} if own else ():
            rows = [row for row, place in enumerate(places) if place.crs == crs]
            points[rows] = transform(points[rows], crs, own)
        return points

    @cached_property
    def _same_place(self) -> float:
        if self._search_graph.geographic:
            return SAME_PLACE_METRES
        if self._search_graph.moves:
            return 0.0
        return SAME_PLACE_SHARE * float(np.max(np.nanmax(self._positions, axis=0) - np.nanmin(self._positions, axis=0)))
