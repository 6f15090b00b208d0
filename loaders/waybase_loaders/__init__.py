"""A file or a generator in, a graph out. Nothing here knows the database."""

from waybase_loaders.edits import read_edits
from waybase_loaders.exports.catalogue import EXPORTS, write_graph
from waybase_loaders.exports.destination import LossyExport
from waybase_loaders.exports.graphs.objects import to_igraph, to_networkx
from waybase_loaders.exports.tables import write_features, write_table
from waybase_loaders.formats.catalogue import FORMATS, default_name, read_graph, source_files
from waybase_loaders.generators.catalogue import GENERATORS, generate
from waybase_loaders.objects import from_columns, from_object
from waybase_loaders.options import ReadOptions
from waybase_loaders.places.node_list import read_nodes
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
    "from_columns",
    "from_object",
    "generate",
    "read_edits",
    "read_graph",
    "read_nodes",
    "read_queries",
    "source_files",
    "to_igraph",
    "to_networkx",
    "write_features",
    "write_graph",
    "write_table",
]
