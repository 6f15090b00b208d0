"""NBA* and PNBA*, and the life of PNBA*'s second thread."""

import gc
import math
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from tests.support.oracle import Oracle
from tests.support.sketches import sketch
from waybase_algorithms.errors import NotApplicable
from waybase_algorithms.graphs.sampling import random_pairs
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph
from waybase_algorithms.search.batch_runner import BatchRunner
from waybase_algorithms.search.bidirectional.direction import begin_direction
from waybase_algorithms.search.bidirectional.engine import nba_engine, pnba_engine
from waybase_algorithms.search.bidirectional.helper_thread import CALLER, GOAL, HOLDER, ON_OFFER, SOURCE
from waybase_algorithms.search.bidirectional.shared_bounds import BEST
from waybase_algorithms.search.engine import EngineInputs
from waybase_algorithms.search.loop import LAST_STAMP
from waybase_algorithms.search.policies import NoPruner
from waybase_loaders import generate, read_graph

both = pytest.mark.parametrize("method", ["nba", "pnba"])


@pytest.fixture(scope="module")
def grid():
    return generate("random-grid", size=24, blocked=0.25, max_cost=8, moves=4, seed=1)


@pytest.fixture
def new_helpers():
    """Lists the helper threads that the test has started and that are still alive."""
    before = set(threading.enumerate())
    return lambda: [thread for thread in set(threading.enumerate()) - before if thread.name.startswith("waybase-pnba")]


def plain_recipe(search_graph):
    return EngineInputs(
        search_graph=search_graph,
        index={},
        heuristic=search_graph.geometry,
        make_heuristic=lambda: search_graph.geometry,
        make_backward_heuristic=lambda: search_graph.geometry,
        consistent=True,
        pruner=NoPruner(),
        weight=1.0,
    )


def true_costs(graph, search_graph, pairs):
    return pytest.approx(Oracle(graph).costs(*(search_graph.ids[nodes] for nodes in pairs)), rel=1e-11)


@both
@pytest.mark.parametrize(
    ("edges", "source", "goal", "cost"),
    [
        ("1-2:1 2-3:1 3-1:1.5", 3, 1, 1.5),
        ("1-2:6 2-5:6 1-3:4 3-4:3 4-5:4", 1, 5, 11),  # both sides label 2 first, and it is not on the path
        ("1>2:1 2>3:1 3>1:7", 3, 2, 8),
        ("1>2:1 3>2:1", 1, 3, math.inf),
        ("1-2:1", 1, 2, 1),
        ("1-2:1", 1, 1, 0),
        ("1-2:0 2-3:0 3-1:0 3-4:0 3>3:0", 1, 4, 0),
    ],
)
def test_sides_meet_on_a_shortest_path(method, edges, source, goal, cost):
    graph = sketch(edges)
    assert Oracle(graph).check(InMemoryGraph(graph), method, [source - 1], [goal - 1]).cost[0] == cost


@both
def test_inconsistent_heuristic_is_refused(method):
    with pytest.raises(NotApplicable, match="consistent"):
        InMemoryGraph(sketch("1-2:1")).runner(f"{method}+portal")


@both
def test_paths_on_bremen_are_shortest(method, data):
    graph = read_graph(data / "roads/bremen_time.gr").graph
    in_memory = InMemoryGraph(graph)
    Oracle(graph).check(in_memory, method, *random_pairs(in_memory.search_graph, 30))


def test_nba_expands_fewer_nodes_than_astar():
    in_memory = InMemoryGraph(generate("random-grid", size=100, blocked=0.2, max_cost=8, moves=4))
    pairs = random_pairs(in_memory.search_graph, 100)
    nba, astar = (in_memory.runner(method).answer(*pairs).expanded.sum() for method in ("nba", "astar"))
    assert nba < 0.9 * astar


def test_old_labels_are_not_met_when_stamps_start_again(grid):
    search_graph = InMemoryGraph(grid).search_graph
    engine, pairs = nba_engine(plain_recipe(search_graph)), random_pairs(search_graph, 20)
    runner = BatchRunner(search_graph, lambda: engine)
    runner.answer([0], [search_graph.node_count // 2], threads=1)
    for side in (engine.forward, engine.backward):
        side.mine.work.state["stamp"] = LAST_STAMP
    assert runner.answer(*pairs, threads=1).cost == true_costs(grid, search_graph, pairs)


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="threads cannot be pinned here")
@pytest.mark.parametrize("cores", [1, 2])
@pytest.mark.parametrize("size", [3, 8, 24])
def test_pnba_is_exact_query_after_query(cores, size):
    graph = generate("random-grid", size=size, blocked=0.2, max_cost=8, moves=4, seed=size)
    in_memory = InMemoryGraph(graph)
    pairs = random_pairs(in_memory.search_graph, 10_000)

    def answer_pinned():
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores])
        return in_memory.runner("pnba").answer(*pairs).cost

    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(answer_pinned).result() == true_costs(graph, in_memory.search_graph, pairs)


def test_helper_searches_the_backward_side_by_itself():
    spec = pnba_engine(plain_recipe(InMemoryGraph(sketch("1>2:1 2>3:4")).search_graph))
    forward, backward, mailbox = spec.engine
    begin_direction(forward, 0, 2)
    begin_direction(backward, 2, 0)
    mailbox[[SOURCE, GOAL, HOLDER]] = 0, 2, ON_OFFER
    deadline = time.monotonic() + 60
    with spec.running():
        while mailbox[HOLDER] != CALLER and time.monotonic() < deadline:
            time.sleep(0.001)
    assert backward.mine.bounds[BEST] == 5


def test_threads_may_share_a_pnba_router(grid):
    in_memory = InMemoryGraph(grid)
    runner, pairs = in_memory.runner("pnba"), random_pairs(in_memory.search_graph, 200)
    with ThreadPoolExecutor(4) as threads:
        costs = list(threads.map(lambda source, goal: runner.answer([source], [goal]).cost[0], *pairs))
    assert np.array(costs) == true_costs(grid, in_memory.search_graph, pairs)


@pytest.mark.parametrize(("threads", "helpers"), [(1, 1), (2, 1), (3, 1), (4, 2)])
def test_helpers_count_among_the_threads_of_a_batch(grid, new_helpers, threads, helpers):
    in_memory = InMemoryGraph(grid)
    runner = in_memory.runner("pnba")
    runner.answer(*random_pairs(in_memory.search_graph, 2000), threads=threads)
    assert 1 <= len(new_helpers()) <= helpers


@pytest.mark.skipif(not hasattr(time, "pthread_getcpuclockid"), reason="threads have no clocks of their own here")
def test_helper_sleeps_between_queries_and_ends_with_its_router(grid, new_helpers):
    runner = InMemoryGraph(grid).runner("pnba")
    runner.answer([0], [1])
    (helper,) = new_helpers()
    runner.answer([1], [0])
    assert new_helpers() == [helper]

    its_processor_time = time.pthread_getcpuclockid(helper.ident)  # the process's would count other tests' threads
    started = time.clock_gettime(its_processor_time)
    time.sleep(0.3)
    assert time.clock_gettime(its_processor_time) - started < 0.05

    del runner
    gc.collect()
    helper.join(60)
    assert not helper.is_alive()


def test_process_exits_with_a_runner_alive_and_may_query_on_its_way_out():
    script = """
import atexit
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph
from waybase_loaders import generate
runner = InMemoryGraph(generate("random-grid", size=4, blocked=0, moves=4)).runner("pnba")
print(runner.answer([0], [15]).cost[0])
atexit.register(lambda: print(runner.answer([0], [3]).cost[0]))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stdout.split(), done.stderr) == (0, ["6.0", "3.0"], "")
