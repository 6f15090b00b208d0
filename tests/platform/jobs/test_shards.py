import pytest

from tests.support.sketches import sketch
from waybase.jobs import transitions

ROWS = "SELECT query, source, target, cost, expanded, edges FROM waybase.results WHERE run = %s ORDER BY query"
LEFTOVERS = """
SELECT (SELECT count(*) FROM waybase_store.runs) + (SELECT count(*) FROM waybase_store.results)
     + (SELECT count(*) FROM waybase_store.cost_tables) + (SELECT count(*) FROM waybase_store.costs)
"""


@pytest.fixture
def graph(put):
    return put(sketch("1-2:1 2-3:1 3>4:2 4-5:0 1>5:9 6>7:1"))


def test_a_sharded_run_has_the_rows_of_a_direct_one_and_appears_whole(db, graph, worker):
    how = {"random": 23, "seed": 5, "methods": ["auto", "dijkstra"], "paths": True}
    job = db.jobs.run("g", shards=4, **how)
    for _ in range(3):
        worker.step()
    assert (db.jobs.get(job.id).shards, db.jobs.get(job.id).progress) == (4, 0.5)
    assert db.sql("SELECT * FROM waybase.runs") == db.sql("SELECT * FROM waybase.results") == []
    worker.drain()
    for sharded, direct in zip(db.jobs.get(job.id).result["runs"], graph.run(**how), strict=True):
        assert db.sql(ROWS, [sharded]) == db.sql(ROWS, [direct.run])
    assert len(db.sql("SELECT DISTINCT query_digest FROM waybase_store.runs")) == 1


def test_a_sharded_matrix_has_each_pair_once_and_replaces_its_namesake(db, graph, worker):
    graph.matrix([6], store="sharded")
    graph.matrix([1, 2, 4, 6], [5, 7], store="direct")
    db.jobs.matrix("g", [1, 2, 4, 1, "6"], [5, 7], store="sharded", shards=3)
    worker.drain()
    rows = "SELECT source, target, cost FROM waybase.matrices WHERE name = %s ORDER BY 1, 2"
    assert db.sql(rows, ["sharded"]) == db.sql(rows, ["direct"])


def test_an_attempt_that_was_replaced_writes_nothing(db, graph, worker, monkeypatch):
    job = db.jobs.run("g", random=10, shards=2)
    worker.step()
    task = worker.claim()

    def replace_attempt(connection, attempt):
        with worker.store.writing() as other:
            transitions.try_again(other, transitions.current_step(other, task), "Lost.", 10)

    with monkeypatch.context() as patch:
        patch.setattr("waybase.jobs.actions.sharding.hold_graph", replace_attempt)
        worker.runner.perform(task)
    assert db.sql("SELECT count(*) FROM waybase_store.results") == [(0,)]
    worker.drain()
    assert db.jobs.get(job.id).attempts == 2
    assert db.sql("SELECT query FROM waybase.results ORDER BY 1") == [(number,) for number in range(1, 11)]


def test_an_edit_between_shards_starts_the_run_over(db, graph, worker):
    db.jobs.run("g", [(1, 2)] * 4, shards=4)
    worker.step()
    worker.step()
    graph.edit(costs={1: 7.0})
    worker.drain()
    assert db.sql("SELECT cost, count(*) FROM waybase_store.results GROUP BY 1") == [(7, 4)]
    assert db.sql("SELECT revision FROM waybase_store.runs") == [(2,)]


def test_a_graph_that_never_stops_changing_fails_the_run(db, graph, worker):
    job = db.jobs.run("g", random=2)
    while task := worker.step():
        graph.edit(costs={1: float(task + 1)})
    assert "changed while the job ran. Gave up" in db.jobs.get(job.id).error


def test_auto_keeps_the_method_that_it_began_with(db, graph, worker):
    db.jobs.run("g", random=4, shards=2)
    worker.step()
    graph.build("differential")
    worker.drain()
    assert db.sql("SELECT method, attempts FROM waybase.runs, waybase.jobs") == [("astar", 1)]


@pytest.mark.parametrize("action", ["run", "matrix"])
@pytest.mark.parametrize("end", ["cancel", "drop"])
def test_a_job_that_ends_early_leaves_nothing(db, graph, worker, action, end):
    job = db.jobs.run("g", random=9, shards=3) if action == "run" else db.jobs.matrix("g", [1, 2], store="m", shards=2)
    worker.step()
    worker.step()
    assert db.sql(LEFTOVERS) != [(0,)]
    db.jobs.cancel(job.id) if end == "cancel" else db.drop("g")
    worker.drain()
    assert db.jobs.get(job.id).state == {"cancel": "cancelled", "drop": "failed"}[end]
    assert db.sql(LEFTOVERS) == [(0,)]


def test_a_missed_cost_fails_the_job_and_keeps_the_run(db, graph, worker, tmp_path):
    (queries := tmp_path / "trips.csv").write_text("source,target,cost\n1,2,1\n1,3,5\n")
    job = db.jobs.run("g", queries, shards=2)
    worker.drain()
    assert db.jobs.get(job.id).error == "astar missed 1 of the stated costs in run 1."
    assert db.sql("SELECT correct FROM waybase.results ORDER BY query") == [(True,), (False,)]
