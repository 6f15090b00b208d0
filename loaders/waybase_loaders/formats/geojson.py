"""GeoJSON lines as a network. Each vertex of a line that does not name its ends is a node."""

from dataclasses import replace

from waybase_loaders.files.text import TextFile
from waybase_loaders.gis.geojson import is_geojson, read_geojson
from waybase_loaders.lines.network import graph_from_layer, with_skipped
from waybase_loaders.options import ReadOptions
from waybase_loaders.results import Loaded
from waybase_loaders.tables.typed import memory_table

recognises = is_geojson


def read(file: TextFile, options: ReadOptions) -> Loaded:
    lines, points, others = read_geojson(file, options)
    are_nodes = not {"id", "osmid"}.isdisjoint(points.table.names)
    if are_nodes and not len(lines.row_numbers):  # a graph may have nodes alone
        lines = replace(lines, table=memory_table(lines.table.origin, {"source": [], "target": []}))
    loaded = graph_from_layer(lines, options, points.point_table() if are_nodes else None, every_vertex=True)
    if not are_nodes or "source =" not in loaded.understood.get("columns", ""):
        others += len(points.row_numbers)
    return with_skipped(loaded, f"features that are not lines: {others:,}" if others else None)
