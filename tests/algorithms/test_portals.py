import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import dijkstra

from tests.support import strategies
from tests.support.oracle import Oracle
from tests.support.sketches import draw, sketch
from waybase_algorithms.errors import InputError, NotApplicable
from waybase_algorithms.graphs.sampling import random_pairs
from waybase_algorithms.partition.partitioners.catalogue import PARTITIONERS
from waybase_algorithms.partition.sequence import PartitionSequence
from waybase_algorithms.portals import index
from waybase_algorithms.portals.perfect import index as perfect
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph
from waybase_loaders import ReadOptions, generate, read_graph

ROOMS = generate("rooms", size=64, moves=4)


def divide(monkeypatch, parts):
    """Make the default partitioner give these parts."""
    steps = [np.zeros(len(parts), np.int32), np.array(parts, np.int32)]
    monkeypatch.setitem(PARTITIONERS, "leiden", lambda *_: PartitionSequence(dict(enumerate(steps)).get, 1))


def expansions(in_memory, method, **how):
    return in_memory.runner(method).answer(*random_pairs(in_memory.search_graph, 300), **how).expanded.sum()


@given(strategies.graphs(), st.sampled_from(list(PARTITIONERS)))
def test_tables_separate_the_regions_and_hold_true_distances(graph, partitioner):
    in_memory, oracle = InMemoryGraph(graph), Oracle(graph)
    search_graph, tables = in_memory.search_graph, in_memory.build("portals", memory=8, partitioner=partitioner).tables
    portals = tables["portals"]["node"].tolist()
    region = dict(zip(tables["regions"]["node"].tolist(), tables["regions"]["region"].tolist(), strict=True))
    assert sorted([*portals, *region]) == search_graph.ids.tolist()
    for tail, head in zip(
        search_graph.ids[search_graph.forward.tail], search_graph.ids[search_graph.forward.head], strict=True
    ):
        assert tail in portals or head in portals or region[tail] == region[head]

    rows, truth = tables["portal_distances"], dijkstra(oracle.matrix)
    stored = dict(zip(zip(rows["source"], rows["target"], strict=True), rows["distance"], strict=True))
    if search_graph.symmetric:
        stored |= {(target, source): distance for (source, target), distance in stored.items()}
    number = dict(zip(oracle.ids.tolist(), range(len(truth)), strict=True))
    expected = {(a, b): truth[number[a], number[b]] for a in portals for b in portals if a != b}
    assert stored == pytest.approx({pair: cost for pair, cost in expected.items() if cost < np.inf}, rel=1e-12)


@pytest.mark.parametrize("partitioner", PARTITIONERS)
@pytest.mark.parametrize("memory", [0.25, 1, 4])
def test_portals_fill_their_budget_and_no_more(partitioner, memory):
    in_memory = InMemoryGraph(ROOMS)
    stored, count = (
        in_memory.build("portals", memory=memory, partitioner=partitioner),
        in_memory.search_graph.node_count,
    )
    used = len(stored.tables["portal_distances"]["distance"]) + 3 * len(stored.tables["portals"]["node"])
    used += stored.arrays["from_landmark"][:count].size + stored.arrays["links.turns"].nbytes // 8
    assert 0.6 * memory * count <= used <= memory * count
    assert stored.facts["entries"] == used


@pytest.mark.parametrize(
    ("method", "kind"), [("pbs", "portals"), ("astar+portal", "portals"), ("pph", "perfect-portals")]
)
def test_route_may_leave_the_shared_region(monkeypatch, method, kind):
    #  1 ------ 9 ------ 2      one region
    #  3                 4      its portals
    #  5 - 6 --- 1 --- 7 - 8    another, which each portal touches twice
    divide(monkeypatch, [0, 0, 0, 0, 1, 1, 1, 1])
    graph = sketch("1-2:9 1-3:1 2-4:1 3-5:1 3-6:1 4-7:1 4-8:1 5-6:1 6-7:1 7-8:1")
    in_memory = InMemoryGraph(graph)
    assert in_memory.build(kind, memory=8).tables["portals"]["node"].tolist() == [3, 4]
    assert Oracle(graph).check(in_memory, method, np.array([0]), np.array([1])).cost == [5]


def test_path_through_a_node_with_more_arcs_than_a_byte_counts(monkeypatch):
    #  0 - 1 - hub 2, with 300 leaves - 303 - 304
    leaves = " ".join(f"2-{leaf}:1" for leaf in range(3, 303))
    graph = sketch(f"0-1:1 1-2:1 1-3:5 {leaves} 2-303:1 302-303:5 303-304:1")
    divide(monkeypatch, [0, 0, *[1] * 301, 2, 2])
    in_memory = InMemoryGraph(graph)
    assert in_memory.build("portals").tables["portals"]["node"].tolist() == [1, 303]
    Oracle(graph).check(in_memory, "pbs", np.array([0, 304]), np.array([304, 0]))


def test_direction_bits_and_recorded_paths_each_save_nodes():
    in_memory = InMemoryGraph(ROOMS)
    in_memory.build("portals", memory=0.5)
    arrays, counts = in_memory.indexes["portals"], [expansions(in_memory, "pbs", paths=True)]
    for name in ("links.first_turn", "links.backward"):
        arrays[name] = np.zeros_like(arrays[name])
        counts.append(expansions(in_memory, "pbs", paths=True))
        Oracle(ROOMS).check(in_memory, "pbs", *random_pairs(in_memory.search_graph, 50))
    assert counts[0] < counts[1] < counts[2] < expansions(in_memory, "astar")


def test_cost_alone_needs_no_refinement():
    in_memory = InMemoryGraph(ROOMS)
    assert expansions(in_memory, "pbs") < expansions(in_memory, "pbs", paths=True)


def test_partition_with_wide_borders_is_given_up(monkeypatch):
    in_memory = InMemoryGraph(draw(*["." * 30] * 30))
    unlimited = in_memory.build("portals", memory=8).facts["portals"]
    monkeypatch.setattr(index, "WORK_ALWAYS_ALLOWED", 0)
    monkeypatch.setattr(index, "MAX_GATES_PER_NODE", 5)
    assert in_memory.build("portals", memory=8).facts["portals"] <= 5 < unlimited


def test_perfect_portals_name_the_smallest_budget_that_works():
    in_memory = InMemoryGraph(ROOMS)
    with pytest.raises(InputError) as refusal:
        in_memory.build("perfect-portals", memory=0.5)
    least = float(re.search(r"memory=([\d.]*\d)", str(refusal.value))[1])
    stored = in_memory.build("perfect-portals", memory=least)
    used = len(stored.arrays["from_gate"]) + len(stored.tables["portal_distances"]["distance"])
    assert used <= least * in_memory.search_graph.node_count
    with pytest.raises(InputError):
        in_memory.build("perfect-portals", memory=least - 0.011)


def test_perfect_portals_refuse_a_graph_that_no_budget_would_hold(monkeypatch):
    monkeypatch.setattr(perfect, "MAX_MEMORY", 2)
    with pytest.raises(NotApplicable, match="no narrow cuts"):
        InMemoryGraph(generate("random-graph", size=200)).build("perfect-portals", memory=2)


def test_perfect_portals_expand_little_but_the_path():
    in_memory = InMemoryGraph(ROOMS)
    answers = in_memory.runner("pph").answer(*random_pairs(in_memory.search_graph, 300), paths=True)
    assert answers.expanded.sum() < 1.3 * sum(map(len, answers.paths))


@pytest.mark.parametrize("method", ["pbs", "astar+portal", "pph"])
@pytest.mark.parametrize("name", ["bremen_time", "rome99"])
def test_method_is_exact_on_roads(data, name, method):
    graph = read_graph(data / f"roads/{name}.gr", ReadOptions()).graph
    in_memory = InMemoryGraph(graph)
    sources, goals = random_pairs(in_memory.search_graph, 500)
    Oracle(graph).check(in_memory, method, np.repeat(sources[:25], 20), goals)
