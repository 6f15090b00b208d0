"""What the catalogue's test of exactness does not reach: cores, threads, limits, and graphs of some size."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import dijkstra

from tests.support import strategies
from tests.support.oracle import Oracle
from tests.support.sketches import edge_list, sketch
from waybase_algorithms.errors import InputError, NotApplicable
from waybase_algorithms.graphs.model import Grid
from waybase_algorithms.graphs.sampling import random_pairs
from waybase_algorithms.hierarchies.ch import unpacking
from waybase_algorithms.hierarchies.ch.building import contraction
from waybase_algorithms.hierarchies.hub_labels import labelling
from waybase_algorithms.many_to_many import cost_matrix
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph
from waybase_loaders import read_graph


def check_everything(in_memory, oracle, sources, goals, kinds=("ch", "labels")):
    expected = oracle.costs(oracle.ids[sources], oracle.ids[goals])
    for kind in kinds:
        oracle.check(in_memory, kind, sources, goals, expected=expected)
        matrix = cost_matrix(in_memory.search_graph, sources, goals, kind, in_memory.indexes[kind])
        np.testing.assert_allclose(matrix.diagonal(), expected, rtol=1e-12)


def random_graph(node_count, edge_count, costs):
    random = np.random.default_rng(0)
    ends, cost = random.integers(node_count, size=(2, edge_count)), random.choice(costs, (2, edge_count))
    return edge_list(list(zip(*ends, *cost, strict=True)), range(node_count))


@given(
    graph=st.one_of(strategies.graphs(), strategies.maps()),
    effort=st.sampled_from([1e-9, 1e-7, 1e-6, 1e-5]),
    random=strategies.generators,
)
def test_core_of_any_size_is_searched_exactly(graph, effort, random):
    in_memory, oracle = InMemoryGraph(graph), Oracle(graph)
    in_memory.build("ch", effort=effort)
    sources, goals = random.integers(in_memory.search_graph.node_count, size=(2, 30))
    oracle.check(in_memory, "ch", sources, goals)
    for starts, ends in ((sources[:5], goals), (sources, goals[:5])):
        table = cost_matrix(in_memory.search_graph, starts, ends, "ch", in_memory.indexes["ch"])
        np.testing.assert_allclose(table, dijkstra(oracle.matrix)[np.ix_(starts, ends)], rtol=1e-12)


def test_graph_with_no_hierarchy_keeps_a_core_and_gets_no_labels():
    graph = random_graph(3000, 20_000, [1.0])
    in_memory = InMemoryGraph(graph)
    assert 0 < in_memory.build("ch", effort=0.1).facts["core_nodes"] < 3000
    check_everything(in_memory, Oracle(graph), *random_pairs(in_memory.search_graph, 10), kinds=["ch"])
    with pytest.raises(NotApplicable, match="stayed in the core"):
        in_memory.build("labels")


def test_centre_of_a_star_is_contracted_last():
    in_memory = InMemoryGraph(edge_list([(0, leaf, 1, 1) for leaf in range(1, 2 * contraction.MAX_DEGREE)]))
    assert in_memory.build("ch").facts == {"shortcuts": 0, "core_nodes": 0}


@pytest.mark.parametrize("costs", [[0.0], [0.0, 0.0, 1.0, np.inf], [1e-9, 1.0, 1e20], [0.1, 0.2, 0.3, np.inf]])
def test_ties_and_rounding_lose_no_path(costs):
    graph = random_graph(200, 350, costs)
    in_memory = InMemoryGraph(graph)
    check_everything(in_memory, Oracle(graph), *random_pairs(in_memory.search_graph, 300))


@pytest.mark.parametrize("last_leg", [0, 1, 3e9, 1e20])
def test_equal_detours_of_one_round_do_not_vouch_for_each_other(last_leg):
    # 0 > 2 > 1, 0 > 3 > 1 and so on. The spurs make 0 and 1 outlast the nodes between them.
    detours = [row for middle in range(2, 6) for row in ((0, middle, 0.001, np.inf), (middle, 1, last_leg, np.inf))]
    spurs = [(end, 10 + 10 * end + spur, 1, 1) for end in (0, 1) for spur in range(10)]
    assert InMemoryGraph(edge_list(detours + spurs)).runner("ch").answer([0], [1]).cost[0] == last_leg + 0.001


@pytest.mark.parametrize("cost", [0, 1])
def test_shortcuts_longer_than_a_run_are_unpacked(cost):
    count = 20 * unpacking.MAX_UNPACKED
    graph = edge_list([(node, (node + 1) % count, 1, cost * node % 3) for node in range(count)])
    in_memory = InMemoryGraph(graph)
    check_everything(in_memory, Oracle(graph), *random_pairs(in_memory.search_graph, 100))


def test_threads_do_not_change_the_hierarchy(monkeypatch):
    monkeypatch.setattr(contraction, "MIN_TO_SHARE", 0)
    in_memory = InMemoryGraph(Grid(np.ones((30, 30))))
    np.testing.assert_equal(in_memory.build("ch", threads=1).arrays, in_memory.build("ch", threads=3).arrays)


def test_graph_with_no_nodes_has_empty_indexes():
    assert InMemoryGraph(Grid(np.full((2, 2), np.inf))).build("labels").facts["hubs"] == 0


def test_symmetric_graph_stores_each_label_once():
    def ways(text):
        return InMemoryGraph(sketch(text)).build("labels").tables["hub_labels"]["way"].tolist()

    assert (ways("1-2:1"), ways("1>2:1")) == ([0, 0], [0, 1, 0, 1])


def test_labels_over_their_limit_are_refused_early(monkeypatch):
    in_memory, labelled = InMemoryGraph(Grid(np.ones((80, 80)), 4)), []
    in_memory.build("ch")
    with pytest.raises(InputError, match="memory="):
        in_memory.build("labels", memory=5)
    monkeypatch.setattr(labelling, "MAX_ENTRIES", 50_000)
    with pytest.raises(NotApplicable, match="50,000 hubs"):
        in_memory.build("labels", lambda stage, done, total: labelled.append(done))
    assert not labelled


@pytest.mark.parametrize("name", ["bremen_time", "bremen_dist", "rome99"])
def test_real_directed_roads_are_exact(data, name):
    graph = read_graph(data / "roads" / f"{name}.gr").graph
    in_memory = InMemoryGraph(graph)
    sources, goals = random_pairs(in_memory.search_graph, 1000)
    check_everything(in_memory, Oracle(graph), np.repeat(sources[:20], 50), goals)
