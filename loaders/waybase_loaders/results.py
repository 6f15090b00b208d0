"""What the readers return."""

from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple, TypeAlias

from waybase_algorithms.arrays import Costs
from waybase_algorithms.graphs.model import GraphModel


@dataclass(frozen=True)
class Place:
    """A row of a file of places or queries. Its position counts, unless the node that it names lies there."""

    name: str | None  # an id or a label
    x: float | None
    y: float | None
    crs: str | None  # None: the graph's own coordinate system
    where: str = field(compare=False)  # the file and the line, for messages
    label: str | None = None  # from a column such as `name`, if the row has one beside its id

    FIELDS: ClassVar[frozenset[str]] = frozenset(("name", "x", "y", "crs", "where", "label"))


class Point(NamedTuple):
    """An x and a y from a file. On a network it names a point, although two plain integers would name two nodes."""

    x: float
    y: float


NodeName: TypeAlias = int | str | tuple[float, float] | Place
Cell: TypeAlias = tuple[int, int]  # x, y
EdgeName: TypeAlias = int | tuple[int | str, int | str] | tuple[float, float] | Place  # an id, two ends or a point
NewEdge: TypeAlias = tuple[int | str, int | str, float] | tuple[int | str, int | str, float, float]


@dataclass(frozen=True, eq=False)
class Loaded:
    """A graph, and how its file was understood, in words for the user."""

    graph: GraphModel
    understood: dict[str, str]


@dataclass(frozen=True, eq=False)
class Queries:
    """Pairs of nodes as a file names them, with the answers that it states."""

    sources: list[NodeName]  # a point, or the text that names a node
    targets: list[NodeName]
    expected: Costs  # NaN where the file states none; inf for no path
    tolerance: Costs  # the absolute error that the row's precision allows
    lines: list[int]
    map_size: tuple[int, int] | None = None  # width, height


@dataclass(frozen=True)
class Edits:
    """Changes to a graph, under the names of `Graph.edit`'s keywords. A cost of inf closes that direction."""

    costs: dict[EdgeName | Cell, float | tuple[float, float]] = field(default_factory=dict)
    add: list[NewEdge] = field(default_factory=list)  # source, target, cost and optionally reverse_cost
    remove: list[EdgeName] = field(default_factory=list)
    block: list[Cell] = field(default_factory=list)
    unblock: list[Cell] = field(default_factory=list)
    close: list[EdgeName] = field(default_factory=list)  # in both directions
