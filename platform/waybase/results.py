"""What the API gives back. `--json` prints the same fields under the same names."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from datetime import datetime
from typing import TYPE_CHECKING, Any, Literal, Self

if TYPE_CHECKING:  # the command line imports this module, and must start without NumPy
    from numpy.typing import NDArray

    from waybase_algorithms.arrays import Costs, Ids


@dataclass(frozen=True, kw_only=True)
class ViewRow:
    """A row of the view that has the same columns."""

    @classmethod
    def from_row(cls, row: Any) -> Self:
        return cls(**{field.name: row._mapping[field.name] for field in fields(cls)})


@dataclass(frozen=True, kw_only=True)
class GraphInfo(ViewRow):
    """A stored graph, as the view `waybase.graphs` describes it."""

    graph: str
    kind: Literal["map", "network"]
    directed: bool
    node_count: int
    edge_count: int
    revision: int
    geographic: bool  # x is the longitude and y the latitude
    width: int | None  # these three are None unless it is a map
    height: int | None
    moves: int | None
    source: str
    understood: dict[str, str]  # how the source was read, in words
    crs: str | None = None  # the coordinate system of x and y, such as "EPSG:4326"
    cost_unit: str | None = None  # "s", "min", "h", "m", "km", "ft" or "mi", if the source settles it


@dataclass(frozen=True, kw_only=True)
class IndexInfo(ViewRow):
    """A stored index, as the view `waybase.indexes` describes it."""

    graph: str
    name: str
    kind: str
    parameters: dict[str, Any]
    revision: int
    stale: bool
    bytes: int
    build_seconds: float
    facts: dict[str, Any]  # counts that depend on the kind


@dataclass(frozen=True, kw_only=True)
class MethodInfo:
    """One word of a method."""

    name: str
    role: str  # "search", "heuristic" or "pruner"
    summary: str
    index: str | None  # the kind that it needs
    options: dict[str, Any]  # that kind's, with their defaults
    option_summaries: dict[str, str] = field(default_factory=dict)  # what each option means
    status: str | None  # on a graph: "ready", "missing", "stale" or "not applicable"
    reason: str | None  # why it is not applicable


@dataclass(frozen=True, kw_only=True)
class Node:
    """A node with its label and position, where it has them."""

    id: int
    label: str | None
    x: float | None
    y: float | None
    snap_distance: float | None = None  # from the point that named it; in metres on a geographic graph
    # For a point that was snapped along an edge. Then `id` is the nearer end, and `x` and `y` lie on the edge.
    edge: int | None = None
    fraction: float | None = None  # of the edge's length, from its source


@dataclass(frozen=True, kw_only=True)
class Route:
    """A shortest path, in the ids of the graph's nodes and edges, with what it took to find."""

    source: int  # for a point along an edge, the nearer end, which the route need not pass
    target: int
    cost: float  # inf if there is no path, and then `nodes` and `edges` are empty
    nodes: list[int]
    edges: list[int]
    expanded: int
    seconds: float  # of the search alone
    method: str  # the one that ran
    exact: bool
    source_snap_distance: float | None  # None unless a point was snapped
    target_snap_distance: float | None
    length: float | None = None  # metres if the coordinate system is known, or cells on a map; None if it is unknown
    geometry: NDArray[Any] | None = field(default=None, compare=False, repr=False)  # [point, (x, y)]; cells on a map
    streets: list[str] = field(default_factory=list)  # the names of its edges in order, each once while it lasts
    reason: str | None = None  # why there is no path

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The line as a GeoJSON geometry, which shapely, GeoPandas and folium accept."""
        points = [] if self.geometry is None else list(map(tuple, self.geometry.tolist()))
        return {"type": "LineString", "coordinates": points * 2 if len(points) == 1 else points}


@dataclass(frozen=True, kw_only=True, eq=False)
class Routes:
    """The routes of a batch. Each array or list has one item for each pair, with the meaning that it has in `Route`."""

    source: Ids
    target: Ids
    cost: Costs
    nodes: list[Ids] | None  # None unless paths were asked for
    edges: list[Ids] | None
    expanded: Ids
    seconds: Costs
    method: str
    exact: bool
    source_snap_distance: Costs | None = None  # NaN where a node was named
    target_snap_distance: Costs | None = None
    length: Costs | None = None  # None unless paths were asked for; NaN where it is unknown


@dataclass(frozen=True, kw_only=True, eq=False)
class Reach:
    """The nodes within a budget, nearest first."""

    nodes: Ids
    cost: Costs
    snap_distance: Costs | None = None  # of each source; NaN where a node was named


@dataclass(frozen=True, kw_only=True)
class Run(ViewRow):
    """One method's answers to a set of queries, as the view `waybase.runs` sums them up."""

    run: int
    graph: str
    revision: int
    method: str
    started_at: datetime
    exact: bool
    query_set: str
    queries: int
    checked: int  # the queries that came with a cost
    wrong: int
    no_path: int
    mean_seconds: float
    median_seconds: float
    p99_seconds: float
    mean_expanded: float


@dataclass(frozen=True, kw_only=True)
class EdgeChange:
    """An edge that an edit changed. A cost is inf where that direction is closed or the edge is absent."""

    action: Literal["added", "changed", "removed"]
    id: int
    source: int
    target: int
    source_label: str | None
    target_label: str | None
    name: str | None  # of the street, from its attributes
    old_cost: float
    old_reverse_cost: float
    cost: float
    reverse_cost: float
    snap_distance: float | None  # from the point that named it


@dataclass(frozen=True, kw_only=True)
class CellChange:
    """A cell that an edit changed. A cost is inf where it is blocked."""

    x: int
    y: int
    old_cost: float
    cost: float


@dataclass(frozen=True, kw_only=True)
class Edit:
    """What `Graph.edit` did to the graph and to its indexes."""

    revision: int
    added: list[int]  # the ids of the new edges
    repaired: list[str]  # the indexes that stayed fresh
    stale: list[str]
    # Equality leaves these out, so that an `Edit` made with the four fields above still compares as it did.
    edges: list[EdgeChange] = field(default_factory=list, compare=False)  # in the order of their ids
    cells: list[CellChange] = field(default_factory=list, compare=False)
    removed_turns: list[int] = field(default_factory=list, compare=False)  # those that ran over a removed edge


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """A method that `advise` considered. Its figures are None if it could not be tried."""

    method: str
    builds: dict[str, dict[str, Any]]  # the kinds of index that it needs, with the options that they were given
    build_seconds: float | None = None
    index_bytes: int | None = None
    mean_seconds: float | None = None
    total_seconds: float | None = None  # to build, and to answer the queries
    reason: str | None = None  # why it is left out


@dataclass(frozen=True, kw_only=True)
class Advice:
    """The method that `Graph.advise` recommends, and those that it compared."""

    method: str
    commands: list[str]  # that build what it needs
    candidates: list[Candidate]  # the best first


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One figure of a paper beside ours. Less is better."""

    paper: str
    domain: str
    graphs: str  # "public", "generated", or "stand-in" for generated ones in place of maps that were not given
    method: str
    memory: int | None
    measure: str  # "nodes" or "time", as a share of the baseline's; or "queries to repay"
    baseline: str
    published: float | None  # None where the paper has only a plot
    measured: float
    credit: str = ""  # the paper's authors and title
