"""Every method against SciPy, on graphs that are large enough for no index to be trivial."""

import dataclasses
import functools
import math

import numpy as np
import pytest

from tests.support.applicability import domain_of, domains_of
from tests.support.oracle import Oracle
from waybase_algorithms.graphs.sampling import random_pairs
from waybase_algorithms.registry.catalogue import INDEX_KINDS
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph
from waybase_algorithms.registry.methods import every_method
from waybase_loaders import generate


def roads(size, one_way=0.0, free=0.0):
    """A planar network with a few edges removed, which leaves dead ends and bridges."""
    full, random = generate("delaunay", size=size, seed=size), np.random.default_rng(size)
    kept = random.random(len(full.cost)) < 0.95
    cost = np.where(random.random(kept.sum()) < free, 0.0, full.cost[kept])
    reverse_cost = np.where(random.random(len(cost)) < one_way, np.inf, cost * (1.25 if one_way else 1))
    edges = {name: getattr(full, name)[kept] for name in ("edge_ids", "source", "target")}
    return dataclasses.replace(full, **edges, cost=cost, reverse_cost=reverse_cost, directed=one_way > 0)


def with_terrain(grid, costs):
    return dataclasses.replace(grid, cells=grid.cells * np.random.default_rng(0).choice(costs, grid.cells.shape))


GRAPHS = {
    "undirected roads": lambda: roads(1500),
    "directed roads": lambda: roads(1000, one_way=0.08),
    "roads with free edges": lambda: roads(600, one_way=0.05, free=0.1),
    "4-move maze": lambda: generate("maze", size=97, moves=4, seed=1),
    "8-move rooms": lambda: generate("rooms", size=48, room=7, seed=2),
    "4-move terrain": lambda: with_terrain(generate("rooms", size=32, room=5, moves=4, seed=3), [1, 2, 8]),
    "8-move terrain": lambda: with_terrain(generate("rooms", size=32, room=5, seed=4), [0.1, 0.3, 1.7]),
}
OPTIONS = {"perfect-portals": {"memory": 128}, "region-weights": {"samples": 20, "steps": 1}}

# The least value of each fact. Below it an index is so trivial that its search would pass while doing nothing.
MIN_FACTS = {
    "ch": {"shortcuts": 200},
    "labels": {"hubs_per_label": 5},
    "jps": {"corners": 30, "links": 100, "bounded": 1},
    "transit": {"rectangles": 100},
    "portals": {"regions": 4, "portals": 10, "landmarks": 1},
    "perfect-portals": {"regions": 4, "portals": 10},
    "region-weights": {"regions": 8},
    "differential": {"landmarks": 4},
    "canonical": {"canonical_nodes": 20},
    "border": {"regions": 10},
    "gateway": {"zones": 10, "gates": 10},
    "swamps": {"swamps": 20, "levels": 2},
}


@functools.cache
def prepared(name):
    """The graph with every index that it must accept, its oracle, and pairs of nodes with their true costs."""
    graph = GRAPHS[name]()
    in_memory, oracle = InMemoryGraph(graph), Oracle(graph)
    for kind in INDEX_KINDS:
        if domain_of(graph) in domains_of([kind]):
            in_memory.build(kind, **OPTIONS.get(kind, {}))
    sources, goals = random_pairs(in_memory.search_graph, 30)
    ids = in_memory.search_graph.ids
    return in_memory, oracle, sources, goals, oracle.costs(ids[sources], ids[goals])


@pytest.mark.parametrize("name", GRAPHS)
def test_every_method_gives_shortest_paths(name):
    in_memory, oracle, sources, goals, expected = prepared(name)
    assert 500 <= in_memory.search_graph.node_count <= 5000 and np.isfinite(expected).sum() >= 20
    for method in every_method():
        # All three pruners together and each alone; the small graphs try the pairs.
        if method.indexes.keys() <= in_memory.indexes.keys() and len(method.pruners) != 2:
            bound = 1 if method.exact else math.inf
            oracle.check(in_memory, method.name, sources, goals, expected=expected, bound=bound)


@pytest.mark.parametrize("name", GRAPHS)
def test_the_indexes_hold_the_structures_under_test(name):
    stored = prepared(name)[0].stored
    facts = [(kind, fact, least) for kind in stored for fact, least in MIN_FACTS.get(kind, {}).items()]
    assert {
        (kind, fact): stored[kind].facts[fact] for kind, fact, least in facts if stored[kind].facts[fact] < least
    } == {}
    assert len(stored["portals"].arrays["links.turns"]) > 0 and len(
        stored["swamps"].tables["swamp_dependencies"]["swamp"]
    )


@pytest.mark.parametrize(
    ("name", "part"),
    [
        *((name, part) for name in GRAPHS for part in ("differential", "canonical", "portal", "swamps")),
        *((name, "mah") for name in GRAPHS if "free" not in name),  # free edges leave it no geometric bound
        *(("4-move maze", part) for part in ("deadends", "border", "gateway")),
        ("undirected roads", "deadends"),
        ("directed roads", "deadends"),
    ],
)
def test_heuristics_and_pruners_save_expansions(name, part):
    in_memory, _, sources, goals, _ = prepared(name)
    plain, helped = (in_memory.runner(method).answer(sources, goals) for method in ("astar", f"astar+{part}"))
    assert helped.expanded.sum() < plain.expanded.sum()


@pytest.mark.parametrize("name", GRAPHS)
def test_each_kind_refuses_exactly_the_graphs_outside_its_domains(name):
    in_memory = prepared(name)[0]
    accepting = {kind.name for kind in INDEX_KINDS.values() if not kind.why_inapplicable(in_memory.search_graph)}
    assert accepting == in_memory.stored.keys()
