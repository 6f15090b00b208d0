"""Short paths stay exact on a graph whose other edges cost up to 1e15, although stored distances round by more."""

import math

import numpy as np
import pytest

from tests.support.oracle import Oracle
from tests.support.sketches import edge_list
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph
from waybase_algorithms.registry.methods import every_method

SIDE = 12


def town_with_far_outposts(far, directed):
    """A street grid whose paths tie to within the rounding of `far`, and enough outposts to be all the landmarks."""
    count = SIDE * SIDE
    streets = [(node, node + 1) for node in range(count) if (node + 1) % SIDE]
    streets += [(node, node + SIDE) for node in range(count - SIDE)]
    costs = 1 + far * 1e-16 * np.random.default_rng(0).random((len(streets), 2))
    rows = [(*ends, cost, back if directed else cost) for ends, (cost, back) in zip(streets, costs, strict=True)]
    rows += [(node, count + outpost, far, far) for outpost, node in enumerate(range(0, count, 4))]
    return edge_list(rows, directed=directed)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("far", [1e9, 1e12, 1e15])
def test_every_method_is_exact(far, directed):
    graph = town_with_far_outposts(far, directed)
    in_memory, oracle = InMemoryGraph(graph), Oracle(graph)
    in_memory.build("perfect-portals", memory=1024)
    sources, goals = np.random.default_rng(1).integers(len(graph.node_ids), size=(2, 1000))
    expected = oracle.costs(graph.node_ids[sources], graph.node_ids[goals])
    for method in every_method():
        if (
            method.exact
            and len(method.pruners) in (0, 3)
            and not method.indexes.keys() & {"jps", "transit", "additive", "gateway"}
        ):
            costs = in_memory.runner(method.name).answer(sources, goals).cost
            np.testing.assert_allclose(costs, expected, rtol=1e-12, err_msg=method.name)
    weighted = in_memory.runner("astar+differential+weight=1.000000001").answer(sources, goals).cost
    assert (weighted <= expected * 1.000000001 * (1 + 1e-12)).all()


def test_the_api_and_the_command_line_agree_with_dijkstra(put, cli):
    model = town_with_far_outposts(1e12, directed=False)
    graph, (sources, goals) = put(model), np.random.default_rng(1).choice(model.node_ids, (2, 1000))
    graph.build("differential")
    expected = Oracle(model).costs(sources, goals)
    np.testing.assert_allclose(graph.routes(sources, goals, "nba+differential").cost, expected, rtol=1e-12)
    routed = cli("route", graph.name, sources[0], goals[0], "--method", "pnba+differential", "--json")
    assert math.isclose(routed.json["cost"], expected[0], rel_tol=1e-12)
