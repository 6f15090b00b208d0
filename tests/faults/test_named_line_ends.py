"""Lines whose properties name their ends: which way they run, and whether the names are nodes at all."""

import math
from itertools import pairwise

import pytest

from tests.support.lines import GIS_NAMES, cost_between, frame, save_frame
from tests.support.oracle import Oracle
from waybase_algorithms.errors import InputError, WaybaseWarning
from waybase_loaders import ReadOptions, read_graph

pytestmark = pytest.mark.filterwarnings("error::waybase_algorithms.errors.WaybaseWarning")

A, B, C = (8.0, 47.0), (8.01, 47.0), (8.01, 47.01)
LOOP = frame([[A, B], [B, C], [C, A]], startid=[1, 2, 3], endid=[2, 3, 1], cost=[4, 3, 5])
APART = [[A, B], [C, (8.02, 47.01)]]


def load(features, path, **options):
    return read_graph(save_frame(features, path), ReadOptions(**options)).graph


@pytest.mark.parametrize("name", GIS_NAMES)
def test_arcs_run_one_way_when_told_to(tmp_path, name):
    assert Oracle(load(LOOP, tmp_path / name, directed=True)).costs([2], [1]) == 8


def test_every_interface_takes_the_direction(db, cli, tmp_path):
    path = save_frame(LOOP, tmp_path / "a.geojson")
    assert db.load(path, name="both").route(2, 1).cost == 4
    assert cli("load", path, "--directed").status == 0
    assert cli("route", "a", 2, 1, "--json").json["cost"] == db.graph("a").route(2, 1).cost == 8
    assert db.sql("select count(reverse_cost) from waybase.edges where graph = 'a'")[0][0] == 0


@pytest.mark.parametrize("name", ["a.geojson", "a.gpkg"])
@pytest.mark.parametrize("ends", [{"startid": [1, 2], "endid": [2, 1]}, {}])
def test_both_directions_of_a_pair_warn(tmp_path, name, ends):
    pair = frame([[A, B], [B, A]], cost=[4, 9], **ends)
    with pytest.warns(WaybaseWarning, match="directed=True"):
        load(pair, tmp_path / name)
    assert cost_between(load(pair, tmp_path / name, directed=True), B, A) == 9


@pytest.mark.parametrize("name", ["a.geojson", "a.gpkg"])
def test_cross_streets_are_not_nodes(tmp_path, name):
    streets = frame(APART, **{"from": ["1st Ave", "2nd Ave"], "to": ["2nd Ave", "3rd Ave"]})
    with pytest.warns(WaybaseWarning, match="do not name the places where lines meet"):
        graph = load(streets, tmp_path / name)
    assert cost_between(graph, A, APART[1][1]) == math.inf and graph.attributes["from"][0].as_py() == "1st Ave"
    assert len(load(streets, tmp_path / name, join=0).node_ids) == 4
    assert len(load(streets, tmp_path / name, source_column="from", target_column="to").node_ids) == 3


def test_house_numbers_do_not_cut_a_street_apart(tmp_path):
    with pytest.warns(WaybaseWarning, match="do not name the places where lines meet"):
        graph = load(frame([[A, B], [B, C]], **{"from": [1, 101], "to": [99, 199]}), tmp_path / "a.geojson")
    assert cost_between(graph, A, C) == pytest.approx(758.3 + 1112, abs=0.1)


def test_node_in_two_places_is_refused_in_a_gis_file_and_warns_in_a_table(tmp_path):
    streets = frame(APART, source=[1, 2], target=[2, 3], cost=[1, 1])
    with pytest.raises(InputError, match=r'feature 2: its end "2" lies 1,112 m from .*join=0'):
        load(streets, tmp_path / "a.geojson")
    with pytest.warns(WaybaseWarning, match="lies 1,112 m from"):
        assert len(load(streets, tmp_path / "a.csv", crs="EPSG:4326").node_ids) == 3


@pytest.mark.parametrize("drawn_backward", range(8))
def test_line_may_be_drawn_from_either_end(tmp_path, drawn_backward):
    stops = [A, B, C, (8.0, 47.02)]
    lines = [[start, (7.5, start[1]), end] for start, end in pairwise(stops)]
    drawn = [line[::-1] if drawn_backward >> at & 1 else line for at, line in enumerate(lines)]
    graph = load(frame(drawn, u=[1, 2, 3], v=[2, 3, 4]), tmp_path / "a.geojson")
    assert list(zip(graph.x, graph.y, strict=True)) == stops
    assert list(map(tuple, graph.shapes.values)) == [point for line in lines for point in line]
