"""What Waybase chooses when the user does not. Every choice is read from the specs' recommendations."""

import functools
from collections.abc import Collection

from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.registry.catalogue import INDEX_KINDS, recommendations
from waybase_algorithms.registry.methods import Method, parse_method
from waybase_algorithms.search.spec_types import Recommendation


def _by_query_rank() -> list[Recommendation]:
    ranked = [found for found in recommendations() if found.query_rank is not None]
    return sorted(ranked, key=lambda found: found.query_rank or 0)


@functools.lru_cache(maxsize=256)  # every query asks
def _usable_methods(fresh_kinds: frozenset[str]) -> list[Method]:
    methods = (parse_method(found.method) for found in _by_query_rank())
    return [method for method in methods if method.indexes.keys() <= fresh_kinds]


def auto_method(fresh_kinds: Collection[str]) -> Method:
    """The first method, in a fixed order of preference, that these kinds of index allow. Nothing is measured."""
    return _usable_methods(frozenset(fresh_kinds))[0]


def matrix_kind(fresh_kinds: Collection[str]) -> str | None:
    """The one of these kinds of index that fills cost matrices, by the same order, or None if none can."""
    preferred = [kind for method in _usable_methods(frozenset(fresh_kinds)) for kind in method.indexes]
    offered = (kind for kind in (*preferred, *fresh_kinds) if kind in INDEX_KINDS and INDEX_KINDS[kind].matrix_rows)
    return next(offered, None)


def kinds_to_build(method: str) -> list[str]:
    """The kinds of index that a method needs, each after the kind that it is derived from."""
    kinds = (name for kind in parse_method(method).indexes for name in (INDEX_KINDS[kind].base, kind) if name)
    return list(dict.fromkeys(kinds))


def _fits(method: str, search_graph: SearchGraph) -> bool:
    return not any(INDEX_KINDS[kind].why_inapplicable(search_graph) for kind in kinds_to_build(method))


def suited_kinds(search_graph: SearchGraph) -> list[str]:
    """The kinds that `build auto` builds, in order. The index of the search itself comes last."""
    for found in _by_query_rank():
        if found.build_when and found.build_when(search_graph) and _fits(found.method, search_graph):
            own = parse_method(found.method).search.index
            return sorted(kinds_to_build(found.method), key=lambda kind: kind == own)
    raise AssertionError("The differential index suits every graph.")


def methods_to_try(search_graph: SearchGraph) -> list[str]:
    """The methods that `advise` tries on a graph, with the quickest builds first."""
    ranked = sorted(recommendations(), key=lambda found: found.build_rank)
    return [found.method for found in ranked if _fits(found.method, search_graph)]
