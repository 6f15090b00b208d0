"""Handles and rows can be sent to other processes, and a fork may come at any moment."""

import multiprocessing
import pickle
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import waybase
from tests.support.databases import store_model
from tests.support.processes import PATIENCE_SECONDS
from tests.support.sketches import draw, sketch
from waybase_algorithms.jit.forking import cached_property

pytestmark = pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")


def succeeds_in_a_fork(work):
    child = multiprocessing.get_context("fork").Process(target=work)
    child.start()
    child.join(PATIENCE_SECONDS)
    child.kill()
    return child.exitcode == 0


@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_a_process_pool_takes_handles_and_gives_results(db, put, monkeypatch, start):
    graph = put(sketch("1>2:1 2>3:2"))
    assert graph.route(1, 3).cost == 3
    monkeypatch.setenv("WAYBASE_DATABASE_URL", "host=/nowhere")  # the pickle says where the database is
    with ProcessPoolExecutor(1, multiprocessing.get_context(start)) as pool:
        assert [route.cost for route in pool.map(graph.route, [1, 2], [3, 3])] == [3, 2]
        rows = pool.submit(db.sql, 'select 1 as id, 2 as "class"').result()
        assert pool.submit(db.graph, "g").result().info() == graph.info()
        with pytest.raises(waybase.InputError, match="no node"):
            pool.submit(graph.route, 1, 9).result()
    assert (rows.columns, rows.rowcount, rows[0].id, dict(rows[0])) == (["id", "class"], 1, 1, {"id": 1, "class": 2})


def test_a_pickle_finds_its_embedded_server_and_shares_the_loaded_graph(home, monkeypatch, tmp_path):
    with waybase.connect(progress=lambda *_: None) as db:
        pickled = pickle.dumps(store_model(db, sketch("1>2:4")))
    monkeypatch.setenv("WAYBASE_HOME", str(tmp_path))
    monkeypatch.setenv("WAYBASE_DATABASE_URL", "host=/nowhere")
    first, second = pickle.loads(pickled), pickle.loads(pickled)
    assert first.route(1, 2).cost == 4 and first._tracker is second._tracker


def test_a_fork_while_other_threads_route_and_run_sql(db, put):
    graph, stop = put(draw("....", "....")), threading.Event()

    def work():
        assert graph.route((0, 0), (3, 0)).cost == 3
        assert db.sql("select 7") == [(7,)] and len(db.graphs()) == 1

    def keep_working():
        while not stop.is_set():
            work()

    work()
    with ThreadPoolExecutor(2) as threads:
        busy = [threads.submit(keep_working) for _ in range(2)]
        try:
            assert all(succeeds_in_a_fork(work) for _ in range(15))
        finally:
            stop.set()
    assert [thread.result() for thread in busy] == [None, None]


def test_a_fork_while_another_thread_computes_a_cached_property():
    computing, forked = threading.Event(), threading.Event()

    class Lazy:
        @cached_property
        def value(self):
            if not computing.is_set():
                computing.set()
                forked.wait()

    with ThreadPoolExecutor(1) as thread:
        thread.submit(lambda: Lazy().value)
        computing.wait()
        succeeded = succeeds_in_a_fork(lambda: Lazy().value)
        forked.set()
    assert succeeded
