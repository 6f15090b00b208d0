import math
import subprocess
import sys

import igraph
import networkx as nx
import numpy as np
import pytest
from scipy.sparse import coo_array

from tests.loaders.samples import arcs
from tests.support.sketches import sketch
from waybase_algorithms.errors import InputError, WaybaseWarning
from waybase_loaders import ReadOptions, from_object, to_igraph, to_networkx


def test_networkx_keeps_parallel_edges_and_isolated_nodes():
    graph = nx.MultiDiGraph([(5, 7, {"weight": 2, "km": 4}), (5, 7, {"weight": 0.5, "km": 3})])
    graph.add_node(9, pos=(1.0, 2.0))
    loaded = from_object(graph).graph
    assert arcs(loaded) == [(5, 7, 0.5), (5, 7, 2)] and (loaded.node_ids[2], loaded.x[2], loaded.y[2]) == (9, 1, 2)
    assert from_object(graph, ReadOptions(cost="km")).graph.cost.tolist() == [4, 3]


def test_networkx_nodes_of_any_kind_become_labels():
    graph = from_object(nx.Graph([((0, 1), "b"), ("b", 3)])).graph
    assert (graph.labels, graph.cost.tolist(), graph.directed) == (["3", "(0, 1)", "b"], [1, 1], False)
    assert graph.node_ids[0] == 3
    assert from_object(nx.grid_2d_graph(1, 2)).graph.labels == ["(0, 0)", "(0, 1)"]


def test_igraph_keeps_indices_and_names():
    graph = igraph.Graph([(0, 1)], directed=True, vertex_attrs={"name": ["a", "b"]}, edge_attrs={"weight": [2.5]})
    loaded = from_object(graph).graph
    assert arcs(loaded) == [("a", "b", 2.5)] and loaded.node_ids.tolist() == [0, 1]


def test_sparse_matrix_keeps_stored_zeros():
    with pytest.warns(WaybaseWarning, match="a stored 0 is an edge"):
        graph = from_object(coo_array(([0.0, 2.0, math.inf], ([0, 1, 2], [1, 0, 0])), shape=(4, 4)).tocsr()).graph
    assert arcs(graph) == [(0, 1, 0), (1, 0, 2)] and len(graph.node_ids) == 4


def test_array_is_a_map():
    assert from_object(np.array([[True, False]])).graph.cells.tolist() == [[1, math.inf]]
    with pytest.warns(WaybaseWarning, match="cells of 0 are open"):
        grid = from_object([[1, 2.5], [0, math.inf]], ReadOptions(moves=4)).graph
    assert (grid.cells.tolist(), grid.moves) == ([[1, 2.5], [0, math.inf]], 4)


@pytest.mark.parametrize(
    ("obj", "message"),
    [
        (np.eye(2), "either could be the wall"),
        (np.array([[1, -1]]), "x = 1, y = 0 is negative"),
        (np.ones(3), "2-D"),
        (coo_array(np.array([[0, math.nan], [0, 0]])), r"entry \(0, 1\) is not a number"),
        (coo_array(np.ones((2, 3))), "square"),
        (nx.Graph([(1, 2, {"weight": -1})]), "is negative"),
        (nx.Graph([(1, "1")]), "also at"),
        (nx.Graph(), "no nodes"),
        ({1: 2}, "A dict cannot be loaded"),
    ],
)
def test_unfit_object_is_explained(obj, message):
    with pytest.raises(InputError, match=message):
        from_object(obj)


def test_other_libraries_route_on_our_graphs_as_they_are():
    graph = sketch("10-20:1 20>30:2 30>10:5")
    assert nx.dijkstra_path_length(to_networkx(graph), 20, 10) == 1
    assert nx.dijkstra_path_length(to_networkx(graph), 30, 20) == 6
    converted = to_igraph(graph)
    assert converted.vs["id"] == [10, 20, 30] and converted.distances(2, weights="weight") == [[5, 6, 0]]


def test_importing_the_loaders_imports_no_heavy_library():
    heavy = {"igraph", "networkx", "numba", "openpyxl", "osmium", "PIL", "pyarrow", "scipy", "yaml"}
    script = "import sys, waybase_loaders; print(*sys.modules)"
    assert not heavy & set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
