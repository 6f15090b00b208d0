"""Naming methods and indexes."""

import threading

import numpy as np
import pytest

import waybase
from tests.support.oracle import Oracle
from tests.support.sketches import draw, sketch, small_roads
from tests.support.stored import check_routes
from waybase_algorithms.registry.catalogue import INDEX_KINDS


@pytest.mark.parametrize(
    ("method", "error", "message"),
    [
        ("astra", waybase.InputError, "Did you mean 'astar'"),
        ("portal", waybase.InputError, r"Try 'astar\+portal'"),
        ("astar+weight=0.5", waybase.InputError, "from 1 to"),
        ("astar@x", waybase.InputError, "uses an index"),
        ("dijkstra+portal", waybase.NotApplicable, "takes no heuristic"),
        ("nba+portal", waybase.NotApplicable, "consistent"),
        ("jps", waybase.NotApplicable, "map"),
        ("pbs", waybase.MissingIndex, "Run: waybase build 'my roads' portals$"),
        ("pbs@coarse", waybase.MissingIndex, "portals --name coarse$"),
    ],
)
def test_a_method_that_cannot_run_says_why(put, method, error, message):
    with pytest.raises(error, match=message):
        put(sketch("1>2:1"), "my roads").route(1, 2, method)


def test_the_newest_index_is_the_default_and_a_name_picks_another(put):
    graph = put(small_roads(directed=False))
    pairs = np.arange(1, 51), np.arange(300, 350)

    def effort(method):
        return graph.routes(*pairs, method).expanded.sum()

    graph.build("portals", "coarse", memory=0.05)
    coarse = effort("pbs")
    graph.build("portals", "fine", memory=16)
    assert effort("pbs") == effort("pbs@fine") < effort("pbs@coarse") == coarse
    graph.drop_index("fine")
    assert effort("pbs") == coarse


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"kind": "swamp"}, "Did you mean 'swamps'"),
        ({"kind": "pbs"}, "it needs is portals"),
        ({"kind": "portals", "radius": 3}, "radius= does not apply to the index portals"),
        ({"kind": "portals", "memory": -1}, "memory must be"),
        ({"kind": "portals", "name": "a+b"}, "cannot name an index"),
        ({"kind": "portals", "name": "differential"}, "belongs to an index of the kind differential"),
        ({"kind": "auto", "memory": 2}, "auto chooses"),
    ],
)
def test_a_bad_build_is_refused(put, arguments, message):
    graph = put(sketch("1>2:1"))
    graph.build("differential")
    with pytest.raises(waybase.InputError, match=message):
        graph.build(**arguments)


@pytest.mark.parametrize("model", [small_roads(True), draw("...", ".@."), draw("..2", ".@.", moves=4), sketch("")])
def test_auto_uses_what_build_auto_built(put, model):
    graph = put(model)
    index = graph.build("auto")
    needed = {part.name: part.index for part in graph.methods()}
    assert index.kind in {needed[word] for word in graph.routes([], []).method.split("+")}


def test_a_weight_marks_the_result_inexact(put):
    graph = put(sketch("1>2:1"))
    assert [graph.route(1, 2, method).exact for method in ("astar", "astar+weight=1", "astar+weight=2")] == [
        True,
        True,
        False,
    ]


def test_methods_say_how_they_stand_on_a_graph(put):
    graph = put(sketch("1>2:1"))
    graph.build("portals")
    graph.edit(costs={1: 2})
    graph.build("differential")
    status = {part.name: part.status for part in graph.methods()}
    assert [status[name] for name in ("astar", "differential", "pbs", "swamps", "jps")] == [
        *("ready", "ready", "stale", "missing", "not applicable")
    ]


def test_threads_may_share_a_handle(put):
    model = small_roads(directed=True)
    graph, oracle, answers = put(model), Oracle(model), []
    graph.build("portals")

    def ask(seed):
        pairs = np.random.default_rng(seed).choice(oracle.ids, (2, 200))
        answers.extend(graph.routes(*pairs, method, paths=True) for method in ("pbs", "astar"))

    threads = [threading.Thread(target=ask, args=[seed]) for seed in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(answers) == 8
    for routes in answers:
        check_routes(oracle, routes)


def test_the_build_command_offers_every_option_in_the_catalogue(cli):
    flags = {"--" + option.name.replace("_", "-") for kind in INDEX_KINDS.values() for option in kind.options}
    assert flags <= set(cli("build", "--help").out.split())
