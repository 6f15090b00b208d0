"""A method is a search, then a heuristic and pruners, joined by `+`: `astar+portal@coarse+weight=1.1`."""

import contextlib
import functools
import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from waybase_algorithms.arrays import NamedArrays
from waybase_algorithms.checks import number_in_range, one_of
from waybase_algorithms.errors import InputError, NotApplicable
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.forking import cached_property
from waybase_algorithms.registry.catalogue import INDEX_KINDS, PARTS
from waybase_algorithms.search.batch_runner import BatchRunner
from waybase_algorithms.search.engine import EngineInputs
from waybase_algorithms.search.policies import NoPruner
from waybase_algorithms.search.spec_types import Heuristic, IndexKind, MethodPart, Pruner, Search

MAX_WEIGHT = 1e6


@dataclass(frozen=True)
class Method:
    search: Search
    heuristic: Heuristic | None = None
    pruners: tuple[Pruner, ...] = ()
    weight: float = 1.0
    index_names: tuple[tuple[str, str], ...] = ()  # the kinds for which `@name` picked an index

    @property
    def parts(self) -> list[MethodPart]:
        return [part for part in (self.search, self.heuristic, *self.pruners) if part is not None]

    @property
    def indexes(self) -> dict[str, str | None]:
        """The kinds of index that it needs, each with the name that was asked for."""
        return {part.index: dict(self.index_names).get(part.index) for part in self.parts if part.index}

    @property
    def exact(self) -> bool:
        return self.weight == 1 and self.search.exact

    @cached_property
    def name(self) -> str:
        chosen = dict(self.index_names)
        words = [f"{part.name}@{chosen[part.index]}" if part.index in chosen else part.name for part in self.parts]
        return "+".join(words + ([] if self.weight == 1 else [f"weight={self.weight:.12g}"]))

    def check_fits(self, search_graph: SearchGraph) -> None:
        for kind in self.indexes:
            check_kind_fits(INDEX_KINDS[kind], search_graph)

    def runner(self, search_graph: SearchGraph, indexes: Mapping[str, NamedArrays]) -> BatchRunner:
        """A runner for the method, given the loaded arrays of each kind of index that it needs."""

        def index_of(part: MethodPart) -> NamedArrays:
            return indexes[part.index] if part.index else {}

        def make_heuristic(backward: bool) -> Any:
            if self.heuristic is None:
                return search_graph.geometry
            make = self.heuristic.make_backward if backward else self.heuristic.make
            assert make is not None
            return make(search_graph, index_of(self.heuristic))

        rounding_error = 0.0
        if self.heuristic and self.heuristic.rounding_error:
            rounding_error = self.heuristic.rounding_error(search_graph, index_of(self.heuristic))

        def make_engine() -> Any:
            pruner = NoPruner()
            for part in self.pruners:
                pruner = part.add(pruner, search_graph, index_of(part))
            inputs = EngineInputs(
                search_graph,
                index_of(self.search),
                heuristic=make_heuristic(backward=False),
                make_heuristic=lambda: make_heuristic(backward=False),
                make_backward_heuristic=lambda: make_heuristic(backward=True),
                consistent=self.heuristic is None or self.heuristic.consistent,
                pruner=pruner,
                weight=self.weight,
                rounding_error=rounding_error,
            )
            return self.search.engine(inputs)

        return BatchRunner(search_graph, make_engine)


def index_kind(name: str) -> IndexKind:
    if name not in INDEX_KINDS and name in PARTS and (needed := PARTS[name].index):
        raise InputError(f"{name} is a method, and the kind of index that it needs is {needed}. Build that.")
    return INDEX_KINDS[one_of(name, "kind of index", INDEX_KINDS)]


def check_kind_fits(kind: IndexKind, search_graph: SearchGraph) -> None:
    if reason := kind.why_inapplicable(search_graph):
        raise NotApplicable(f"The index {kind.name} does not fit this graph: {reason}.")


def _parse_weight(text: str) -> float:
    weight: float | str = text
    with contextlib.suppress(ValueError):
        weight = float(text)
    return number_in_range(weight, "The weight", 1, MAX_WEIGHT)


def _only(role: str, found: list[Any], text: str) -> Any:
    if len(found) > 1:
        raise NotApplicable(f"The method {text!r} has more than one {role}. Name one.")
    return found[0] if found else None


@functools.lru_cache(maxsize=256)
def parse_method(text: str) -> Method:
    """Read a method, and refuse one whose parts cannot work together."""
    parts: list[MethodPart] = []
    weights: list[float] = []
    index_names: dict[str, str] = {}
    for word in map(str.strip, text.split("+")):
        if word.lower().startswith("weight="):
            weights.append(_parse_weight(word.partition("=")[2]))
            continue
        name, at, index_name = word.partition("@")
        if name.lower() == "auto":
            raise InputError(f"The method {text!r} adds to auto, which stands alone.")
        parts.append(PARTS[one_of(name.lower(), "method", ["auto", *PARTS])])
        if at:
            if not (parts[-1].index and index_name):
                raise InputError(f"In {word!r}, @ must join a part that uses an index to the name of that index.")
            index_names[parts[-1].index] = index_name
    if not (parts and isinstance(parts[0], Search)):
        raise InputError(f"A method starts with a search. Try 'astar+{text}'.")
    search, heuristic = (
        _only(role.__name__.lower(), [part for part in parts if isinstance(part, role)], text)
        for role in (Search, Heuristic)
    )
    pruners = tuple(part for part in PARTS.values() if isinstance(part, Pruner) and part in parts)
    method = Method(search, heuristic, pruners, _only("weight", weights, text) or 1.0, tuple(index_names.items()))
    if reason := _clash(method):
        raise NotApplicable(f"The method {text!r} cannot run: {reason}.")
    return method


def _clash(method: Method) -> str | None:
    search = method.search
    for part in method.parts[1:]:
        role, taken = (
            ("pruner", search.takes_pruner) if isinstance(part, Pruner) else ("heuristic", search.takes_heuristic)
        )
        if taken is False:
            return f"{search.name} takes no {role}"
        if taken is not True and part.name not in taken:
            return f"{search.name} takes no {role} but {' or '.join(taken)}"
    if search.bidirectional and method.heuristic and not method.heuristic.consistent:
        return f"{search.name} is exact only with a consistent heuristic, and {method.heuristic.name} is not one"
    if method.weight != 1 and not search.takes_weight:
        return f"{search.name} takes no weight"
    return None


def every_method() -> Iterator[Method]:
    """Each accepted combination of a search, a heuristic and pruners."""
    searches, heuristics, pruners = (
        [part for part in PARTS.values() if isinstance(part, role)] for role in (Search, Heuristic, Pruner)
    )
    pruner_sets = [chosen for count in range(len(pruners) + 1) for chosen in itertools.combinations(pruners, count)]
    for parts in itertools.product(searches, [None, *heuristics], pruner_sets):
        method = Method(*parts)  # type: ignore[arg-type]
        if not _clash(method):
            yield method
