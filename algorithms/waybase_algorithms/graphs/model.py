"""A graph in the user's own terms: what loaders produce and what the database stores."""

from dataclasses import dataclass
from typing import Any, TypeAlias

from waybase_algorithms.arrays import Costs, Ids
from waybase_algorithms.stored import Ragged

MAX_COST = 1e290  # so that the cost of any path is finite too
EARTH_RADIUS_METRES = 6_371_008.8


@dataclass(frozen=True, eq=False)
class Turns:
    """Sequences of edges that are forbidden, or that cost extra, for a route that runs through them in order."""

    ids: Ids  # distinct
    edges: Ragged  # each turn's edge ids: two or more, in the order of travel
    via: Ids  # the node at which its first two edges meet, which settles the direction of travel
    cost: Costs  # zero or more; inf where the turn is forbidden


@dataclass(frozen=True, eq=False)
class EdgeList:
    """Nodes, and the edges between them. Loops, parallel edges and isolated nodes are ordinary."""

    node_ids: Ids  # ascending and distinct
    edge_ids: Ids  # distinct, in any order
    source: Ids  # node ids
    target: Ids
    cost: Costs  # from source to target, zero or more; inf where that direction is absent
    reverse_cost: Costs  # from target to source; equal to `cost` when the graph is undirected
    directed: bool
    labels: list[str | None] | None = None  # these three follow the order of `node_ids`
    x: Costs | None = None  # NaN for a node with no position
    y: Costs | None = None
    geographic: bool = False  # x is the longitude and y the latitude, in degrees
    crs: str | None = None  # the coordinate system of x and y: an authority's code such as "EPSG:4326", or else WKT
    metres_per_unit: float | None = None  # the length on the ground of one unit of x or y, in a projected `crs`
    cost_unit: str | None = None  # "s", "min", "h", "m", "km", "ft" or "mi", if the source settles it
    turns: Turns | None = None
    numbered_labels: bool = False  # the source names nodes only by their labels, and the reader chose their ids
    # These three follow the order of `edge_ids`. No search reads them.
    attributes: Any = None  # a pyarrow.Table of the source's other columns or tags
    length: Costs | None = None  # in metres if the coordinate system is known; NaN to measure it between the ends
    shapes: Ragged | None = None  # the [point, (x, y)] from source to target, ends included; none for a straight edge


@dataclass(frozen=True, eq=False)
class Grid:
    """A map. The cell (x, y) is the node `y * width + x`, and corners are never cut.

    A move costs its length times the mean cost of the cells that it touches: two, or four for a diagonal.
    """

    cells: Costs  # [y, x]: each cell's cost, zero or more; inf where it is blocked
    moves: int = 8  # 4 or 8


GraphModel: TypeAlias = EdgeList | Grid
