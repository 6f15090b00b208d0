"""The kinds of entry in the catalogue."""

import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from waybase_algorithms.arrays import Ids, NamedArrays
from waybase_algorithms.errors import InputError
from waybase_algorithms.graphs.model import Grid
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.search.engine import EngineInputs
from waybase_algorithms.stored import StoredIndex

WhyInapplicable: TypeAlias = Callable[[SearchGraph], str | None]  # why something does not fit a graph, if it does not


def fits_any_graph(search_graph: SearchGraph) -> None:
    return None


@dataclass(frozen=True)
class Option:
    """A parameter of a build: one of `choices` if there are any, else a number like `default` within the bounds."""

    name: str
    summary: str
    default: float | int | str
    least: float = 0
    most: float = math.inf
    choices: tuple[str, ...] = ()

    def check(self, value: Any) -> float | int | str:
        if self.choices:
            if value not in self.choices:
                raise InputError(f"Unknown {self.name} {value!r}. Choose from {', '.join(self.choices)}.")
            return value
        whole = isinstance(self.default, int)
        is_number = isinstance(value, numbers.Integral if whole else numbers.Real) and not isinstance(value, bool)
        if not (is_number and self.least <= value <= self.most):
            kind = "a whole number" if whole else "a number"
            raise InputError(f"The {self.name} must be {kind} from {self.least:g} to {self.most:.10g}, not {value!r}.")
        return type(self.default)(value)


SEED = Option("seed", "Makes a build repeatable", 0, most=2**32 - 1)


def memory_option(default: float) -> Option:
    return Option("memory", "The budget, in stored numbers for each node", default, least=0.001, most=1024)


@dataclass(frozen=True, kw_only=True)
class IndexKind:
    name: str
    summary: str
    build: Callable[..., StoredIndex]  # takes the network, a `Progress`, and the options by name
    restore: Callable[[SearchGraph, StoredIndex], NamedArrays]  # gives the arrays that searches read
    options: tuple[Option, ...] = ()
    tables: tuple[str, ...] = ()
    why_inapplicable: WhyInapplicable = fits_any_graph
    base: str | None = None  # a kind that it is derived from; `build` gets that index's arrays as `base`
    # Mends the stored arrays in place, given the edited map and the ids of the cells that changed.
    repair: Callable[[NamedArrays, Grid, Ids], None] | None = None

    def parameters(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Check the options given, and fill in the others."""
        known = {option.name: option for option in self.options}
        for name in given.keys() - known.keys():
            raise InputError(f"The index {self.name} has no option {name!r}. It takes: {', '.join(known) or 'none'}.")
        return {name: option.check(given.get(name, option.default)) for name, option in known.items()}


@dataclass(frozen=True, kw_only=True)
class MethodPart:
    """One word of a method."""

    name: str
    summary: str
    index: str | None = None  # the kind that it needs


@dataclass(frozen=True, kw_only=True)
class Search(MethodPart):
    engine: Callable[[EngineInputs], Any]
    takes_heuristic: bool | tuple[str, ...] = False  # any, none, or those named
    takes_pruner: bool | tuple[str, ...] = False
    takes_weight: bool = False
    bidirectional: bool = False
    exact: bool = True
    gives_waypoints: bool = False


@dataclass(frozen=True, kw_only=True)
class Heuristic(MethodPart):
    make: Callable[[SearchGraph, NamedArrays], Any]  # a policy for one thread
    consistent: bool
    make_backward: Callable[[SearchGraph, NamedArrays], Any] | None = (
        None  # for the reversed graph; needed if consistent
    )


@dataclass(frozen=True, kw_only=True)
class Pruner(MethodPart):
    add: Callable[[Any, SearchGraph, NamedArrays], Any]  # joins the policy so far, which is a `NoPruner` at first


Spec: TypeAlias = IndexKind | MethodPart
