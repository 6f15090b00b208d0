"""DIMACS, METIS, MatrixMarket and TNTP."""

import gzip

import pytest

from tests.loaders.samples import GRAPHS, arcs
from waybase_loaders import ReadOptions, default_name, read_graph, source_files

PAIR = "p sp 2 1\na 1 2 5\n"
BANNER = "%%MatrixMarket matrix coordinate"


def test_dimacs_keeps_isolated_nodes_and_zero_costs(load):
    graph = load("a.gr", GRAPHS["roads.gr"]).graph
    assert graph.node_ids.tolist() == [1, 2, 3, 4] and graph.edge_ids.tolist() == [1, 2, 3]
    assert arcs(graph) == [(1, 2, 5), (2, 3, 0), (3, 1, 7)]
    assert arcs(load("a.gr", PAIR, undirected=True).graph) == [(1, 2, 5), (2, 1, 5)]


def test_dimacs_ids_may_start_at_zero_or_be_wide(load):
    assert load("a.gr", "p sp 3 1\na 0 1 5\n").graph.node_ids.tolist() == [0, 1, 2]
    assert arcs(load("a.gr", f"a 0 {2**62 + 1} 3e9\n").graph) == [(0, 2**62 + 1, 3e9)]


def test_fault_deep_in_a_large_file_is_found_by_line(refusal):
    assert 'line 40002: cost "-1"' in refusal("a.gr", "p sp 2 40001\n" + "a 1 2 5\n" * 40_000 + "a 2 1 -1\n")


def test_coordinates_are_millionths_of_a_degree_unless_planar(load, save):
    coords = save("b.co", "p aux sp co 2\nv 2 -73500000 41000000\nv 1 -73000000 40500000\n")
    graph = load("a.gr", PAIR, coords=coords).graph
    assert (graph.x.tolist(), graph.y.tolist(), graph.geographic) == ([-73, -73.5], [40.5, 41], True)
    graph = load("a.gr", PAIR, coords=coords, planar=True).graph
    assert (graph.x.tolist(), graph.geographic) == ([-73e6, -73.5e6], False)


def test_coordinates_beside_the_graph_are_found_and_can_be_left_out(save, refusal):
    path, coords = save("a.gr", PAIR), save("a.co.gz", gzip.compress(b"v 1 0 0\nv 2 1 1\n"))
    assert source_files(path) == [path, coords] and "from a.co.gz" in read_graph(path).understood["coordinates"]
    assert source_files(path, ReadOptions(coords="none")) == [path]
    save("a.co.gz", "p aux sp co 1\nv 1 0 0\n")
    assert "coords='none'" in refusal("a.gr", PAIR)
    assert read_graph(path, ReadOptions(coords="none")).graph.x is None


def test_metis_reads_weights_and_empty_lines(load):
    graph = load("a.graph", "4 1 011\n9 3 5\n9\n9 1 5\n9\n").graph
    assert arcs(graph) == [(1, 3, 5), (3, 1, 5)] and len(graph.node_ids) == 4 and not graph.directed
    assert arcs(load("a.graph", "3 1\n\n3\n2\n").graph) == [(2, 3, 1), (3, 2, 1)]


def test_symmetric_matrix_is_undirected(load):
    graph = load("a.mtx", f"{BANNER} pattern symmetric\n3 3 1\n2 1\n").graph
    assert arcs(graph) == [(1, 2, 1), (2, 1, 1)] and len(graph.node_ids) == 3 and not graph.directed
    assert arcs(load("a.mtx", f"{BANNER} real general\n2 2 1\n2 1 -4\n", cost="1").graph) == [(2, 1, 1)]


def test_tntp_costs_are_free_flow_times_and_its_nodes_are_found(load, save):
    save("a_node.tntp", "Node\tX\tY\t;\n1\t10\t20\t;\n2\t30\t40\t;\n")
    graph = load("a_net.tntp", GRAPHS["town_net.tntp"]).graph
    assert arcs(graph) == [(1, 2, 1.5), (2, 1, 2)] and graph.x.tolist() == [10, 30]
    loaded = load("a_net.tntp", "<FIRST THRU NODE> 2\n" + GRAPHS["town_net.tntp"], cost="length")
    assert loaded.graph.cost.tolist() == [6, 6] and "zones" in loaded.understood["turns"]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.gr", "p sp 2 1\na 1 2 -5\n", 'a.gr line 2: cost "-5" is negative'),
        ("a.gr", "p sp 2 1\na 1 2 nan\n", 'line 2: cost "nan" is not a number'),
        ("a.gr", "p sp 2 1\na 1 2 inf\n", 'line 2: cost "inf" is infinite'),
        ("a.gr", "p sp 2 1\na 1 3 5\n", "line 2: node 3 is outside 1 to 2"),
        ("a.gr", "p sp 2 2\na 1 2 5\na 2 1", "line 3: expected"),
        ("a.gr", "p sp 2 2\na 1 2 5\n", "states 2 arcs, but the file has 1"),
        ("a.gr", "v 1 2 3\n", "give this one as coords="),
        ("a.gr", "", "the file is empty"),
        ("a.gr.gz", gzip.compress(PAIR.encode(), mtime=0)[:-9], "truncated or damaged"),
        ("a.graph", "3 2\n2\n1 3\n", "truncated"),
        ("a.graph", "2 1 1\n2 5\n1 6\n", "from both ends with one weight"),
        ("a.graph", "2 1\n2\n7\n", 'line 3: neighbour "7" is not a node'),
        ("a.mtx", f"{BANNER} real general\n2 3 1\n1 2 1\n", "line 2: expected the size of a square matrix"),
        ("a.mtx", f"{BANNER} real general\n2 2 1\n1 3 1\n", 'line 3: column "3" is outside 1 to 2'),
        ("a.mtx", f"{BANNER} real general\n2 2 1\n1 2 -1\n", 'line 3: value "-1" is negative'),
        ("a.mtx", f"{BANNER} complex general\n2 2 1\n1 2 1 1\n", "real, integer or pattern"),
        ("a.tntp", "<NUMBER OF LINKS> 2\n1 2 9 6 1 ;\n", "states 2 links and has 1"),
    ],
)
def test_fault_is_named(refusal, name, content, message):
    assert message in refusal(name, content)


@pytest.mark.parametrize(
    ("path", "name"), [("d/USA-road-t.NY.gr.gz", "USA-road-t.NY"), ("monaco.osm.pbf", "monaco"), ("v1.2", "v1.2")]
)
def test_default_name_drops_the_endings(path, name):
    assert default_name(path) == name
