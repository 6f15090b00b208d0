"""NetworkX, igraph, GraphML and sparse matrices: a cost, a direction or a name is never dropped in silence."""

import math
import warnings

import igraph
import networkx as nx
import pytest
from scipy.sparse import coo_array

from tests.loaders.samples import arcs
from waybase_algorithms.errors import InputError, WaybaseWarning
from waybase_loaders import ReadOptions, from_object, read_graph

pytestmark = pytest.mark.filterwarnings("error::waybase_algorithms.errors.WaybaseWarning")


@pytest.fixture(params=["networkx", "igraph", "graphml"])
def read(request, tmp_path):
    """Read a NetworkX graph with nodes from 0 as it is, or by way of igraph or GraphML."""

    def read(graph, **options):
        if request.param == "graphml":
            nx.write_graphml(graph, tmp_path / "a.graphml")
            return read_graph(tmp_path / "a.graphml", ReadOptions(**options)).graph
        given = graph if request.param == "networkx" else igraph.Graph.from_networkx(graph)
        return from_object(given, ReadOptions(**options)).graph

    return read


def test_counting_edges_beside_a_number_warns(read):
    graph = nx.DiGraph([(0, 1, {"mm_len": 2.5, "name": "High Street"})])
    with pytest.warns(WaybaseWarning, match="every edge costs 1.* cost='mm_len'"):
        assert arcs(read(graph)) == [(0, 1, 1)]
    assert (arcs(read(graph, cost="mm_len")), arcs(read(graph, cost="1"))) == ([(0, 1, 2.5)], [(0, 1, 1)])


def test_counting_edges_beside_words_and_ids_does_not_warn(read):
    assert arcs(read(nx.DiGraph([(0, 1, {"name": "High Street", "osmid": 7, "lit": True})]))) == [(0, 1, 1)]


def test_edges_without_a_weight_cost_one(read):
    graph = nx.DiGraph([(0, 1, {"weight": 2.5}), (1, 2)])
    with pytest.warns(WaybaseWarning, match="1 of the 2 edges have no weight"):
        assert arcs(read(graph)) == [(0, 1, 2.5), (1, 2, 1)]
    assert arcs(read(graph, cost="weight")) == [(0, 1, 2.5), (1, 2, 1)]
    assert arcs(read(graph, skip_missing_costs=True)) == [(0, 1, 2.5)]


def test_edges_without_a_length_are_refused(read):
    with pytest.raises(InputError, match="skip_missing_costs"):
        read(nx.DiGraph([(0, 1, {"length": 2.5}), (1, 2)]))


def test_default_that_networkx_read_from_graphml_is_used():
    graph = nx.DiGraph([(0, 1, {"weight": 2.5}), (1, 2)], edge_default={"weight": 7})
    assert arcs(from_object(graph).graph) == [(0, 1, 2.5), (1, 2, 7)]


def test_warnings_reach_python_and_the_command_line(db, cli, tmp_path):
    graph = nx.DiGraph([(1, 2, {"mm_len": 2.5}), (2, 3, {"mm_len": 4.0})])
    with pytest.warns(WaybaseWarning, match="mm_len"):
        assert db.load(graph, name="hops").route(1, 3).cost == 2
    warnings.simplefilter("always")  # pytest restores the filters after each test
    nx.write_graphml(graph, tmp_path / "a.graphml")
    assert "--cost mm_len" in cli("load", tmp_path / "a.graphml").err
    cli("load", tmp_path / "a.graphml", "--cost", "mm_len", "--replace")
    assert db.sql("select sum(cost) from waybase.edges where graph = 'a'") == [(6.5,)]


def test_one_way_mark_in_an_undirected_graph_warns(read):
    graph = nx.Graph([(0, 1, {"oneway": True, "from": 1, "to": 0}), (1, 2, {"oneway": False, "from": 1, "to": 2})])
    with pytest.warns(WaybaseWarning, match="the 1 that oneway marks as one-way run both ways"):
        assert len(arcs(read(graph))) == 4
    assert len(arcs(read(graph, undirected=True))) == len(arcs(read(graph, direction_column="none"))) == 4
    assert arcs(read(graph, direction_column="oneway")) == [(1, 0, 1), (1, 2, 1), (2, 1, 1)]


def test_two_way_mark_with_no_way_back_warns(read):
    graph = nx.DiGraph([(0, 1, {"oneway": False})])
    with pytest.warns(WaybaseWarning, match="no way back"):
        assert arcs(read(graph)) == [(0, 1, 1)]
    assert arcs(read(graph, direction_column="oneway")) == [(0, 1, 1), (1, 0, 1)]
    graph.add_edge(1, 0, oneway=False)
    assert arcs(read(graph)) == [(0, 1, 1), (1, 0, 1)]


def test_directed_applies_where_the_input_keeps_an_order_of_ends(tmp_path):
    def read_file(name, text):
        (tmp_path / name).write_text(text)
        return arcs(read_graph(tmp_path / name, ReadOptions(directed=True)).graph)

    edges = '<edge source="2" target="1"/><edge source="2" target="3" directed="false"/>'
    assert read_file("a.graphml", f"<graphml><graph>{edges}</graph></graphml>") == [(2, 1, 1), (2, 3, 1), (3, 2, 1)]
    assert read_file("a.gr", "p sp 2 1\na 2 1 5\n") == [(2, 1, 5)]
    with pytest.raises(InputError, match="no directions"):
        read_file("a.mtx", "%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 5\n")
    with pytest.raises(InputError, match="directed= does not apply"):
        read_file("a.graph", "2 1\n2\n1\n")
    with pytest.raises(InputError, match="does not keep which end"):
        from_object(nx.Graph([(2, 1)]), ReadOptions(directed=True))


@pytest.mark.parametrize("names", [[2, 0, 1], ["2", "0", "1"]])
def test_igraph_names_that_are_integers_are_the_ids(tmp_path, names):
    graph = igraph.Graph([(0, 1), (1, 2)], directed=True, vertex_attrs={"name": names}, edge_attrs={"weight": [5, 7]})
    graph.write_graphml(str(tmp_path / "a.graphml"))
    for loaded in (from_object(graph).graph, read_graph(tmp_path / "a.graphml").graph):
        assert (loaded.source.tolist(), loaded.target.tolist(), loaded.cost.tolist()) == ([2, 0], [0, 1], [5, 7])


def test_repeated_entries_of_a_matrix_warn():
    with pytest.warns(WaybaseWarning, match="parallel edges"):
        graph = from_object(coo_array(([200, 100], ([0, 0], [1, 1])), shape=(2, 2), dtype="uint8")).graph
    assert (graph.cost.tolist(), graph.reverse_cost.tolist()) == ([300], [math.inf])


@pytest.mark.parametrize(("code", "message"), [(0, "have no way back"), (1, "marks as backward run forward")])
def test_direction_of_a_transport_model_in_a_directed_graph_warns(read, code, message):
    graph = nx.DiGraph([(0, 1, {"length": 5, "direction": -1}), (1, 2, {"length": 6, "direction": code})])
    with pytest.warns(WaybaseWarning, match=message):
        assert arcs(read(graph)) == [(0, 1, 5), (1, 2, 6)]
    assert (1, 0, 5) in arcs(read(graph, direction_column="direction"))


def test_reverse_costs_in_an_undirected_graph_warn():
    graph = nx.Graph([(0, 1, {"cost": 1, "reverse_cost": 1}), (2, 1, {"cost": 5, "reverse_cost": -1})])
    with pytest.warns(WaybaseWarning, match="may be swapped"):
        from_object(graph)


def test_columns_that_join_an_exports_arcs_are_not_called_skipped():
    marks = {"edge_id": 7, "weight": 1, "name": "High Street"}
    graph = nx.DiGraph([(1, 2, {**marks, "backward": False}), (2, 1, {**marks, "backward": True})])
    understood = from_object(graph).understood
    assert (understood["attributes"], understood["skipped"]) == ('"name"', 'columns "name"')
