from importlib.metadata import files

import numpy as np
import pytest

from tests.support.sketches import sketch
from waybase import InputError, MissingIndex, NotApplicable, WaybaseError
from waybase.jobs import transitions
from waybase.jobs.actions import build
from waybase.jobs.workers.maintenance import maintain


def test_procrastinate_has_the_schema_that_the_migrations_install():
    """If this fails, add a revision that installs its schema anew: see the docstring of revision 0003."""
    migrations = sorted(path.name for path in files("procrastinate") if path.match("sql/migrations/*.sql"))
    assert migrations[-1].startswith("03.04.00_50")


def test_the_queue_keeps_out_of_the_public_schema(db):
    found = db.sql("SELECT DISTINCT relnamespace::regnamespace::text FROM pg_class WHERE relname ~ '^procrastinate'")
    assert found == [("waybase_queue",)]


def test_jobs_on_one_graph_are_done_in_order(db, worker, roads, monkeypatch):
    monkeypatch.chdir(roads().parent)
    db.jobs.load("roads.csv")
    db.jobs.build("roads", "differential", memory=2)
    db.jobs.run("roads", np.array([[1, 4], [4, 1]]), methods="astar+differential")
    monkeypatch.chdir("/")
    first = worker.claim()
    assert worker.claim() is None
    assert [job.state for job in db.jobs.list()] == ["running", "queued", "queued"]
    worker.runner.perform(first)
    worker.drain()
    assert [(job.state, job.attempts, job.progress) for job in db.jobs.list()] == [("succeeded", 1, 1)] * 3
    assert db.sql("SELECT cost FROM waybase.results ORDER BY query") == [(3,), (None,)]
    assert db.sql("SELECT count(*) FROM waybase_queue.procrastinate_jobs") == [(0,)]


def test_jobs_on_other_graphs_and_runs_do_not_wait_for_each_other(db, put, worker):
    for name in "ab":
        put(sketch("1-2:1"), name)
    db.jobs.build("a", "differential")
    db.jobs.run("b", random=1)
    db.jobs.run("b", random=2)
    assert all(worker.claim() for _ in range(3))


@pytest.mark.parametrize(
    ("queue", "error", "message"),
    [
        (lambda jobs, file: jobs.load("missing.csv"), InputError, "missing.csv"),
        (lambda jobs, file: jobs.load(file, "g"), InputError, "exists"),
        (lambda jobs, file: jobs.load(file, colour=1), InputError, "colour"),
        (lambda jobs, file: jobs.load(np.ones((2, 2)), "m"), InputError, "Python object"),
        (lambda jobs, file: jobs.load("postgresql://u:sesame@/d", table="t"), InputError, "stores no password"),
        (lambda jobs, file: jobs.build("nowhere", "portals"), InputError, "no graph 'nowhere'"),
        (lambda jobs, file: jobs.build("g", "swamp"), InputError, "Did you mean"),
        (lambda jobs, file: jobs.build("g", "portals", memory=-1), InputError, "memory"),
        (lambda jobs, file: jobs.build("g", "jps"), NotApplicable, "does not fit"),
        (lambda jobs, file: jobs.build("g"), InputError, "stale=True"),
        (lambda jobs, file: jobs.run("g", [(1, 999)]), InputError, "999"),
        (lambda jobs, file: jobs.run("g", random=5, methods="pbs"), MissingIndex, "waybase build"),
        (lambda jobs, file: jobs.run("g", random=5, shards=0), InputError, "shards"),
        (lambda jobs, file: jobs.run("g", random=5, colour=1), InputError, "colour"),
        (lambda jobs, file: jobs.matrix("g", [1]), InputError, "store="),
        (lambda jobs, file: jobs.matrix("g", [1], [999], store="m"), InputError, "999"),
        (lambda jobs, file: jobs.retry(7), InputError, "no job 7"),
        (lambda jobs, file: jobs.cancel(2**70), InputError, "id"),
    ],
)
def test_what_cannot_work_is_refused_when_it_is_queued(db, put, roads, queue, error, message):
    put(sketch("1-2:1"))
    with pytest.raises(error, match=message) as raised:
        queue(db.jobs, roads())
    assert "sesame" not in str(raised.value)
    assert db.jobs.list() == []


def test_bad_input_fails_at_once_and_can_be_retried(db, worker, roads):
    job = db.jobs.load(roads("n/a"))
    worker.drain()
    failed = db.jobs.get(job.id)
    assert (failed.state, failed.attempts) == ("failed", 1)
    assert "roads.csv line 2" in failed.error
    roads()
    assert db.jobs.retry(job.id).state == "queued"
    worker.drain()
    assert db.sql("SELECT state, attempts, error FROM waybase.jobs") == [("succeeded", 2, None)]
    for verb in (db.jobs.retry, db.jobs.cancel):
        with pytest.raises(InputError, match="succeeded"):
            verb(job.id)


@pytest.mark.parametrize(
    ("error", "attempts", "message"),
    [
        (WaybaseError("The database failed."), 3, "The database failed. Gave up after 3 attempts."),
        (MemoryError(), 3, "The worker's machine ran out of memory. Gave up after 3 attempts."),
        (KeyError("x"), 1, "KeyError: 'x'"),
    ],
)
def test_only_a_failure_that_may_pass_is_tried_again(db, put, worker, monkeypatch, error, attempts, message):
    def fail(attempt):
        raise error

    monkeypatch.setattr(build, "STEPS", [fail])
    db.jobs.build(put(sketch("1-2:1")).name, "differential")
    worker.drain()
    assert db.sql("SELECT state, attempts, error FROM waybase.jobs") == [("failed", attempts, message)]


def test_a_job_that_keeps_killing_its_worker_is_given_up(db, worker, roads):
    job = db.jobs.load(roads())
    while worker.claim():
        db.sql("SET search_path = waybase_queue; DELETE FROM procrastinate_jobs")
        maintain(worker.store)
    assert (db.jobs.get(job.id).state, db.jobs.get(job.id).attempts) == ("failed", transitions.MAX_LOST_ATTEMPTS)


def test_the_task_of_a_silent_worker_is_replaced(db, worker, roads):
    db.jobs.load(roads())
    db.sql("INSERT INTO waybase_queue.procrastinate_workers DEFAULT VALUES")
    db.sql("SET search_path = waybase_queue; SELECT procrastinate_fetch_job_v2(NULL, 1)")
    maintain(worker.store)
    assert db.sql("SELECT task FROM waybase_store.steps") == [(1,)]
    db.sql("UPDATE procrastinate_workers SET last_heartbeat = now() - interval '1 min'")
    maintain(worker.store)
    assert db.sql("SELECT task FROM waybase_store.steps") == db.sql("SELECT id FROM procrastinate_jobs") == [(2,)]


def test_a_job_cancelled_just_before_its_commit_stores_nothing(db, worker, roads, monkeypatch):
    job = db.jobs.load(roads())
    monkeypatch.setattr("waybase.store.graphs.set_counts", lambda *_: db.jobs.cancel(job.id))
    worker.drain()
    assert db.jobs.get(job.id).state == "cancelled"
    assert db.graphs() == []


def test_old_jobs_are_forgotten(db, worker, roads):
    db.jobs.cancel(db.jobs.load(roads()).id)
    waiting = db.jobs.load(roads())
    db.sql("UPDATE waybase_store.jobs SET finished_at = finished_at - interval '31 days'")
    maintain(worker.store)
    assert [job.id for job in db.jobs.list()] == [waiting.id]
    assert db.jobs.wait(waiting.id, timeout=0).state == "queued"
