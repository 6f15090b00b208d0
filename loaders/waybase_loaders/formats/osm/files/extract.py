"""The ways, tagged nodes and turn restrictions of a document, each in its latest version.

An ordinary extract has each object once. osmium then filters it and looks up positions, and Python sees only the
objects that matter. Any other document is read object by object.
"""

from array import array
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from waybase_loaders import limits
from waybase_loaders.files.origin import Origin
from waybase_loaders.formats.osm.files.documents import Document
from waybase_loaders.formats.osm.profiles.memo import keywords
from waybase_loaders.formats.osm.profiles.nodes import Obstacle, node_keys, node_rules
from waybase_loaders.formats.osm.profiles.profile import Profile, Tags
from waybase_loaders.formats.osm.profiles.ways import Passage, way_keys, way_rules

ATTRIBUTES = ("name", "ref", "highway", "junction", "route", "maxspeed", "surface", "bridge", "tunnel", "toll")
_NOWHERE = (np.nan, np.nan)
_WKB_HEADER_BYTES = 9


class Way(NamedTuple):
    id: int
    passage: Passage
    attributes: tuple[str | None, ...]  # the values of ATTRIBUTES
    nodes: "array[int]"
    points: "array[float]"  # the longitude and latitude of each node in turn; NaN where the file has none


class Relation(NamedTuple):
    tags: Tags
    members: list[tuple[str, str, int]]  # the role, the first letter of the kind, and the id


@dataclass
class Extract:
    ways: dict[int, Way] = field(default_factory=dict)  # those that are open, and the members of restrictions
    closed_ways: set[int] = field(default_factory=set)
    obstacles: dict[int, Obstacle] = field(default_factory=dict)  # by the ids of nodes
    restrictions: dict[int, Relation] = field(default_factory=dict)
    left_out: Counter[str] = field(default_factory=Counter)  # objects, by the reason
    unapplied: Counter[str] = field(default_factory=Counter)  # ways, by their tags that have no effect


def read_extract(origin: Origin, document: Document, profile: Profile) -> Extract:
    ordinary = not (document.repeats or document.positions_on_ways)
    return (ordinary and _read_ordinary(origin, document, profile)) or _read_latest(origin, document, profile)


def _read_ordinary(origin: Origin, document: Document, profile: Profile) -> Extract | None:
    """None if the document turns out to repeat an object, or to have negative ids, which osmium's index cannot hold."""
    import osmium
    from osmium.filter import KeyFilter
    from osmium.osm import NODE, RELATION, WAY

    collector = _Collector(origin, profile)
    locator = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locator.ignore_errors()
    # Ways are read in a second pass, because they may come before their nodes.
    tagged = KeyFilter("type", *node_keys(profile))
    for item in document.objects(NODE | RELATION).with_filter(locator).with_filter(tagged):
        collector.add(item)
    seen = set()
    for way in document.objects(WAY).with_filter(KeyFilter(*way_keys(profile))).with_filter(locator):
        if way.id in seen:
            return None
        seen.add(way.id)
        collector.add(way)
    return None if any(min(way.nodes, default=0) < 0 for way in collector.extract.ways.values()) else collector.extract


def _read_latest(origin: Origin, document: Document, profile: Profile) -> Extract:
    from osmium.osm import NODE, RELATION, WAY

    collector = _Collector(origin, profile)
    extract, keys = collector.extract, node_keys(profile)
    positions: dict[int, tuple[float, float]] = {}
    for item in _current_objects(document, NODE | RELATION, extract.left_out):
        if item.is_node() and item.location.valid():
            positions[item.id] = _position(item.location)
        if item.is_relation() or (len(item.tags) and any(key in item.tags for key in keys)):
            collector.add(item)
    for way in _current_objects(document, WAY, extract.left_out):
        if any(key in way.tags for key in way_keys(profile)):
            collector.add(way, positions)
    return extract


def _current_objects(document: Document, kinds: Any, left_out: Counter[str]) -> Iterator[Any]:
    """The latest version of each object, unless that is deleted.

    Of two copies of one version the later counts, but not the bare copy that Overpass's `out skel` adds.
    """
    latest: dict[tuple[str, int], tuple[int, bool, int]] = {}
    for index, item in enumerate(document.objects(kinds)):
        key, rank = (item.type_str(), item.id), (item.version, item.deleted or len(item.tags) > 0, index)
        latest[key] = max(rank, latest.get(key, rank))
    for index, item in enumerate(document.objects(kinds)):
        if latest[item.type_str(), item.id][-1] != index:
            left_out["earlier versions and copies of objects"] += 1
        elif item.deleted or item.id in document.deleted.get(item.type_str(), ()):
            left_out["deleted objects"] += 1
        else:
            yield item


class _Collector:
    """Copies what routing needs from osmium's objects, which last for one step of a loop. Ways must come last."""

    def __init__(self, origin: Origin, profile: Profile) -> None:
        import osmium

        self.extract = Extract()
        self._origin = origin
        self._passage, self._obstacle = way_rules(profile), node_rules(profile)
        self._members: set[int] = set()
        self._edge_count = 0
        self._shapes = osmium.geom.WKBFactory()

    def add(self, item: Any, positions: dict[int, tuple[float, float]] | None = None) -> None:
        if item.is_way():
            self._add_way(item, positions)
        elif item.is_node():
            if obstacle := self._obstacle(dict(iter(item.tags))):
                self.extract.obstacles[item.id] = obstacle
        elif item.tags.get("type", "").partition(":")[0] == "restriction":
            members = [(member.role.strip().lower(), member.type, member.ref) for member in item.members]
            self.extract.restrictions[item.id] = Relation(keywords(item.tags), members)
            self._members.update(id for _, kind, id in members if kind == "w")

    def _add_way(self, way: Any, positions: dict[int, tuple[float, float]] | None) -> None:
        tags = dict(iter(way.tags))
        passage = self._passage(tags)
        if passage is None:
            return
        for description in passage.unapplied:
            self.extract.unapplied[description] += 1
        if not any(passage.speeds):
            self.extract.closed_ways.add(way.id)
            if way.id not in self._members:
                return
        nodes = array("q", [node.ref for node in way.nodes])
        self._edge_count += len(nodes) - 1
        limits.check_size(self._origin, None, edges=self._edge_count)
        points = self._points(way) if positions is None else _points_by_id(way, positions)
        self.extract.ways[way.id] = Way(way.id, passage, tuple(map(tags.get, ATTRIBUTES)), nodes, points)

    def _points(self, way: Any) -> "array[float]":
        """osmium copies all the positions at once, unless one is missing."""
        import osmium

        try:
            shape = self._shapes.create_linestring(way, osmium.geom.use_nodes.ALL)
        except (osmium.InvalidLocationError, RuntimeError):
            return array("d", [value for node in way.nodes for value in _position(node.location)])
        return array("d", bytes.fromhex(shape)[_WKB_HEADER_BYTES:])


def _points_by_id(way: Any, positions: dict[int, tuple[float, float]]) -> "array[float]":
    """A node's own position counts before the one that the way gives it."""
    points = (positions.get(node.ref) or _position(node.location) for node in way.nodes)
    return array("d", [value for point in points for value in point])


def _position(location: Any) -> tuple[float, float]:
    return (location.lon, location.lat) if location.valid() else _NOWHERE
