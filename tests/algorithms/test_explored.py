"""The nodes that a picture shows as expanded."""

import numpy as np
import pytest

from tests.support.sketches import draw, sketch
from waybase_algorithms.graphs.sampling import random_pairs
from waybase_algorithms.many_to_many import cost_matrix
from waybase_algorithms.registry.catalogue import INDEX_KINDS, PARTS
from waybase_algorithms.registry.explored import explore
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph
from waybase_algorithms.registry.methods import parse_method
from waybase_algorithms.search.spec_types import Search
from waybase_loaders import generate

METHODS = [name if isinstance(part, Search) else f"astar+{name}" for name, part in PARTS.items()]
# These expand each node once, and nothing but nodes.
FULLY_SHOWN = {"dijkstra", "astar", "nba", "pnba", "region", "jps", "astar+swamps"}


def explored(in_memory, name, source, goal):
    in_memory.runner(name)
    return explore(parse_method(name), in_memory.search_graph, in_memory.indexes, source, goal)


@pytest.fixture(scope="module")
def trials():
    return [InMemoryGraph(generate("rooms", size=33, room=8, moves=moves, seed=1)) for moves in (8, 4)]


@pytest.mark.parametrize("name", METHODS)
def test_listed_nodes_are_ones_that_the_method_could_expand(trials, name):
    kinds = [INDEX_KINDS[kind] for kind in parse_method(name).indexes]
    in_memory = next(
        in_memory for in_memory in trials if not any(kind.why_inapplicable(in_memory.search_graph) for kind in kinds)
    )
    everyone = np.arange(in_memory.search_graph.node_count)
    for source, goal in zip(*random_pairs(in_memory.search_graph, 6), strict=True):
        found = explored(in_memory, name, source, goal)
        listed = len(found.from_start) + len(found.from_goal)
        assert (found.path[0], found.path[-1]) == (source, goal)
        assert listed == found.expanded if name in FULLY_SHOWN else listed <= found.expanded
        for root, nodes in ((source, found.from_start), (goal, found.from_goal)):
            distance = cost_matrix(in_memory.search_graph, np.array([root]), everyone, None, {})[0]
            assert name == "region" or (distance[nodes] <= found.cost + 1e-6).all()


def test_dijkstra_expands_the_nearer_nodes_and_not_its_frontier():
    found = explored(InMemoryGraph(sketch("0-1:1 1-2:1 2-3:1 1-4:5 0-5:1")), "dijkstra", 0, 2)
    assert (found.cost, found.path.tolist(), found.from_start.tolist()) == (2, [0, 1, 2], [0, 1, 2, 5])


def test_search_without_a_path_shows_where_it_looked():
    found = explored(InMemoryGraph(sketch("0>1:1 2>1:1")), "dijkstra", 0, 2)
    assert (found.cost, found.path.tolist(), found.from_start.tolist()) == (np.inf, [], [0, 1])


@pytest.mark.parametrize("name, moves", [("jps", 8), ("transit", 4)])
def test_corners_and_gates_are_given_as_nodes(name, moves):
    in_memory = InMemoryGraph(draw("...@...", "...@...", ".......", "...@...", moves=moves))
    found = explored(in_memory, name, 0, 5)
    cells = {tuple(cell) for cell in in_memory.search_graph.geometry.cells[found.from_start].tolist()}
    assert cells and all(2 <= x <= 4 for x, _ in cells)


def test_hierarchy_climbs_from_both_ends():
    in_memory = InMemoryGraph(generate("rooms", size=65, room=8, seed=1))
    in_memory.build("ch")
    rank = in_memory.indexes["ch"]["rank"]
    source, goal = np.argsort(rank)[[-1, -2000]]
    found = explored(in_memory, "ch", source, goal)
    assert source in found.from_start and goal in found.from_goal
    assert (rank[found.from_goal] <= rank[goal]).all()
