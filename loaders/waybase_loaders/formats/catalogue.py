"""The list of formats, and the choice among them."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from waybase_algorithms.checks import refuse_other_options
from waybase_algorithms.errors import InputError, warn
from waybase_algorithms.option_names import option
from waybase_loaders.assembly.attributed import GRAPH_OPTIONS
from waybase_loaders.assembly.turns.table import holds_turns
from waybase_loaders.files import companions
from waybase_loaders.files.origin import quoted
from waybase_loaders.files.text import TextFile
from waybase_loaders.formats import edge_table, geojson, gis_files, osm
from waybase_loaders.formats.graphs import dimacs, graphml, matrix_market, metis, tntp
from waybase_loaders.formats.maps import moving_ai, npy, occupancy, scenario, text_grid
from waybase_loaders.gis import ogr
from waybase_loaders.lines.finishing import finish
from waybase_loaders.options import EDGE_OPTIONS, TABLE_OPTIONS, FilePath, ReadOptions
from waybase_loaders.results import Loaded
from waybase_loaders.tables.formats.parquet import parquet_parts
from waybase_loaders.tables.opening import is_parquet, is_workbook


@dataclass(frozen=True)
class Format:
    summary: str
    endings: tuple[str, ...]
    options: tuple[str, ...]  # the fields of ReadOptions that apply
    read: Callable[[TextFile, ReadOptions], Loaded]
    recognises: Callable[[TextFile], bool] | None = None  # asked only when the file's name does not tell
    companion: Callable[[Path], Path] | None = None  # the file of nodes that is read with it, if it is there


_MAP_OPTIONS = ("moves", "wall")
_TEXT_MAP_OPTIONS = (*_MAP_OPTIONS, "encoding")
_IMAGE_ENDINGS = (".png", ".pgm", ".pbm", ".ppm", ".bmp", ".jpg", ".jpeg")
_OSM_ENDINGS = (".osm", ".pbf", ".osh", ".osc")
_OSM_OPTIONS = ("profile", "cost", "undirected", "encoding", "turns", "simplify")
_GIS_OPTIONS = (*TABLE_OPTIONS, "layer")
_NODES = companions.node_table_of

# In the order in which they are tried: those known by their first bytes, then by their first lines, then any table.
FORMATS = {
    "shp": Format("Shapefile", (".shp",), _GIS_OPTIONS, gis_files.read, ogr.is_shapefile, _NODES),
    "gpkg": Format("GeoPackage", (".gpkg",), _GIS_OPTIONS, gis_files.read, ogr.is_geopackage),
    "fgb": Format("FlatGeobuf", (".fgb",), _GIS_OPTIONS, gis_files.read, ogr.is_flatgeobuf, _NODES),
    "parquet": Format(
        "Parquet edge table", (".parquet", ".pq", ".geoparquet"), TABLE_OPTIONS, edge_table.read, is_parquet, _NODES
    ),
    "xlsx": Format("Excel edge table", (".xlsx", ".xlsm"), TABLE_OPTIONS, edge_table.read, is_workbook),
    "image": Format("occupancy image", _IMAGE_ENDINGS, _MAP_OPTIONS, occupancy.read_image, occupancy.is_image),
    "npy": Format("NumPy array", (".npy", ".npz"), _MAP_OPTIONS, npy.read, npy.recognises),
    "osm": Format("OpenStreetMap extract", _OSM_ENDINGS, _OSM_OPTIONS, osm.read, osm.recognises),
    "graphml": Format("GraphML graph", (".graphml",), GRAPH_OPTIONS, graphml.read, graphml.recognises),
    "geojson": Format("GeoJSON network", (".geojson",), TABLE_OPTIONS, geojson.read, geojson.recognises),
    "map": Format("Moving AI map", (".map",), ("moves", "encoding"), moving_ai.read, moving_ai.recognises),
    "grid": Format("grid of cells", (), (*_TEXT_MAP_OPTIONS, "decimal"), text_grid.read, text_grid.is_drawing),
    "ros": Format("ROS map", (".yaml", ".yml"), _TEXT_MAP_OPTIONS, occupancy.read_ros),
    "mtx": Format(
        "MatrixMarket matrix",
        (".mtx",),
        ("cost", *EDGE_OPTIONS, "directed", "wall"),
        matrix_market.read,
        matrix_market.recognises,
    ),
    "tntp": Format(
        "TNTP network",
        (".tntp",),
        ("cost", "cost_unit", "length_column", "directed", *EDGE_OPTIONS),
        tntp.read,
        tntp.recognises,
        companions.tntp_nodes_of,
    ),
    "dimacs": Format(
        "DIMACS graph",
        (".gr", ".dimacs"),
        (*EDGE_OPTIONS, "directed"),
        dimacs.read,
        dimacs.recognises,
        companions.dimacs_coordinates_of,
    ),
    "metis": Format("METIS graph", (".graph", ".metis"), EDGE_OPTIONS, metis.read),
    "csv": Format(
        "delimited edge table", (".csv", ".tsv"), TABLE_OPTIONS, edge_table.read, edge_table.recognises, _NODES
    ),
    "list": Format("list of edges", (".edges", ".edgelist", ".el", ".ncol"), TABLE_OPTIONS, edge_table.read_list),
}


def read_graph(path: FilePath, options: ReadOptions | None = None) -> Loaded:
    """Read a graph from a file, plain or compressed. Whatever is wrong with it raises InputError."""
    options = options or ReadOptions()
    decoding: dict[str, str] = {}
    file = TextFile(path, options.encoding, announce=lambda sentence: decoding.update(encoding=sentence))
    chosen = _choose_format(file, options)
    given = [name for name in options.given() if name != "format"]
    if chosen in (FORMATS["csv"], FORMATS["list"]) and {*given} & {*_MAP_OPTIONS}:
        raise file.error(None, f"it would be read as a table of edges. For a map, give {option('format', 'grid')}.")
    refuse_other_options(given, chosen.options, f"{file.path} ({chosen.summary})")
    beside = {"coords": _node_file(file.path, chosen, options), "turns": _turn_file(file.path, chosen, options)}
    if options.turns is None and (turns := beside["turns"]) and not holds_turns(TextFile(turns, options.encoding)):
        warn(
            f"{turns} lies beside {file.path.name} and has no columns of turns, so it is not read. "
            f"Give it the header edges,via,cost, or give {option('turns', 'none')}."
        )
        beside["turns"] = None
    whole = replace(options, coords=beside["coords"], turns=beside["turns"] or options.turns)
    try:
        loaded = chosen.read(file, whole)
        return finish(
            Loaded(loaded.graph, {"format": chosen.summary, **loaded.understood, **decoding}), whole, file.name
        )
    except InputError as error:
        for name, found in beside.items():
            if found is not None and getattr(options, name) is None and str(error).startswith(str(found)):
                hint = f"This file was found beside {file.path.name}; {option(name, 'none')} leaves it out."
                raise InputError(f"{error} {hint}") from None
        raise


def source_files(path: FilePath, options: ReadOptions | None = None) -> list[Path]:
    """Every file that `read_graph` would open, so that a change to any of them can be noticed."""
    options = options or ReadOptions()
    file = TextFile(path, options.encoding, announce=lambda _: None)
    chosen = _choose_format(file, options)
    other = occupancy.image_of(file) if chosen is FORMATS["ros"] else _node_file(file.path, chosen, options)
    others = other, _turn_file(file.path, chosen, options), osm.profile_file(options.profile)
    named = [*(parquet_parts(file.path) or [file.path]), *filter(None, others)]
    return [*named, *(part for path in named for part in gis_files.files_beside(path))]


def default_name(path: FilePath) -> str:
    """The file's name without its format and compression endings: `USA-road-t.NY` for `USA-road-t.NY.gr.gz`."""
    name = companions.uncompressed(Path(path))
    known = name.suffix.lower() in (".txt", ".json", ".xml") or _format_by_ending(name) is not None
    return name.stem.removesuffix(".osm").removesuffix(".osh") if known else name.name


def _node_file(path: Path, chosen: Format, options: ReadOptions) -> Path | None:
    if options.coords is not None:
        return None if options.coords == "none" else Path(options.coords)
    found = companions.existing(chosen.companion(path)) if chosen.companion and path.name else None
    return None if found == path else found


def _turn_file(path: Path, chosen: Format, options: ReadOptions) -> Path | None:
    if options.turns is not None:
        return Path(options.turns) if isinstance(options.turns, str | os.PathLike) and options.turns != "none" else None
    return companions.existing(companions.turn_table_of(path)) if "turns" in chosen.options and path.name else None


def _format_by_ending(name: Path) -> Format | None:
    return next((entry for entry in FORMATS.values() if name.suffix.lower() in entry.endings), None)


def _choose_format(file: TextFile, options: ReadOptions) -> Format:
    if options.format is not None:
        name = options.format.lower()
        stated = FORMATS.get(name) or next((entry for entry in FORMATS.values() if f".{name}" in entry.endings), None)
        if stated is None:
            raise InputError(
                f"There is no format {quoted(options.format)}. Choose {option('format')} from {', '.join(FORMATS)}."
            )
        # A user who says "map" of a file with no header means its rows of cells.
        return FORMATS["grid"] if stated is FORMATS["map"] and not moving_ai.has_header(file) else stated
    if parquet_parts(file.path):
        return FORMATS["parquet"]
    if named := _format_by_ending(companions.uncompressed(file.path)):
        return named
    for entry in FORMATS.values():
        if entry is FORMATS["csv"] and scenario.recognises(file):
            raise file.error(None, "this is a scenario. Load its map, then give this file to `waybase run --queries`.")
        if entry.recognises and entry.recognises(file):
            return entry
    if options.source_column or options.target_column:
        return FORMATS["csv"]
    number, line = next(file.lines())
    raise file.error(
        number, f"{quoted(line)} does not begin a known format. Name one with {option('format')}: {', '.join(FORMATS)}."
    )
