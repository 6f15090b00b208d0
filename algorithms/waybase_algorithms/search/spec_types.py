"""The specs with which a family of methods describes its indexes, searches, heuristics and pruners."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from waybase_algorithms.arrays import Costs, Ids, Int64s, NamedArrays
from waybase_algorithms.checks import number_in_range, one_of, refuse_other_options
from waybase_algorithms.graphs.model import Grid
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.parallel import Worker
from waybase_algorithms.search.engine import EngineInputs
from waybase_algorithms.stored import StoredIndex

WhyInapplicable: TypeAlias = Callable[[SearchGraph], str | None]  # why something does not fit a graph, if it does not
# Takes the index, whether to search backwards, the nodes of the rows and of the columns, and the matrix to fill.
MatrixRows: TypeAlias = Callable[[NamedArrays, bool, Int64s, Int64s, Costs], Callable[[int], Worker]]
# Takes an engine that has answered one query, and the cost. Returns the nodes expanded from the source and the goal.
ExpandedNodes: TypeAlias = Callable[[Any, float], tuple[Int64s, Int64s]]


def fits_any_graph(search_graph: SearchGraph) -> None:
    return None


def always(search_graph: SearchGraph) -> bool:
    return True


def load_as_stored(search_graph: SearchGraph, stored: StoredIndex) -> NamedArrays:
    """The `load` of a kind whose searches read the stored arrays as they are."""
    return stored.arrays


@dataclass(frozen=True)
class Option:
    """A parameter of a build: one of `choices` if there are any, else a number like `default` within the bounds."""

    name: str
    summary: str
    default: float | int | str
    least: float = 0
    most: float = math.inf
    choices: tuple[str, ...] = ()

    @property
    def description(self) -> str:
        return f"{self.summary}: {', '.join(self.choices)}" if self.choices else self.summary

    def check(self, value: Any) -> float | int | str:
        if self.choices:
            return one_of(value, self.name, self.choices)
        whole = isinstance(self.default, int)
        return number_in_range(value, f"The {self.name}", self.least, self.most, whole=whole)


SEED = Option("seed", "Makes a build repeatable", 0, most=2**32 - 1)


def memory_option(default: float) -> Option:
    return Option("memory", "The budget, in stored numbers for each node", default, least=0.001, most=1024)


@dataclass(frozen=True)
class Recommendation:
    """An exact method that Waybase may choose for the user. The ranks are listed in docs/adding-a-method.md."""

    method: str
    query_rank: int | None  # `auto` runs the lowest-ranked method whose indexes are fresh; None keeps it out of `auto`
    build_rank: int  # `advise` tries methods in this order, so the quickest builds get the lowest ranks
    # `build auto` builds the indexes of the method with the lowest `query_rank` that fits the graph and passes this.
    build_when: Callable[[SearchGraph], bool] | None = None


@dataclass(frozen=True, kw_only=True)
class IndexKind:
    """All that the rest of Waybase knows about one kind of index."""

    name: str
    summary: str
    build: Callable[..., StoredIndex]  # takes the graph, a `Progress`, and the options by name
    load: Callable[[SearchGraph, StoredIndex], NamedArrays]  # returns the arrays that searches read
    recommendations: tuple[Recommendation, ...]  # empty for a kind that is used only when a user names it
    options: tuple[Option, ...] = ()  # each is a keyword of `Graph.build` and a flag of `waybase build`
    tables: tuple[str, ...] = ()
    why_inapplicable: WhyInapplicable = fits_any_graph
    base: str | None = None  # a kind that it is derived from; `build` gets that index's arrays as `base`
    matrix_rows: MatrixRows | None = None  # for a kind that speeds up cost matrices
    picture: Literal["regions", "rectangles", "swamp levels"] | None = None  # how `plot --index` draws it
    format: int = 1  # raise it with any change to the stored tables or arrays, and add an upgrade
    upgrades: Mapping[int, Callable[[StoredIndex], StoredIndex]] = field(
        default_factory=dict
    )  # from a format to the next
    # Repairs the stored arrays in place, given the edited map and the ids of the cells that changed.
    repair: Callable[[NamedArrays, Grid, Ids], None] | None = None

    def upgraded(self, stored: StoredIndex, stored_format: int) -> StoredIndex:
        """Convert an index that an earlier release stored to the current format, one format at a time."""
        for earlier in range(stored_format, self.format):
            stored = self.upgrades[earlier](stored)
        return stored

    def parameters(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Check the options given, and fill in the others."""
        known = {option.name: option for option in self.options}
        refuse_other_options(given, known, f"the index {self.name}")
        return {name: option.check(given.get(name, option.default)) for name, option in known.items()}


@dataclass(frozen=True, kw_only=True)
class MethodPart:
    """One word of a method."""

    name: str
    summary: str
    index: str | None = None  # the kind of index that it needs


@dataclass(frozen=True, kw_only=True)
class Search(MethodPart):
    """The first word of a method. `engine` returns one thread's `NamedTuple`, whose class implements `solve`."""

    engine: Callable[[EngineInputs], Any]
    takes_heuristic: bool | tuple[str, ...] = False  # any, none, or those named
    takes_pruner: bool | tuple[str, ...] = False
    takes_weight: bool = False
    bidirectional: bool = False
    exact: bool = True
    gives_waypoints: bool = False
    expanded_nodes: ExpandedNodes | None = None  # for pictures of the search
    recommendations: tuple[Recommendation, ...] = ()  # for a search that needs no index


@dataclass(frozen=True, kw_only=True)
class Heuristic(MethodPart):
    """A lower bound for A*. `make` returns a `NamedTuple` whose class implements `estimate`."""

    make: Callable[[SearchGraph, NamedArrays], Any]  # called once for each thread
    consistent: bool
    # For a consistent heuristic that subtracts stored distances: the most by which rounding can break its consistency.
    rounding_error: Callable[[SearchGraph, NamedArrays], float] | None = None
    # The same for the reversed graph. A consistent heuristic needs it, because NBA* accepts every consistent one.
    make_backward: Callable[[SearchGraph, NamedArrays], Any] | None = None


@dataclass(frozen=True, kw_only=True)
class Pruner(MethodPart):
    """A rule that lets a search skip nodes or arcs."""

    add: Callable[[Any, SearchGraph, NamedArrays], Any]  # adds it to the pruners so far, at first a `NoPruner`


Spec: TypeAlias = IndexKind | MethodPart
