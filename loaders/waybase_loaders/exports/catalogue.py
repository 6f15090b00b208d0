"""The formats that a graph can be written in."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from waybase_algorithms.errors import InputError
from waybase_algorithms.graphs.model import GraphModel
from waybase_loaders.exports.destination import Files, choose_format, write_files
from waybase_loaders.exports.graphs import dimacs, edge_tables, graphml, layers, moving_ai
from waybase_loaders.options import FilePath


@dataclass(frozen=True)
class Export:
    endings: tuple[str, ...]
    files: Callable[[GraphModel, Path], Files]


EXPORTS = {
    "csv": Export((".csv",), edge_tables.csv_files),
    "parquet": Export((".parquet", ".pq", ".geoparquet"), edge_tables.parquet_files),
    "gpkg": Export((".gpkg",), layers.geopackage_files),
    "geojson": Export((".geojson",), layers.geojson_files),
    "shp": Export((".shp",), layers.shapefile_files),
    "fgb": Export((".fgb",), layers.flatgeobuf_files),
    "graphml": Export((".graphml",), graphml.files),
    "dimacs": Export((".gr", ".dimacs"), dimacs.files),
    "map": Export((".map",), moving_ai.files),
}


def export_format(path: Path, stated: str | None) -> str:
    return choose_format(path, stated, {name: export.endings for name, export in EXPORTS.items()})


def write_graph(
    graph: GraphModel, path: FilePath, format: str | None = None, check: Callable[[Path], None] | None = None
) -> list[Path]:
    """Write a graph so that it loads again with no options, and return the files written.

    What a format cannot hold is refused with InputError, or, where dropping it is usual, reported as LossyExport.
    `check` is shown every file before any is touched, companions included, and may refuse one.
    """
    path = Path(path)
    if not path.name:
        raise InputError(f"{path} is a folder. Name a file in it.")
    return write_files(EXPORTS[export_format(path, format)].files(graph, path), check)
