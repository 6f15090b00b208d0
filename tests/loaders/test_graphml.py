import pytest

from tests.loaders.samples import arcs
from waybase_algorithms.errors import WaybaseWarning


def document(body, default="directed", keys='<key id="w" for="edge" attr.name="length"/>'):
    return f'<graphml>{keys}\n<graph edgedefault="{default}">\n{body}\n</graph></graphml>'


def edge(source, target, length=1, more=""):
    return f'<edge source="{source}" target="{target}" {more}><data key="w">{length}</data></edge>'


@pytest.mark.parametrize(("crs", "geographic"), [("epsg:4326", True), ("+proj=utm +zone=32 +datum=WGS84", False)])
def test_osmnx_ids_coordinates_and_parallel_edges(load, crs, geographic):
    nodes = "".join(f'<node id="{n}"><data key="x">{n}</data><data key="y">5</data></node>' for n in (20, 10))
    edges = edge(10, 20, "2.5", 'id="0"') + edge(10, 20, 3, 'id="1"') + edge(20, 10, 4, 'id="0"')
    graph = load("a.graphml", document(f'{nodes}{edges}<data key="crs">{crs}</data>')).graph
    assert arcs(graph) == [(10, 20, 2.5), (10, 20, 3), (20, 10, 4)] and graph.edge_ids.tolist() == [1, 2, 3]
    assert (graph.x.tolist(), graph.geographic) == ([10, 20], geographic)


def test_edge_may_differ_from_the_default_direction(load):
    graph = load("a.graphml", document(edge(1, 2) + edge(2, 3, 1, 'directed="true"'), "undirected")).graph
    assert arcs(graph) == [(1, 2, 1), (2, 1, 1), (2, 3, 1)] and graph.directed


def test_attributes_do_not_override_the_structure(load):
    body = '<edge source="1" target="2"><data key="oneway">False</data><data key="source">survey</data></edge>'
    with pytest.warns(WaybaseWarning, match="no way back"):
        assert arcs(load("a.graphml", document(body)).graph) == [(1, 2, 1)]


def test_default_fills_a_missing_cost(load, refusal):
    body = edge(1, 2, 5) + '\n<edge source="2" target="3"/>'
    keys = '<key id="w" for="edge" attr.name="length"><default>7</default></key>'
    assert arcs(load("a.graphml", document(body, keys=keys)).graph) == [(1, 2, 5), (2, 3, 7)]
    assert 'line 4: length "" is missing' in refusal("a.graphml", document(body))


@pytest.mark.parametrize(("names", "labels"), [(("Ann", "Bob"), ["Ann", "Bob"]), (("Ann", "Ann"), ["n0", "n1"])])
def test_drawn_names_are_labels_unless_they_repeat(load, names, labels):
    nodes = "".join(
        f'<node id="n{n}"><data key="g"><y:Shape><y:NodeLabel>{name}\n<y:Model/></y:NodeLabel></y:Shape></data></node>'
        for n, name in enumerate(names)
    )
    graph = load("a.graphml", document(nodes, keys='<key id="g" for="node" yfiles.type="nodegraphics"/>')).graph
    assert (graph.node_ids.tolist(), graph.labels) == ([0, 1], labels)


def test_nested_graph_is_flattened(load):
    body = f'<node id="g"><graph edgedefault="undirected"><node id="a"/>{edge("a", "b")}</graph></node>{edge("g", "a")}'
    assert arcs(load("a.graphml", document(body)).graph) == [("a", "b", 1), ("b", "a", 1), ("g", "a", 1)]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (edge(1, 2, -3), 'line 3: length "-3" is negative'),
        ('<node id="1"/>\n<node id="1"/>', "line 4: this node is also at line 3"),
        ('<edge source="1"/>', 'target "" is empty'),
        ("<hyperedge/>", "hyperedge"),
        ("</graph><graph>", "second graph"),
        ("<node", "malformed"),
    ],
)
def test_fault_is_named(refusal, body, message):
    assert message in refusal("a.graphml", document(body))
