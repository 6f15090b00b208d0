"""What describes a graph, an index or a method."""

from dataclasses import dataclass, field
from typing import Any, Literal

from waybase.results.view_row import ViewRow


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
