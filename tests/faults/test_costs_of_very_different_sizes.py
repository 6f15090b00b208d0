"""Short paths stay exact on a graph whose other edges cost up to 1e15, although stored distances round by more."""

import dataclasses
import math

import numpy as np
import pytest

from tests.support.oracle import Oracle
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph
from waybase_algorithms.registry.methods import every_method
from waybase_loaders import generate


def town_with_far_outposts(far, directed, seed=0):
    """Many paths that nearly tie, and a few nodes so far away that they become the landmarks."""
    roads, random = generate("delaunay", size=300, seed=seed), np.random.default_rng(seed)
    remote = np.isin(roads.source, roads.node_ids[:12]) | np.isin(roads.target, roads.node_ids[:12])
    cost, back = np.where(
        remote, far * (1 + random.random(len(remote))), 1 + far * 2e-16 * random.random((2, len(remote)))
    )
    return dataclasses.replace(
        roads, cost=cost, reverse_cost=back if directed else cost, directed=directed, x=None, y=None
    )


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("far", [1e9, 1e12, 1e15])
def test_every_method_is_exact(far, directed):
    graph = town_with_far_outposts(far, directed)
    in_memory, oracle = InMemoryGraph(graph), Oracle(graph)
    in_memory.build("perfect-portals", memory=1024)
    sources, goals = np.random.default_rng(1).integers(300, size=(2, 3000))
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
    graph, (sources, goals) = put(model), np.random.default_rng(1).choice(model.node_ids, (2, 3000))
    graph.build("differential")
    expected = Oracle(model).costs(sources, goals)
    np.testing.assert_allclose(graph.routes(sources, goals, "nba+differential").cost, expected, rtol=1e-12)
    routed = cli("route", graph.name, sources[0], goals[0], "--method", "pnba+differential", "--json")
    assert math.isclose(routed.json["cost"], expected[0], rel_tol=1e-12)
