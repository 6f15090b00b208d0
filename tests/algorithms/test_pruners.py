"""What `mah` and `deadends` skip. That they are exact, alone and together, is tested with every other method."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from scipy.sparse.csgraph import dijkstra

from tests.support import strategies
from tests.support.oracle import Oracle
from tests.support.sketches import draw, sketch
from waybase_algorithms.errors import NotApplicable
from waybase_algorithms.graphs.model import Grid
from waybase_algorithms.pruning.deadends import BEHIND
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph


def expanded(in_memory, method, source, goal):
    ends = in_memory.search_graph.positions(np.array([source, goal]))
    return in_memory.runner(method).answer(ends[:1], ends[1:]).expanded[0]


def test_search_enters_only_the_dead_ends_that_hold_its_ends():
    # 7 - 6 - 1 - 2 - 8 - 9
    #         | /     |
    #         3      10
    #         4
    #         5
    in_memory = InMemoryGraph(sketch("1-2:9 2-3:9 1-3:9 3-4:1 4-5:1 1-6:1 6-7:1 2-8:1 8-9:5 8-10:1"))
    assert expanded(in_memory, "dijkstra", 6, 9) == 10
    assert expanded(in_memory, "dijkstra+deadends", 6, 9) == len([6, 1, 2, 3, 8, 9])


@given(strategies.graphs())
def test_dead_ends_are_all_but_the_two_core_and_one_root_of_each_tree(graph):
    simple = nx.Graph(zip(graph.source.tolist(), graph.target.tolist(), strict=True))
    simple.add_nodes_from(graph.node_ids.tolist())
    simple.remove_edges_from(list(nx.selfloop_edges(simple)))
    core = set(nx.k_core(simple, 2))
    trees = sum(core.isdisjoint(component) for component in nx.connected_components(simple))
    through = set(graph.node_ids[InMemoryGraph(graph).build("deadends").arrays["span"][:, BEHIND] == 0].tolist())
    assert core <= through and len(through) == len(core) + trees


@given(strategies.maps(most_side=8, moves=[4], costs=[[1.0]]))
def test_limit_is_the_largest_heuristic_of_a_shortest_path_that_starts_with_the_arc(grid):
    in_memory, distance = InMemoryGraph(grid), dijkstra(Oracle(grid).matrix)
    arcs, cells = in_memory.search_graph.forward, in_memory.search_graph.geometry.cells
    manhattan = np.abs(cells[arcs.tail, None] - cells).sum(axis=2)
    starts = np.isfinite(distance[arcs.tail]) & (1 + distance[arcs.head] == distance[arcs.tail])
    assert in_memory.build("mah").arrays["limit"] == pytest.approx((manhattan * starts).max(axis=1, initial=0))


def test_mah_stays_out_of_a_bay_that_faces_a_distant_goal():
    in_memory = InMemoryGraph(
        draw(
            "............",
            "..@@@.......",
            "....@.......",
            "..@@@.......",
            "............",
            moves=4,
        )
    )
    assert expanded(in_memory, "astar+mah", 24, 35) == expanded(in_memory, "astar", 24, 35) - 2


def test_mah_without_geometry_bars_the_arcs_on_no_shortest_path():
    limits = InMemoryGraph(sketch("1>2:1 1>3:5 2>3:1")).build("mah").arrays["limit"]
    assert (limits < 0).tolist() == [False, True, False]


def test_mah_refuses_a_large_graph_and_names_the_limit():
    with pytest.raises(NotApplicable, match="65,792 nodes, and the limit is 65,536"):
        InMemoryGraph(Grid(np.ones((256, 257)), 4)).build("mah")
