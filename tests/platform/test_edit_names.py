"""Naming edges in an edit by their ends or by a point, and what the edit says that it changed."""

import dataclasses
import math
from math import inf

import numpy as np
import pytest
import shapely

import waybase
from tests.support.sketches import draw, edge_list, sketch
from tests.support.stored import contents
from tests.support.streets import streets
from waybase_loaders.coordinates.systems import transform

COSTS = "select cost, reverse_cost from waybase.edges order by id"


def costs_of(edit):
    return {edge.id: (edge.cost, edge.reverse_cost) for edge in edit.edges}


def one_way_pair():
    """Edges 1 and 2 are the two directions of one street, and 3 and 4 are two streets between the same nodes."""
    model = sketch("1>2:1 2>1:2 2>3:3 2-3:4")
    return dataclasses.replace(model, x=np.array([0.0, 10, 20]), y=np.array([0.0, 0, 5]))


def test_an_edit_says_what_it_changed(put):
    graph = put(streets())
    edit = graph.edit(close=[("b", "a")], costs={3: 30, 4: 41}, remove=[(5.5, 5.2)], add=[("a", "e", 9)])
    assert [dataclasses.astuple(edge) for edge in edit.edges] == [
        ("changed", 1, 1, 2, "a", "b", "High", 10, 10, inf, inf, None),
        ("removed", 2, 2, 3, "b", "c", "Low", 20, 20, inf, inf, pytest.approx(0.1 / math.sqrt(5))),
        ("changed", 4, 4, 3, "d", "c", "Quay", 40, inf, 41, inf, None),
        ("added", 5, 1, 5, "a", "e", None, inf, inf, 9, inf, None),
    ]
    assert (edit.revision, edit.added, edit.removed_turns) == (2, [5], [1])
    assert (graph.info().node_count, graph.info().edge_count) == (5, 4)
    cells = put(draw(".3", "@."), "map").edit(block=[(1, 0)], unblock=[(0, 1), (0, 0)]).cells
    assert [dataclasses.astuple(cell) for cell in cells] == [(1, 0, 3, inf), (0, 1, inf, 1)]


@pytest.mark.parametrize(
    ("edit", "changed"),
    [
        ({"costs": {(1, 2): 5}}, {1: (5, 10)}),
        ({"costs": {("b", "a"): 5}}, {1: (10, 5)}),
        ({"costs": {("2", 1): (5, 6)}}, {1: (6, 5)}),
        ({"costs": {(1, 2): 5, (2, 1): 6}}, {1: (5, 6)}),
        ({"costs": {(1.5, 2.1): (5, 6)}}, {1: (5, 6)}),
        ({"close": [4, (3, 4), [4.5, 6.1]]}, {4: (inf, inf)}),
        ({"close": np.array([[2, 3], [2, 4]])}, {2: (inf, inf), 3: (inf, inf)}),
    ],
)
def test_ends_name_a_direction_and_a_point_the_nearest_edge(put, edit, changed):
    assert costs_of(put(streets()).edit(**edit)) == changed


def test_a_point_reopens_a_closed_edge_and_may_be_in_another_system(put):
    graph = put(dataclasses.replace(streets(), x=streets().x + 1e6, y=streets().y + 2e5))
    point = (1e6 + 1.5, 2e5 + 2)
    assert costs_of(graph.edit(close=[point])) == {1: (inf, inf)}
    degrees = tuple(transform(np.array([point]), "EPSG:2263", "EPSG:4326")[0])
    assert costs_of(graph.edit(costs={degrees: (1, 2)}, crs="EPSG:4326")) == {1: (1, 2)}
    with pytest.warns(waybase.WaybaseWarning, match="read as a point"):
        assert costs_of(graph.edit(close=[(1e6 + 3, 2e5 + 6)])) == {3: (inf, inf)}


@pytest.mark.parametrize(
    ("edit", "changed"),
    [
        ({"close": [(1, 2)]}, {1: (inf, inf), 2: (inf, inf)}),
        ({"close": [(4.5, 0.1)]}, {1: (inf, inf), 2: (inf, inf)}),
        ({"close": [2]}, {2: (inf, inf)}),
        ({"costs": {(2, 1): 7}}, {2: (7, inf)}),
        ({"costs": {(2, 1): (7, 8)}}, {1: (8, inf), 2: (7, inf)}),
        ({"remove": [(2, 1)]}, {2: (inf, inf)}),
        ({"costs": {(3, 2): 7}}, {4: (4, 7)}),
    ],
)
def test_a_street_of_two_one_way_edges(put, edit, changed):
    assert costs_of(put(one_way_pair()).edit(**edit)) == changed


def test_an_undirected_edge_has_one_cost_whichever_end_is_first(db, put):
    graph = put(edge_list([(1, 2, 1, 1)], directed=False))
    assert costs_of(graph.edit(costs={(2, 1): 3})) == {1: (3, 3)} and db.sql(COSTS) == [(3, 3)]
    assert graph.edit(close=[(1, 2)]).revision == graph.edit(close=[1]).revision == 3


@pytest.mark.parametrize(
    ("edit", "fault"),
    [
        ({"costs": {(2, 3): 1}}, r"2 → 3 could mean edge 3 \(2 → 3, 3 and back closed\); edge 4 \(2 → 3, 4 and"),
        ({"close": [(3, 2)]}, "edge 3 .*edge 4 .*by its id"),
        ({"remove": [(15.1, 2.5)]}, "The point 15.1,2.5 could mean edge 3 .*edge 4"),
        ({"close": [(10.1, -1.5)]}, "edge 1 .*edge 2 .*edge 3 .*edge 4"),
        ({"costs": {(4.5, 0): 1}}, "edge 1 .*edge 2"),
        ({"close": [(1, 3)]}, "no edge between the nodes 1 and 3. Write a point with decimal points"),
        ({"close": [("Bern", 3)]}, "no node 'Bern'"),
        ({"close": [(900.5, 0)]}, "from the nearest edge"),
        ({"close": [(math.nan, 0)]}, "not a position"),
        ({"close": [(1, 2, 3)]}, "Name an edge by its id"),
        ({"close": [True]}, "no edge True"),
        ({"close": "12"}, "are lists"),
        ({"close": [(4.5, 0)], "crs": "EPSG:4326"}, "no known coordinate system"),
        ({"close": [1], "costs": {(1, 2): 5}}, "edge 1 in two ways"),
        ({"close": [(1, 2)], "remove": [2]}, "both removes the edge 2"),
    ],
)
def test_a_name_that_is_ambiguous_or_wrong_changes_nothing(db, put, edit, fault):
    graph = put(one_way_pair())
    before = contents(db)
    with pytest.raises(waybase.InputError, match=fault):
        graph.edit(add=[(1, 9, 1)], **edit)
    assert contents(db) == before


@pytest.mark.parametrize(
    "text",
    [
        "action,id,source,target,cost,x,y\nclose,,b,a\ncost,,c,b,21\nremove,,,,,3,6\nclose,4\n",
        '{"close": [["b", "a"], [4.5, 6.1]], "costs": {"c -> b": 21}, "remove": ["3,6"]}',
        '{"close": [[2, 1], 4], "costs": {"5,5.9": [20, 21]}, "remove": [3]}',
    ],
)
def test_a_file_names_edges_in_the_same_ways(db, put, cli, tmp_path, text):
    put(streets())
    (tmp_path / "edit.txt").write_text(text)
    done = cli("edit", "g", tmp_path / "edit.txt")
    assert (done.status, done.err) == (0, "")
    assert db.sql(COSTS) == [(None, None), (20, 21), (None, None)]
    lines = [" ".join(line.split()) for line in done.out.splitlines()]
    assert "removed turns 2" in lines and "1 changed High a b 10 → closed 10 → closed" in lines


def test_a_files_degrees_are_transformed_and_json_lists_the_changes(put, cli, tmp_path):
    put(dataclasses.replace(streets(), x=streets().x + 1e6, y=streets().y + 2e5))
    [(lon, lat)] = transform(np.array([[1e6 + 1.5, 2e5 + 2]]), "EPSG:2263", "EPSG:4326")
    (tmp_path / "edit.csv").write_text(f"action,lat,lon\nclose,{lat},{lon}\n")
    [edge] = cli("edit", "g", tmp_path / "edit.csv", "--json").json["edges"]
    assert (edge["id"], edge["name"], edge["old_cost"], edge["cost"]) == (1, "High", 10, None)
    assert "Nothing changed" in cli("edit", "g", tmp_path / "edit.csv").out
    (tmp_path / "edit.csv").write_text(f"action,lat,lon\nclose,{lat},{lon}\nclose,0.5,0.5\n")
    assert "edit.csv line 3: " in cli("edit", "g", tmp_path / "edit.csv").err


def test_load_reports_strong_components(put):
    understood = put(sketch("1-2:1 2>3:1 4-5:1 3>1:1 3>4:1")).info().understood
    assert understood == {"components": "1", "strong components": "2; the largest has 3 of the 5 nodes"}


def test_an_integer_that_is_another_nodes_label_warns(put):
    graph = put(sketch("1>2:1 2>3:1", labels=["depot", "1", "2"]))
    with pytest.warns(waybase.WaybaseWarning, match="1 is read as an id"):
        assert costs_of(graph.edit(costs={(1, 2): 5})) == {1: (5, inf)}
    assert costs_of(graph.edit(costs={("1", "2"): 6})) == {2: (6, inf)}


def test_a_shapely_point_names_an_edge(put):
    assert costs_of(put(one_way_pair()).edit(close=[shapely.Point(5, 1)])) == {1: (inf, inf), 2: (inf, inf)}
