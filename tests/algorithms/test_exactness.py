"""Every method in the catalogue against SciPy. A new method joins by being listed there."""

import functools
import math
from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import strategies
from tests.support.applicability import domains_of
from tests.support.oracle import Oracle
from waybase_algorithms.errors import InputError
from waybase_algorithms.registry.catalogue import INDEX_KINDS
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph
from waybase_algorithms.registry.methods import every_method
from waybase_algorithms.stored import Ragged, StoredIndex

# Methods that differ only in their pruners share their graphs and their indexes.
GROUPS = defaultdict(list)
for _method in every_method():
    _name = "+".join(part.name for part in (_method.search, _method.heuristic) if part)
    GROUPS[f"{_name}+pruners" if _method.pruners else _name].append(_method)

DOMAINS = [
    ("network", strategies.graphs()),
    ("network", strategies.graphs()),
    ("uniform 4", strategies.maps(moves=[4], costs=[[1.0], [2.5]])),
    ("uniform 8", strategies.maps(moves=[8], costs=[[1.0], [2.5]])),
    ("terrain 4", strategies.maps(moves=[4])),
    ("terrain 8", strategies.maps(moves=[8])),
]


@functools.cache
def graphs_for(group):
    accepted = domains_of(kind for method in GROUPS[group] for kind in method.indexes)
    return st.one_of([graphs for domain, graphs in DOMAINS if domain in accepted])


def shuffled(columns, random):
    """The rows in another order, as a database may return them."""
    first = next(iter(columns.values()))
    order = random.permutation(len(first.first) - 1 if isinstance(first, Ragged) else len(first))

    def reorder(column):
        if not isinstance(column, Ragged):
            return column[order]
        rows = [column.values[column.first[row] : column.first[row + 1]] for row in order]
        return Ragged(np.cumsum([0, *map(len, rows)]), np.concatenate([column.values[:0], *rows]))

    return {name: reorder(column) for name, column in columns.items()}


def build_any(in_memory, kind, options, random):
    try:
        stored = in_memory.build(kind.name, **options)
    except InputError as error:
        assert "memory=" in str(error)
        stored = in_memory.build(kind.name, **options | {"memory": 1024})
    tables = {name: shuffled(columns, random) for name, columns in stored.tables.items()}
    in_memory.indexes[kind.name] = kind.load(in_memory.search_graph, StoredIndex(tables, stored.arrays, stored.facts))


@pytest.mark.parametrize("group", GROUPS)
@given(drawn=st.data(), random=strategies.generators)
def test_method_gives_shortest_paths(group, drawn, random):
    graph = drawn.draw(graphs_for(group))
    in_memory, oracle = InMemoryGraph(graph), Oracle(graph)
    methods = GROUPS[group]
    for name in sorted({kind for method in methods for kind in method.indexes}):
        build_any(in_memory, INDEX_KINDS[name], drawn.draw(strategies.build_options(INDEX_KINDS[name])), random)
    sources, goals = random.integers(in_memory.search_graph.node_count, size=(2, 60 // len(methods) + 10))
    expected = oracle.costs(in_memory.search_graph.ids[sources], in_memory.search_graph.ids[goals])
    for method in methods:
        oracle.check(in_memory, method.name, sources, goals, expected=expected, bound=1 if method.exact else math.inf)
    if method.search.takes_weight:
        weight = drawn.draw(st.sampled_from([1.1, 2, 100]))
        oracle.check(in_memory, f"{method.name}+weight={weight}", sources, goals, expected=expected, bound=weight)
