"""The example under "Adding a method" in the manual: once it is in the catalogue, everything else finds it."""

import dataclasses
import importlib
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.support.oracle import Oracle
from tests.support.sketches import small_roads
from waybase import WaybaseError
from waybase_algorithms.many_to_many.dijkstra import dijkstra_rows
from waybase_algorithms.registry import catalogue
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph
from waybase_algorithms.stored import StoredIndex

MANUAL = Path(__file__).parents[2] / "docs" / "adding-a-method.md"


@pytest.fixture
def beacon(tmp_path, monkeypatch):
    """Register the manual's example. The result changes fields of its kind of index."""
    (tmp_path / "beacon.py").write_text(re.search(r"```py\n(.*?)```", MANUAL.read_text(), re.DOTALL)[1])
    monkeypatch.syspath_prepend(tmp_path)
    kind, heuristic = importlib.import_module("beacon").SPECS
    monkeypatch.setitem(catalogue.PARTS, heuristic.name, heuristic)

    def register(**changes):
        monkeypatch.setitem(catalogue.INDEX_KINDS, kind.name, dataclasses.replace(kind, **changes))

    register()
    return register


def test_the_example_is_exact_and_saves_expansions(beacon):
    model = dataclasses.replace(small_roads(directed=True), x=None, y=None)
    in_memory, pairs = InMemoryGraph(model), np.random.default_rng(0).integers(400, size=(2, 50))
    plain, helped = (Oracle(model).check(in_memory, method, *pairs) for method in ("astar", "astar+beacon"))
    assert helped.expanded.sum() < plain.expanded.sum()


def test_build_gets_its_flag_and_auto_and_advise_use_it(beacon, put, cli):
    graph = put(small_roads(directed=False))
    assert "--beacon-seed" in cli("build", "--help").out
    assert cli("build", graph.name, "beacon", "--beacon-seed", 7, "--json").json["parameters"] == {"beacon_seed": 7}
    assert cli("build", graph.name, "ch", "--beacon-seed", 7).status == 2
    assert graph.route(1, 300).method == "astar+beacon"
    assert [part.status for part in graph.methods() if part.name == "beacon"] == ["ready"]
    assert "astar+beacon" in [tried.method for tried in graph.advise(seconds=0).candidates]


def test_build_auto_and_matrices_use_a_kind_that_declares_them(beacon, put):
    model, directions = small_roads(directed=False), []

    def matrix_rows(index, backward, sources, targets, table):
        directions.append(backward)
        return dijkstra_rows(InMemoryGraph(model).search_graph, backward, sources, targets, table)

    [listed] = catalogue.INDEX_KINDS["beacon"].recommendations
    preferred = dataclasses.replace(listed, query_rank=1, build_when=lambda search_graph: True)
    beacon(recommendations=(preferred,), matrix_rows=matrix_rows)
    graph = put(model)
    assert graph.build("auto").kind == "beacon"
    assert graph.matrix([1], [300])[0, 0] == pytest.approx(Oracle(model).costs([1], [300])[0])
    assert directions == [False]


def test_an_earlier_format_is_upgraded_and_a_later_one_is_refused(beacon, put):
    model, kind = small_roads(directed=False), catalogue.INDEX_KINDS["beacon"]
    graph = put(model)

    def renamed(stored, old, new):
        return StoredIndex(arrays={new: stored.arrays[old]})

    beacon(
        build=lambda *arguments, **options: renamed(kind.build(*arguments, **options), "distance", "old name"),
        load=lambda *_: {},
    )
    graph.build("beacon", name="earlier")
    beacon(format=3)
    graph.build("beacon", name="later")
    beacon(format=2, upgrades={1: lambda stored: renamed(stored, "old name", "distance")})
    assert graph.route(1, 300, "astar+beacon@earlier").cost == pytest.approx(Oracle(model).costs([1], [300])[0])
    with pytest.raises(WaybaseError, match="newer Waybase"):
        graph.route(1, 300, "astar+beacon@later")


def test_the_list_of_commands_does_not_read_the_catalogue():
    program = """
import contextlib, sys
from waybase.cli import run_command
with contextlib.suppress(SystemExit):
    run_command(["--help"])
print(sorted({"numba", "sqlalchemy"} & sys.modules.keys()))
"""
    printed = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    assert "build" in printed and printed.endswith("[]\n")
