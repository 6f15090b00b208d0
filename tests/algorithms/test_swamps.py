"""Swamps against their definition, by brute force on the stored tables."""

import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components, dijkstra

from tests.support import strategies
from tests.support.oracle import Oracle
from tests.support.sketches import draw, edge_list, sketch
from waybase_algorithms.graphs.sampling import random_pairs
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph
from waybase_loaders import ReadOptions, generate, read_graph

ANY_GRAPH = strategies.graphs(most_nodes=60) | strategies.maps()
RADII = st.sampled_from([0, 1, 2, 3, 5, 64])


class Hierarchy:
    """A graph's swamps as SQL users see them."""

    def __init__(self, graph, **options):
        self.oracle, self.in_memory = Oracle(graph), InMemoryGraph(graph)
        tables = self.in_memory.build("swamps", **options).tables
        labels, dependencies = tables["swamp_labels"], tables["swamp_dependencies"]
        self.swamp = np.zeros(len(self.oracle.ids), int)
        self.swamp[np.searchsorted(self.oracle.ids, labels["node"])] = labels["swamp"]
        self.level = dict(zip(labels["swamp"].tolist(), labels["level"].tolist(), strict=True))
        self.depends = nx.DiGraph(zip(dependencies["swamp"].tolist(), dependencies["depends_on"].tolist(), strict=True))
        self.depends.add_nodes_from(self.level)

    def members(self):
        return {frozenset(self.oracle.ids[self.swamp == swamp].tolist()) for swamp in self.level}

    def assert_is_swamp(self, swamps):
        """Without these swamps, no two other nodes are farther apart."""
        rest, matrix = np.flatnonzero(~np.isin(self.swamp, list(swamps))), self.oracle.matrix
        if len(rest):
            np.testing.assert_allclose(dijkstra(matrix[rest][:, rest]), dijkstra(matrix)[rest][:, rest], rtol=1e-12)

    def closure(self, swamps):
        return set(swamps).union(*(nx.descendants(self.depends, swamp) for swamp in swamps))


@given(strategies.graphs(most_nodes=9) | strategies.maps(most_side=3), RADII)
def test_closure_of_every_subset_is_a_swamp(graph, radius):
    hierarchy = Hierarchy(graph, radius=radius)
    subsets = (itertools.combinations(hierarchy.level, size) for size in range(len(hierarchy.level) + 1))
    for closure in {frozenset(hierarchy.closure(subset)) for subset in itertools.chain(*subsets)}:
        hierarchy.assert_is_swamp(closure)


@given(ANY_GRAPH, RADII, st.sampled_from([1, 2, 1000]), strategies.generators)
def test_closure_of_random_subsets_is_a_swamp(graph, radius, levels, random):
    hierarchy = Hierarchy(graph, radius=radius, levels=levels)
    for share in (0.05, 0.2, 0.5, 0.5, 0.8, 0.9, 1):
        hierarchy.assert_is_swamp(hierarchy.closure([swamp for swamp in hierarchy.level if random.random() < share]))


@given(ANY_GRAPH, RADII, st.sampled_from([1, 2, 1000]))
def test_swamps_are_contiguous_and_depend_on_lower_levels(graph, radius, levels):
    hierarchy = Hierarchy(graph, radius=radius, levels=levels)
    assert all(hierarchy.level[upper] > hierarchy.level[lower] for upper, lower in hierarchy.depends.edges)
    for swamp, level in hierarchy.level.items():
        nodes = np.flatnonzero(hierarchy.swamp == swamp)
        assert connected_components(hierarchy.oracle.matrix[nodes][:, nodes], directed=False)[0] == 1
        assert level < levels and len(nodes) <= (len(hierarchy.swamp) if radius else 1)


def test_two_equal_ways_round_are_not_both_in_one_modular_swamp():
    #   2
    # 1   4    Each corner alone is a swamp, but two opposite corners together are not.
    #   3
    hierarchy = Hierarchy(sketch("1-2:1 1-3:1 2-4:1 3-4:1"), radius=0, levels=1)
    covered = set().union(*hierarchy.members())
    assert covered and not {2, 3} <= covered and not {1, 4} <= covered


def test_trimming_finds_a_long_way_round_that_no_single_node_betrays():
    #     2 - 3 - 4
    #     |       |
    #     1 - 5 - 6
    graph = sketch("1-2:1 2-3:1 3-4:1 4-6:1 1-5:1 5-6:1")
    assert not Hierarchy(graph, radius=0).level
    assert {2, 1, 5} in Hierarchy(graph, radius=1, levels=1).members()


def test_one_way_ring_has_no_swamp():
    assert not Hierarchy(sketch("1>2:1 2>3:1 3>4:1 4>5:1 5>1:1")).level


@pytest.mark.parametrize("cost", ["0", "1e-20"])
@pytest.mark.parametrize("radius", [0, 1, 2])
def test_nodes_with_nothing_between_them_do_not_excuse_each_other(cost, radius):
    hierarchy = Hierarchy(sketch(f"1-2:{cost} 1>3:0.1 2>3:0.1 3>4:0.2 4>5:0.3 5>6:1 6>1:1 6>2:1"), radius=radius)
    for swamp in hierarchy.level:
        hierarchy.assert_is_swamp(hierarchy.closure([swamp]))


def test_nearly_equal_detour_is_no_detour():
    graph = sketch("1-2:1 2-3:1 1-4:1 4-3:1.0000000001 1-5:1 3-6:1")
    Oracle(graph).check(InMemoryGraph(graph), "astar+swamps", *np.indices((6, 6)).reshape(2, -1))


def test_search_skips_a_room_that_holds_neither_end():
    in_memory = InMemoryGraph(
        draw(
            "...........",
            ".@@@@@@@@@.",
            "........@@.",
            "........@@.",
            "........@@.",
        )
    )
    source, goal = in_memory.search_graph.positions(np.array([22, 54])).reshape(2, 1)
    plain, pruned = (in_memory.runner(method).answer(source, goal) for method in ("astar", "astar+swamps"))
    assert pruned.cost == plain.cost and pruned.expanded < plain.expanded


def test_maze_is_covered_and_searched_with_little_waste():
    in_memory = InMemoryGraph(generate("maze", size=101))
    assert in_memory.build("swamps").facts["covered"] == 1
    answers = in_memory.runner("astar+swamps").answer(*random_pairs(in_memory.search_graph, 100), paths=True)
    assert answers.expanded.sum() < 1.5 * sum(map(len, answers.paths))


def test_more_levels_cover_more():
    in_memory = InMemoryGraph(generate("rooms", size=64, room=16))
    facts = [in_memory.build("swamps", radius=4, levels=levels).facts for levels in (1, 3, 100)]
    assert [fact["levels"] for fact in facts[:2]] == [1, 3]
    assert 0 < facts[0]["covered"] < facts[1]["covered"] < facts[2]["covered"]


def test_leaves_of_a_hub_are_swamps_but_its_rim_is_left_alone():
    spokes = [(0, node, 1, 1) for node in range(1, 1001)]
    rim = [(node, node % 500 + 1, 1, 1) for node in range(1, 501)]
    assert Hierarchy(edge_list(spokes + rim)).members() == {frozenset([leaf]) for leaf in range(501, 1001)}


def test_tables_have_the_columns_that_sql_shows():
    tables = InMemoryGraph(draw("....", "....")).build("swamps", radius=0).tables
    assert {
        name: {column: values.dtype.name for column, values in table.items()} for name, table in tables.items()
    } == {
        "swamp_labels": {"node": "int64", "swamp": "int32", "level": "int32"},
        "swamp_dependencies": {"swamp": "int32", "depends_on": "int32"},
    }


def test_bremen_is_exact(data):
    graph = read_graph(data / "roads/bremen_time.gr", ReadOptions()).graph
    in_memory = InMemoryGraph(graph)
    sources, goals = random_pairs(in_memory.search_graph, 1000)
    sources = sources[np.arange(1000) % 50]  # the oracle grows a tree for each start
    Oracle(graph).check(in_memory, "astar+swamps+deadends", sources, goals)
