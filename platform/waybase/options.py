"""The keyword arguments of the API as types, so that an editor completes them and a type checker checks them.

The readers, the generators and the catalogue of indexes check the values. Tests keep these types equal to those.
"""

import os
from collections.abc import Iterable
from typing import Literal, TypeAlias, TypedDict

FilePath: TypeAlias = str | os.PathLike[str]

LoadFormat: TypeAlias = Literal[
    "csv",
    "dimacs",
    "fgb",
    "geojson",
    "gpkg",
    "graphml",
    "grid",
    "image",
    "list",
    "map",
    "metis",
    "mtx",
    "npy",
    "osm",
    "parquet",
    "ros",
    "shp",
    "tntp",
    "xlsx",
]
ExportFormat: TypeAlias = Literal[
    "csv",
    "dimacs",
    "fgb",
    "geojson",
    "gpkg",
    "graphml",
    "map",
    "parquet",
    "shp",
]
GeneratorKind: TypeAlias = Literal["rooms", "maze", "random-grid", "delaunay", "random-graph"]
IndexKind: TypeAlias = Literal[
    "auto",
    "additive",
    "border",
    "canonical",
    "ch",
    "deadends",
    "differential",
    "gateway",
    "jps",
    "labels",
    "mah",
    "perfect-portals",
    "portals",
    "region-weights",
    "swamps",
    "transit",
]
Snap: TypeAlias = Literal["node", "edge"]
PaperName: TypeAlias = Literal["portals", "swamps", "transit", "additive", "pnba"]
JobAction: TypeAlias = Literal["load", "build", "run", "matrix"]


class LoadOptions(TypedDict, total=False):
    """How to read a graph's source. An ordinary file needs none of these. `waybase load --help` explains each."""

    format: LoadFormat | None
    moves: Literal[4, 8] | None
    coords: FilePath | None
    planar: bool
    undirected: bool
    cost: str | None
    profile: FilePath | None
    id_column: str | None
    source_column: str | None
    target_column: str | None
    encoding: str | None
    decimal: Literal[".", ","] | None
    directed: bool
    direction_column: str | None
    direction_codes: Literal["boolean", "from-to"] | None
    reverse_cost_column: str | None
    skip_missing_costs: bool
    cost_unit: Literal["s", "min", "h", "m", "km", "ft", "mi"] | None
    length_column: str | None
    turns: FilePath | object | None  # a file, or a data frame
    crs: str | None
    layer: str | None
    join: float | None
    simplify: bool
    wall: float | None


class GenerateOptions(TypedDict, total=False):
    """The settings of a random graph. Each generator takes some of them: see `waybase generate --help`."""

    size: int | None
    seed: int
    moves: Literal[4, 8] | None
    room: int | None
    doors: float | None
    corridor: int | None
    blocked: float | None
    max_cost: int | None


class BuildOptions(TypedDict, total=False):
    """The parameters of an index. `Database.methods` lists those of each kind, with their defaults."""

    memory: float
    seed: int
    partitioner: Literal["leiden", "betweenness", "counter"]
    radius: int
    levels: int
    decomposition: Literal["largest-first", "quad-tree"]
    bounds: Literal["auto", "always", "never"]
    effort: float
    threads: int | None
    regions: int
    stretch: float
    samples: int
    steps: int
    restarts: int


class LoadJobOptions(LoadOptions, total=False):
    """The keywords of a queued load, which are those of `Database.load`."""

    table: str | None
    query: str | None
    replace: bool
    rebuild: bool
    max_loss: float | None


class BuildJobOptions(BuildOptions, total=False):
    """The keywords of a queued build. `stale=True`, with no kind, builds every stale index again."""

    stale: bool


class RunJobOptions(TypedDict, total=False):
    """The keywords of a queued run: those of `Graph.run`, and the number of shards."""

    random: int | None
    seed: int
    methods: str | Iterable[str]
    paths: bool
    threads: int | None
    encoding: str | None
    decimal: Literal[".", ","] | None
    source_column: str | None
    target_column: str | None
    crs: str | None
    shards: int | None


class MatrixJobOptions(TypedDict, total=False):
    """The keywords of a queued matrix: those of `Graph.matrix` but for `output`, and the number of shards."""

    store: str
    snap: Snap
    crs: str | None
    threads: int | None
    shards: int | None


class ScheduleOptions(LoadJobOptions, BuildJobOptions, RunJobOptions, MatrixJobOptions, total=False):
    """The keywords of a scheduled job, which are the arguments of the method of `db.jobs` that its action names."""

    source: FilePath | None
    name: str | None
    graph: str
    kind: IndexKind | None
    queries: FilePath | Iterable[object] | None
    sources: Iterable[object]
    targets: Iterable[object] | None
