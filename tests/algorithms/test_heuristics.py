"""Every heuristic in the catalogue is admissible, and consistent if it says so. Those with a budget keep to it."""

import re

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.sparse.csgraph import dijkstra

from tests.support import strategies
from tests.support.oracle import Oracle
from tests.support.sketches import draw, sketch
from waybase_algorithms.errors import InputError, NotApplicable
from waybase_algorithms.graphs.sampling import random_pairs
from waybase_algorithms.heuristics.true_distance import gateway
from waybase_algorithms.heuristics.true_distance.flooding import flood_zones
from waybase_algorithms.jit.compiler import kernel
from waybase_algorithms.registry.catalogue import INDEX_KINDS, PARTS
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph
from waybase_algorithms.search.best_first import buckets_for
from waybase_algorithms.search.policies import begin_query, estimate
from waybase_algorithms.search.spec_types import Heuristic
from waybase_loaders import ReadOptions, generate, read_graph

HEURISTICS = [name for name, part in PARTS.items() if isinstance(part, Heuristic)]
BUDGETED = ["differential", "canonical", "border"]
ROUNDING = 1e-8  # the searches round √2


@kernel
def _estimate_all(heuristic, source, goal, nodes, bounds):
    begin_query(heuristic, source, goal)
    for node in nodes:
        bounds[node] = estimate(heuristic, node, goal)


def bounds_towards(search_graph, heuristic, source, goal):
    """A heuristic is asked only about the goal's component."""
    bounds = np.full(search_graph.node_count, np.inf)
    _estimate_all(
        heuristic, source, goal, np.flatnonzero(search_graph.component == search_graph.component[goal]), bounds
    )
    return bounds


def build(in_memory, kind, options):
    try:
        in_memory.build(kind.name, **options)
    except InputError:
        in_memory.build(kind.name, **options | {"memory": 32})
    return in_memory.indexes[kind.name]


@pytest.mark.parametrize("name", HEURISTICS)
@given(drawn=st.data(), seed=st.integers(0, 2**32))
def test_heuristic_keeps_its_promises(name, drawn, seed):
    part = PARTS[name]
    kind = INDEX_KINDS[part.index]
    for_any_graph = not kind.why_inapplicable(InMemoryGraph(sketch("1>2:1")).search_graph)
    graph = drawn.draw(strategies.graphs() | strategies.maps() if for_any_graph else strategies.maps())
    in_memory = InMemoryGraph(graph)
    search_graph, truth = in_memory.search_graph, dijkstra(Oracle(graph).matrix)
    assume(not kind.why_inapplicable(search_graph))
    index = build(in_memory, kind, drawn.draw(strategies.build_options(kind)))
    noise = 4 * np.spacing(truth[np.isfinite(truth)].max())  # a bound may be the difference of two long distances
    ways = [(part.make, search_graph.forward, truth), (part.make_backward, search_graph.backward, truth.T)]
    for make, arcs, distance in ways[: 1 + part.consistent]:
        heuristic = make(search_graph, index)
        for source, goal in zip(*random_pairs(search_graph, 8, seed), strict=True):
            bounds = bounds_towards(search_graph, heuristic, source, goal)
            assert (bounds >= 0).all() and (bounds <= distance[:, goal] * (1 + ROUNDING)).all()
            if part.consistent:
                assert (bounds[arcs.tail] <= arcs.cost + bounds[arcs.head] + noise).all()
                assert (bounds[np.isfinite(bounds)] * buckets_for(search_graph, heuristic) % 1 == 0).all()


@pytest.fixture(scope="module", params=["maze", "one-way ring"])
def in_memory(request):
    if request.param == "maze":
        return InMemoryGraph(generate("maze", size=41, moves=4))
    return InMemoryGraph(
        sketch(" ".join(f"{node}>{(node + 1) % 300}:2 {(node + 1) % 300}>{node}:3" for node in range(300)))
    )


@pytest.mark.parametrize("kind", BUDGETED)
@pytest.mark.parametrize("memory", [4, 7.5, 20])
def test_index_keeps_to_its_budget_and_saves_nodes(in_memory, kind, memory):
    stored = in_memory.build(kind, memory=memory)
    assert sum(array.nbytes for array in stored.arrays.values()) <= 8 * memory * in_memory.search_graph.node_count
    pairs = random_pairs(in_memory.search_graph, 200)
    plain, guided = (in_memory.runner(method).answer(*pairs).expanded.sum() for method in ("astar", f"astar+{kind}"))
    assert guided < 0.8 * plain


@pytest.mark.parametrize("kind", BUDGETED)
def test_too_small_a_budget_is_told_the_smallest_that_works(in_memory, kind):
    with pytest.raises(InputError, match="memory=") as refusal:
        in_memory.build(kind, memory=0.5)
    least = float(re.search(r"memory=([\d.]*\d)", str(refusal.value))[1])
    in_memory.build(kind, memory=least)
    with pytest.raises(InputError):
        in_memory.build(kind, memory=least - 0.011)


def test_each_component_gets_its_own_landmark():
    in_memory = InMemoryGraph(sketch("1-2:1 2-3:2 4-5:3 5-6:4"))
    in_memory.build("differential", memory=1)
    heuristic = PARTS["differential"].make(in_memory.search_graph, in_memory.indexes["differential"])
    assert bounds_towards(in_memory.search_graph, heuristic, 0, 2)[:3].tolist() == [3, 2, 0]
    assert bounds_towards(in_memory.search_graph, heuristic, 3, 5)[3:].tolist() == [7, 4, 0]


def test_flooding_ends_a_zone_at_a_doorway():
    search_graph = InMemoryGraph(draw("...", "...", "@.@", "...", "...")).search_graph
    assert flood_zones(search_graph).tolist() == [0] * 7 + [1] * 6


def test_gateway_refuses_a_graph_that_is_no_map():
    with pytest.raises(NotApplicable, match="maps only"):
        InMemoryGraph(sketch("1-2:1")).build("gateway")


def test_gateway_refuses_a_map_with_too_many_gates(monkeypatch):
    monkeypatch.setattr(gateway, "MAX_GATES", 10)
    with pytest.raises(NotApplicable, match="Build portals"):
        InMemoryGraph(generate("rooms", size=64)).build("gateway")


@pytest.mark.parametrize("kind", BUDGETED)
def test_heuristic_is_exact_on_bremen(data, kind):
    graph = read_graph(data / "roads/bremen_time.gr", ReadOptions()).graph
    in_memory = InMemoryGraph(graph)
    in_memory.build(kind, memory=4)
    sources, goals = random_pairs(in_memory.search_graph, 200)
    Oracle(graph).check(in_memory, f"astar+{kind}", np.repeat(sources[:20], 10), goals)
