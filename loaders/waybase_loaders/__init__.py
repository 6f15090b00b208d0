"""A file or a generator in, a graph out. Nothing here knows the database."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from waybase_loaders.edits import read_edits
    from waybase_loaders.exports.catalogue import EXPORTS, export_format, write_graph
    from waybase_loaders.exports.destination import LossyExport, write_files
    from waybase_loaders.exports.graphs.objects import to_igraph, to_networkx
    from waybase_loaders.exports.recognition import is_exported_companion
    from waybase_loaders.exports.tables import features_format, sidecars_of, table_format, write_features, write_table
    from waybase_loaders.formats.catalogue import FORMATS, default_name, read_graph, source_files
    from waybase_loaders.generators.catalogue import GENERATORS, generate
    from waybase_loaders.objects import from_columns, from_object
    from waybase_loaders.options import ReadOptions
    from waybase_loaders.places.node_list import read_nodes
    from waybase_loaders.places.objects import places_in_frame, point_of
    from waybase_loaders.queries import read_queries
    from waybase_loaders.results import Edits, Loaded, Place, Queries

__all__ = [
    "EXPORTS",
    "FORMATS",
    "GENERATORS",
    "Edits",
    "Loaded",
    "LossyExport",
    "Place",
    "Queries",
    "ReadOptions",
    "default_name",
    "export_format",
    "features_format",
    "from_columns",
    "from_object",
    "generate",
    "is_exported_companion",
    "places_in_frame",
    "point_of",
    "read_edits",
    "read_graph",
    "read_nodes",
    "read_queries",
    "sidecars_of",
    "source_files",
    "table_format",
    "to_igraph",
    "to_networkx",
    "write_features",
    "write_files",
    "write_graph",
    "write_table",
]

_NAMES_BY_MODULE = {
    "edits": ("read_edits",),
    "exports.catalogue": ("EXPORTS", "export_format", "write_graph"),
    "exports.destination": ("LossyExport", "write_files"),
    "exports.graphs.objects": ("to_igraph", "to_networkx"),
    "exports.recognition": ("is_exported_companion",),
    "exports.tables": ("features_format", "sidecars_of", "table_format", "write_features", "write_table"),
    "formats.catalogue": ("FORMATS", "default_name", "read_graph", "source_files"),
    "generators.catalogue": ("GENERATORS", "generate"),
    "objects": ("from_columns", "from_object"),
    "options": ("ReadOptions",),
    "places.node_list": ("read_nodes",),
    "places.objects": ("places_in_frame", "point_of"),
    "queries": ("read_queries",),
    "results": ("Edits", "Loaded", "Place", "Queries"),
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that a command which only routes loads no reader and no writer."""
    for module, names in _NAMES_BY_MODULE.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
