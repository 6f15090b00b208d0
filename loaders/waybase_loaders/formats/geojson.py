"""GeoJSON lines as a network.

Lines whose properties name their source and target are the rows of an edge table. Any others join wherever they share
a vertex exactly: each vertex is a node and each segment an edge, so a bridge does not join the road below it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from waybase_algorithms.arrays import Costs, Ids
from waybase_algorithms.graphs.model import MAX_COST, EdgeList
from waybase_loaders import limits
from waybase_loaders.assembly.attributed import with_usable_ids
from waybase_loaders.assembly.costs import COST_NAMES, EdgeCosts, choose_costs, read_costs
from waybase_loaders.assembly.edges import end_roles, graph_from_table
from waybase_loaders.degrees import distances, fit_degrees, names_degrees
from waybase_loaders.files.json_text import is_json, read_json
from waybase_loaders.files.origin import Origin
from waybase_loaders.files.text import TextFile
from waybase_loaders.formats.osm import tagged_direction
from waybase_loaders.options import ReadOptions, refuse_other_options
from waybase_loaders.results import Loaded
from waybase_loaders.tables.table import Table
from waybase_loaders.tables.typed import gather, memory_table

_OWN_COST = ("cost", "weight")  # a property named length is passed over, since the line itself tells that


@dataclass
class _Features:
    properties: list[dict[str, Any]] = field(default_factory=list)
    parts: list[list[Costs]] = field(default_factory=list)  # each a [vertex, (x, y)] array
    numbers: list[int] = field(default_factory=list)

    def add(self, properties: dict[str, Any], parts: list[Costs], number: int) -> None:
        self.properties.append(properties)
        self.parts.append(parts)
        self.numbers.append(number)

    def ends(self, end: int) -> Costs:
        """The first (0) or last (-1) vertex of each feature, as [axis, feature]."""
        return np.array([parts[end][end] if parts else (np.nan, np.nan) for parts in self.parts]).reshape(-1, 2).T


def recognises(file: TextFile) -> bool:
    return is_json(file) and '"Feature' in file.text


def read(file: TextFile, options: ReadOptions) -> Loaded:
    document, origin = read_json(file), Origin(file.name, "feature")
    lines, points, others = _sort_features(document, origin)
    vertices = np.concatenate([np.empty((0, 2)), *(part for parts in lines.parts + points.parts for part in parts)])
    geographic = not options.planar and _in_degrees(document, vertices, origin)
    table = memory_table(origin, gather(lines.properties), lines.numbers)
    if _names_ends(table, options) or (not lines.numbers and any("id" in values for values in points.properties)):
        loaded = _read_edge_table(origin, lines, points, geographic, options)
    else:
        refuse_other_options(
            options.given(), ("format", "cost", "undirected", "planar", "encoding", "decimal"), file.name
        )
        loaded = _read_drawn(table, lines, geographic, options)
        others += len(points.numbers) + sum(not parts for parts in lines.parts)
    if others:
        notes = [loaded.understood.get("skipped"), f"features that are not lines: {others:,}"]
        loaded.understood["skipped"] = "; ".join(filter(None, notes))
    return loaded


def _sort_features(document: Any, origin: Origin) -> tuple[_Features, _Features, int]:
    """The lines, the points, and how many features are neither. One with no geometry may still be a node or an edge."""
    features = document.get("features", [document]) if isinstance(document, dict) else None
    if not isinstance(features, list):
        raise origin.error(None, "expected a FeatureCollection of lines.")
    lines, points, others = _Features(), _Features(), 0
    for number, feature in enumerate(features, 1):
        if not isinstance(feature, dict):
            raise origin.error(number, "it is not an object. Expected a Feature.")
        properties = feature.get("properties") or {}
        geometry = feature.get("geometry", feature) or {}
        if not isinstance(properties, dict) or not isinstance(geometry, dict):
            raise origin.error(number, "its properties and its geometry must be objects.")
        if "id" in feature:
            properties.setdefault("id", feature["id"])
        kind, coordinates = str(geometry.get("type")).lower(), geometry.get("coordinates")
        if kind in ("linestring", "multilinestring"):
            parts = coordinates if kind == "multilinestring" and isinstance(coordinates, list) else [coordinates]
            lines.add(properties, [_vertices(part, origin, number) for part in parts if part != []], number)
        elif kind == "point":
            points.add(properties, [_vertices([coordinates], origin, number)], number)
        elif not geometry:
            is_node = "id" in properties and properties.keys() <= {"id", "label"}
            (points if is_node else lines).add(properties, [], number)
        else:
            others += 1
    return lines, points, others


def _vertices(coordinates: Any, origin: Origin, number: int) -> Costs:
    try:
        vertices = np.array([(x, y) for x, y, *_ in coordinates], np.float64)
        if vertices.shape[1:] == (2,) and (np.abs(vertices) <= MAX_COST / 1e9).all():
            return vertices
    except (TypeError, ValueError, OverflowError):
        pass
    raise origin.error(number, "its coordinates are not pairs of finite numbers.")


def _in_degrees(document: dict[str, Any], vertices: Costs, origin: Origin) -> bool:
    """GeoJSON is in degrees, except that its first edition let `crs` say otherwise."""
    crs = document.get("crs", "4326")
    if not names_degrees(str(crs)):
        return False
    if not fit_degrees(vertices[:, 0], vertices[:, 1]):
        raise origin.error(
            None,
            "some coordinates are not degrees. Longitude comes before latitude; if they are projected, give --planar.",
        )
    return True


def _names_ends(table: Table, options: ReadOptions) -> bool:
    """In OpenStreetMap's tags `source` credits a survey and `destination` is a signpost, and few lines have both."""
    if options.source_column or options.target_column:
        return True
    if not table.has(end_roles(options)):
        return False
    ends = table.read(table.require(end_roles(options), "")).values()
    return any(column.name == "target" for column in ends) or all(column.find("") is None for column in ends)


def _read_edge_table(
    origin: Origin, lines: _Features, points: _Features, geographic: bool, options: ReadOptions
) -> Loaded:
    columns = gather(lines.properties) if lines.numbers else {"source": [], "target": []}
    if any(lines.parts):
        columns |= dict(zip(("x1", "y1", "x2", "y2"), (*lines.ends(0), *lines.ends(-1)), strict=True))
    table = memory_table(origin, columns, lines.numbers)
    measured = options.cost is None and not table.has({"cost": COST_NAMES}) and all(lines.parts)
    if measured:
        columns["length"] = [sum(_lengths(part, geographic).sum() for part in parts) for parts in lines.parts]
    if not table.has({"direction": ("directed", "oneway", "reversed", "reverse_cost")}):
        columns["directed"] = np.zeros(len(lines.numbers), bool)
    table = memory_table(origin, columns, lines.numbers)
    x, y = points.ends(0)
    nodes = memory_table(origin, {**gather(points.properties), "x": x, "y": y}, points.numbers)
    named = any("id" in values or "osmid" in values for values in points.properties)
    options = with_usable_ids(table, options)
    loaded = graph_from_table(table, options, nodes if named else None, in_degrees=geographic)
    if loaded.understood["coordinates"] != "none" and options.coords is None:
        loaded.understood["coordinates"] = _describe_coordinates(geographic)
    if measured:
        loaded.understood["cost"] = _describe_length(geographic)
    return loaded


def _read_drawn(table: Table, lines: _Features, geographic: bool, options: ReadOptions) -> Loaded:
    segments = list(_segments(lines))
    if not segments:
        raise table.error("there are no lines. A network is made of LineString or MultiLineString features.")
    starts, ends, feature = (np.concatenate(column) for column in zip(*segments, strict=True))
    limits.check_size(table.origin, None, edges=len(feature))
    length = distances(starts, ends, geographic)
    nodes, (source, target) = _join(starts, ends)
    limits.check_size(table.origin, None, nodes=len(nodes))

    # Each line is read as an edge of its own, whose costs its segments then share by their lengths.
    by_length = options.cost is None and not table.has({"cost": _OWN_COST})
    by_length |= options.cost == "length" and not table.has({"cost": ["length"]})
    whole = _line_costs(table, lines, replace(options, cost="1") if by_length else options)
    total = np.bincount(feature, length, len(lines.numbers))[feature]
    share = length if by_length else np.divide(length, total, out=np.ones(len(total)), where=total > 0)
    costs = np.array([whole.cost, whole.reverse_cost])[:, feature]
    cost, reverse_cost = np.multiply(costs, share, out=costs, where=np.isfinite(costs))
    kept = np.isfinite(cost) | np.isfinite(reverse_cost)
    edges = np.arange(1, kept.sum() + 1), source[kept], target[kept], cost[kept], reverse_cost[kept]
    x, y = nodes.T.copy()
    graph = EdgeList(np.arange(1, len(nodes) + 1), *edges, whole.directed, None, x, y, geographic)
    understood = {
        "nodes": "the lines' vertices, given ids from 1; lines join where they share one",
        "direction": whole.understood["direction"],
        "cost": _describe_length(geographic) if by_length else f"{whole.understood['cost']}, shared along each line",
        "coordinates": _describe_coordinates(geographic),
    }
    return Loaded(graph, understood)


def _line_costs(table: Table, lines: _Features, options: ReadOptions) -> EdgeCosts:
    """A line runs both ways unless its properties say otherwise, in pgRouting's terms or in OpenStreetMap's."""
    columns = {"": lines.numbers, **gather(lines.properties)}  # so that there is a column to count the rows by
    columns.pop("reversed", None)
    if not table.has({"direction": ["directed"]}):
        position = table.find(["oneway"])
        stated = [""] * len(lines.numbers) if position is None else list(table.read([position])[position])
        implied = (tagged_direction({key: str(value) for key, value in tags.items()}) for tags in lines.properties)
        columns["oneway"] = [word or str(way) for word, way in zip(stated, implied, strict=True)]
    table = memory_table(table.origin, columns, lines.numbers)
    return read_costs(table, choose_costs(table, options), options)


def _segments(lines: _Features) -> Iterator[tuple[Costs, Costs, Ids]]:
    for feature, parts in enumerate(lines.parts):
        for part in parts:
            moving = (part[:-1] != part[1:]).any(axis=1)
            if moving.any():
                yield part[:-1][moving], part[1:][moving], np.full(moving.sum(), feature)


def _join(starts: Costs, ends: Costs) -> tuple[Costs, Ids]:
    """The distinct vertices in order of appearance, and the ids of the segments' [(start, end), segment]."""
    vertices = np.stack([starts, ends], axis=1).reshape(-1, 2) + 0.0  # turns -0 into 0
    _, first, place = np.unique(vertices.view(np.complex128).ravel(), return_index=True, return_inverse=True)
    order = np.argsort(first)
    return vertices[first[order]], (np.argsort(order)[place] + 1).reshape(-1, 2).T


def _lengths(part: Costs, geographic: bool) -> Costs:
    return distances(part[:-1], part[1:], geographic)


def _describe_length(geographic: bool) -> str:
    return "length in metres" if geographic else "length, in the unit of the coordinates"


def _describe_coordinates(geographic: bool) -> str:
    return "longitude and latitude" if geographic else "planar"
