"""A GeoPackage, a Shapefile or a FlatGeobuf file as a network."""

from pathlib import Path

from waybase_loaders.assembly.turns.table import with_turn_table
from waybase_loaders.files.companions import turn_table_of
from waybase_loaders.files.origin import quoted
from waybase_loaders.files.text import TextFile
from waybase_loaders.gis.ogr import open_dataset, write_ahead_log_of
from waybase_loaders.gis.point_files import NODE_LAYERS
from waybase_loaders.gis.shapefiles import sidecars_of, zipped_beside
from waybase_loaders.lines.network import graph_from_layer, names_ends, with_skipped
from waybase_loaders.options import ReadOptions
from waybase_loaders.results import Loaded
from waybase_loaders.tables.opening import open_table

_EDGE_LAYERS = ("edges", "links", "arcs")


def read(file: TextFile, options: ReadOptions) -> Loaded:
    with open_dataset(file, options) as dataset:
        name = dataset.choose("Line", _EDGE_LAYERS, options.layer)
        lines = dataset.read(name)
        # Layers of nodes and turns belong to the layer of edges, not to any other that may be chosen.
        is_edges = options.layer is None or name.lower() in _EDGE_LAYERS
        used = {"edges": name}
        if names_ends(lines.table, options) and options.join is None and options.coords is None:
            used["nodes"] = dataset.find(f"{name}.nodes", f"{name}_vertices_pgr", *NODE_LAYERS * is_edges) or ""
        nodes = dataset.read(used["nodes"]).point_table() if used.get("nodes") else None
        loaded = graph_from_layer(lines, options, nodes)
        if options.turns is None and (turns := dataset.find(f"{name}.turns", *["turns"] * is_edges)):
            used["turns"] = turns
            if (table := dataset.read(turns).table).row_count:  # an export empties a layer that it cannot remove
                loaded = with_turn_table(loaded, table, options, f"the layer {quoted(turns)}")
        elif options.turns is None and (zipped := zipped_beside(file, turn_table_of(Path(f"{name}.shp")).name)):
            loaded = with_turn_table(loaded, open_table(zipped, {"": ["edges"]}), options, zipped.path.name)
        others = [quoted(other) for other in dataset.kinds if other not in used.values()]
    if len(dataset.kinds) > 1:
        layers = ", ".join(f"{role} = {quoted(layer)}" for role, layer in used.items() if layer)
        loaded = Loaded(loaded.graph, {"layers": layers, **loaded.understood})
    return with_skipped(loaded, f"layers {', '.join(others)}" if others else None)


def files_beside(path: Path) -> list[Path]:
    """The other files that GDAL reads with this one."""
    if path.suffix.lower() == ".shp":
        return sidecars_of(path)
    return [log] if (log := write_ahead_log_of(path)).is_file() else []
