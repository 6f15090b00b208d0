"""The forms in which OpenStreetMap data is saved."""

import json

import osmium
import pytest

from tests.loaders.samples import arcs
from tests.support.osm_maps import document, node, relation, way
from waybase_algorithms.errors import WaybaseWarning
from waybase_loaders import default_name, read_graph

pytestmark = pytest.mark.filterwarnings("error::waybase_algorithms.errors.WaybaseWarning")

BAN = [("from", "way", 10), ("via", "node", 2), ("to", "way", 11)], "type=restriction restriction=no_left_turn"
NODES = [node(1, 0), node(2, 1), node(3, 2, tags="barrier=bollard"), node(4, 3), node(5, 1, 1)]
WAYS = [way(10, [1, 2], "highway=primary name=Ring & <Co>"), way(11, [2, 5]), way(12, [2, 3, 4])]
TOWN = [*NODES, *WAYS, relation(20, *BAN)]


def content(graph):
    turns = graph.turns and (graph.turns.edges.values.tolist(), graph.turns.via.tolist())
    return arcs(graph), graph.x.tolist(), graph.y.tolist(), graph.attributes.to_pylist(), turns


@pytest.fixture
def town(load):
    graph = load("town.osm", document(*TOWN)).graph
    assert len(graph.cost) == 4 and len(graph.turns.ids) == 3
    return content(graph)


@pytest.fixture
def convert(save, tmp_path):
    def convert(text, name, format=""):
        objects = osmium.FileProcessor(save("original.osm", text))
        with osmium.SimpleWriter(osmium.io.File(str(tmp_path / name), format)) as writer:
            for item in objects.with_locations() if "locations" in format else objects:
                if item.tags or "locations" not in format:
                    writer.add(item)
        return tmp_path / name

    return convert


@pytest.mark.parametrize("order", [1, -1], ids=["sorted", "unsorted"])
def test_xml_and_pbf_in_any_order_give_one_graph(town, load, convert, order):
    text = document(*TOWN[::order])
    assert content(load("a.osm", text).graph) == content(read_graph(convert(text, "a.osm.pbf")).graph) == town


@pytest.mark.parametrize("format", ["pbf", "xml"])
def test_ways_may_carry_their_positions(town, convert, format):
    loaded = read_graph(convert(document(*TOWN), "download", f"{format},locations_on_ways=true"))
    assert content(loaded.graph) == town and "with positions on its ways" in loaded.understood["file"]


HISTORY = [
    node(2, 7, 7, "barrier=wall", 'version="1"'),
    *(element.replace(" ", ' version="2" ', 1) for element in TOWN),
    node(3, 9, marks='version="1"'),
    way(11, [2, 5], "highway=primary oneway=yes", 'version="1"'),
    way(13, [1, 5], marks='version="1"'),
    way(13, [], "", 'version="2" visible="false"'),
    way(14, [4, 5], marks='version="1"'),
    way(14, [4, 5], "waterway=ditch", 'version="2"'),
    relation(21, BAN[0], "type=restriction restriction=only_left_turn", 'version="1"'),
    relation(21, [], "", 'version="2" visible="false"'),
]


@pytest.mark.parametrize("name", ["a.osh", "a.osh.pbf", "merged.osm.pbf"])
def test_history_gives_the_latest_version_of_each_object(town, convert, name):
    loaded = read_graph(convert(document(*HISTORY), name))
    assert content(loaded.graph) == town and "latest version" in loaded.understood["file"]
    assert "earlier versions and copies of objects: 6" in loaded.understood["skipped"]
    assert default_name(name) == name.partition(".")[0]


def test_history_in_which_only_a_node_moved(town, load):
    moved = node(2, 1, marks='version="2"'), node(2, -5, marks='version="1"')
    assert content(load("a.osm", document(*moved, *(item for item in TOWN if item != NODES[1]))).graph) == town


def test_deleted_node_cuts_its_way(load):
    loaded = load("a.osh", document(*TOWN, '<node id="4" version="2" visible="false"/>'))
    assert loaded.graph.node_ids.tolist() == [1, 2, 3, 5] and "deleted objects: 1" in loaded.understood["skipped"]


@pytest.mark.parametrize("name", ["a.osc", "download"])
def test_change_file_gives_what_it_leaves_and_warns(town, load, name):
    created = [*TOWN[:-2], way(12, [2, 3]), way(13, [1, 5]), TOWN[-1]]
    text = f"""<osmChange version="0.6"><create>{"".join(created)}</create>
        <modify>{WAYS[2]}</modify><delete>{way(13, [1, 5])}</delete></osmChange>"""
    with pytest.warns(WaybaseWarning, match="is a change file"):
        assert content(load(name, text).graph) == town


@pytest.mark.parametrize("mark", ['action="delete"', "action = 'delete'", 'user="a>b" action="delete"'])
def test_objects_deleted_in_an_editor_are_left_out(town, load, mark):
    deleted = node(6, 4, marks=mark), way(13, [1, 5], marks=mark), relation(21, BAN[0][::-1], BAN[1], mark)
    first = way(14, [4, 5]).replace("<way", f"<way {mark}")
    loaded = load("a.osm", document(*TOWN, *deleted, first, way(15, [4, 6], marks='action="modify"')))
    assert content(loaded.graph) == town and "deleted objects: 4" in loaded.understood["skipped"]


@pytest.mark.parametrize("ids", [(2**40, 5, 3), (-1, 7, -3)], ids=["unsorted", "from an editor"])
def test_nodes_keep_their_ids_in_any_order(load, convert, ids):
    ban = relation(-9, [("from", "way", -1), ("via", "node", ids[1]), ("to", "way", -2)], BAN[1])
    text = document(ban, way(-1, ids[:2]), way(-2, ids[1:]), *(node(id, x) for x, id in enumerate(ids)))
    for graph in (load("a.osm", text).graph, read_graph(convert(text, "a.pbf")).graph):
        assert dict(zip(graph.node_ids.tolist(), graph.x, strict=True)) == dict(
            zip(ids, (0, 0.001, 0.002), strict=True)
        )
        assert graph.turns.via.tolist() == [ids[1]]


def test_way_is_cut_where_it_leaves_the_extract(load):
    nodes = [node(id, id) for id in (1, 2, 4, 5, 7)]
    loaded = load("a.osm", document(*nodes, way(1, range(1, 8), "highway=motorway")))
    assert [arc[:2] for arc in arcs(loaded.graph)] == [(1, 2), (4, 5)] and len(loaded.graph.node_ids) == 4
    assert "where their ways are cut: 2" in loaded.understood["skipped"]


def test_ways_without_their_nodes_are_explained(load, refusal):
    assert "not the positions of their nodes" in refusal("a.osm", document(*WAYS))
    assert "not the positions of their nodes" in refusal("a.osm", document(way(1, [])))
    with pytest.warns(WaybaseWarning, match="lacks most nodes"):
        load("a.osm", document(*NODES[:2], *WAYS))


POINTS = {1: (0, 0), 2: (0.001, 0), 3: (0.002, 0), 4: (0.003, 0), 5: (0.001, 0.001)}
SHAPES = {10: [1, 2], 11: [2, 5], 12: [2, 3, 4]}


def out_geom_xml(with_ids=True):
    text = document('<note>From the map.</note><meta osm_base="2026-01-01T00:00:00Z"/>', NODES[2], *WAYS, TOWN[-1])
    for id, (lon, lat) in POINTS.items():
        text = text.replace(f'<nd ref="{id}"', "<nd" + f' ref="{id}"' * with_ids + f' lat="{lat}" lon="{lon}"')
    extras = '<bounds minlat="0" minlon="0" maxlat="1" maxlon="1"/><center lat="0" lon="0"/>'
    shape = '>\n<nd lat="0" lon="0"/>\n<nd lat="0" lon="0.001"/>\n</member>'
    return text.replace('" ><', f'">{extras}<').replace('role="from"/>', f'role="from"{shape}')


def overpass_elements(geometry):
    nodes = [{"type": "node", "id": id, "lat": lat, "lon": lon} for id, (lon, lat) in POINTS.items()]
    ways = [{"type": "way", "id": id, "nodes": ids, "tags": {"highway": "primary"}} for id, ids in SHAPES.items()]
    ways[0]["tags"]["name"] = "Ring & <Co>"
    for item in ways if geometry else ():
        item["geometry"] = [dict(zip(("lon", "lat"), POINTS[id], strict=True)) for id in item["nodes"]]
    members = [{"role": role, "type": kind, "ref": id} for role, kind, id in BAN[0]]
    tags = {"type": "restriction", "restriction": "no_left_turn"}
    tagged = [
        nodes[2] | {"tags": {"barrier": "bollard"}},
        {"type": "relation", "id": 20, "members": members, "tags": tags},
    ]
    bare = [*nodes, {"type": "way", "id": 10, "nodes": SHAPES[10]}]  # as `>; out skel;` prints them
    return [*ways, *tagged, {"type": "count", "id": 0}, *([] if geometry else bare)]


def test_overpass_xml_with_geometry(town, load):
    assert content(load("export.xml", out_geom_xml()).graph) == town


@pytest.mark.parametrize("geometry", [True, False], ids=["out geom", "out skel"])
@pytest.mark.parametrize("name", ["export.json", "interpreter", "a.osm"])
def test_overpass_json(town, load, name, geometry):
    loaded = load(name, json.dumps({"version": 0.6, "elements": overpass_elements(geometry)}))
    assert content(loaded.graph) == town and loaded.understood["file"].startswith("JSON")


def test_shape_that_overpass_clipped_is_cut(load):
    elements = overpass_elements(geometry=True)
    elements[2]["geometry"][2] = None
    assert load("a.json", json.dumps({"elements": elements})).graph.node_ids.tolist() == [1, 2, 3, 5]


def test_overpass_answer_that_is_no_whole_map_is_refused(refusal):
    remark, elements = "runtime error: Query timed out after 26 seconds.", overpass_elements(geometry=True)
    assert "did not finish" in refusal("a.osm", document(*TOWN, f"<remark> {remark} </remark>"))
    assert "did not finish" in refusal("a.json", json.dumps({"elements": elements, "remark": remark}))
    assert "no node ids" in refusal("a.osm", out_geom_xml(with_ids=False))
    assert "augmented diff" in refusal("a.osm", document(f'<action type="delete"><old>{WAYS[0]}</old></action>'))
    assert "element 2:" in refusal("a.json", json.dumps({"elements": [elements[0], {"type": "way", "id": "x"}]}))
    del elements[0]["nodes"]
    assert "no node ids" in refusal("a.json", json.dumps({"elements": elements}))
