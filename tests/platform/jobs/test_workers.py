"""Real worker processes."""

import contextlib
import signal
import threading

from psycopg.conninfo import conninfo_to_dict, make_conninfo

from tests.support.processes import output_of, started, until


def test_two_workers_with_separate_homes_share_a_run(db, tmp_path, hold_up):
    graph = db.generate("maze", size=40, seed=1)
    [direct] = graph.run(random=60)
    job = db.jobs.run("maze", random=60, shards=6)
    homes = [tmp_path / "one", tmp_path / "two"]
    with contextlib.ExitStack() as stack:
        with hold_up("results") as waiting:
            workers = [stack.enter_context(started("worker", "--once", WAYBASE_HOME=home)) for home in homes]
            until(lambda: waiting() == 2)
        assert all("succeeded" in output_of(worker) for worker in workers)
    rows = "SELECT query, source, target, cost, expanded FROM waybase.results WHERE run = %s ORDER BY 1"
    assert db.sql(rows, db.jobs.get(job.id).result["runs"]) == db.sql(rows, [direct.run])
    assert all(any((home / "cache").iterdir()) for home in homes)


def test_a_worker_outlives_a_cancel_and_hands_its_job_back_when_stopped(db, roads, hold_up, cli, url):
    password = conninfo_to_dict(url).get("password", "open-sesame")
    with (
        started("worker", WAYBASE_DATABASE_URL=make_conninfo(url, password=password)) as worker,
        hold_up("edges") as waiting,
    ):
        first = cli("load", roads(), "--queue", "--json").json["id"]
        until(waiting)
        assert "Storing the graph" in cli("jobs").out
        assert cli("jobs", "cancel", first).status == 0
        second = db.jobs.load(roads(), "other")
        until(lambda: db.jobs.get(second.id).stage == "Storing the graph")
        worker.send_signal(signal.SIGTERM)
        log = output_of(worker)
    assert password not in log
    assert "Traceback" not in log
    assert db.graphs() == []
    assert [job["state"] for job in cli("jobs", "--json").json] == ["cancelled", "queued"]
    assert cli("jobs", "retry", first).status == 0
    roads("oops")
    assert cli("worker", "--once", "--check").err.endswith("Error: 2 jobs failed: 1, 2.\n")


def test_readers_see_only_whole_revisions_during_refreshes(db, roads, make_due):
    graph = db.load(roads(1))
    graph.build("labels")
    db.schedules.add("refresh", "@yearly", "load", roads(1))
    in_one_statement = """
        SELECT waybase.distance('roads', 1, 4), (SELECT sum(cost) FROM waybase.route('roads', 1, 4)),
               (SELECT sum(cost) FROM waybase.edges), 3 * revision
        FROM waybase.graphs
    """
    readers = {
        "SQL": lambda: {*db.sql(in_one_statement)[0]},
        "Python": lambda: {*(graph.routes([1, 1], [4, 2], "labels").cost * [1, 3])},
    }
    seen, done = {name: [] for name in readers}, threading.Event()

    def read(name):
        while not done.wait(0.002):
            try:
                seen[name].append(readers[name]())
            except Exception as error:
                seen[name].append({repr(error)})

    threads = [threading.Thread(target=read, args=[name]) for name in readers]
    with started("worker"):
        try:
            for thread in threads:
                thread.start()
            for cost in (1, 2, 3, 4):
                if cost > 1:
                    roads(cost)
                    make_due()
                until(lambda cost=cost: all({3 * cost} in answers[-1:] for answers in seen.values()))
        finally:
            done.set()
            for thread in threads:
                thread.join()
    for answers in seen.values():
        assert {frozenset(answer) for answer in answers} == {frozenset([total]) for total in (3, 6, 9, 12)}


def test_a_worker_ends_when_the_database_becomes_newer_than_it(db):
    with started("worker") as worker:
        until(lambda: db.sql("SELECT id FROM waybase_queue.procrastinate_workers"))
        db.sql("UPDATE waybase_store.alembic_version SET version_num = '9999'")
        assert "newer Waybase" in output_of(worker, status=1)


def test_heartbeats_go_on_after_one_has_failed(db):
    """A worker without them would go on taking jobs, and each would be taken away from it as lost."""
    db.sql("CREATE SEQUENCE beats")
    db.sql("""
        CREATE FUNCTION fail_once() RETURNS trigger LANGUAGE plpgsql
        AS $$ BEGIN ASSERT nextval('public.beats') > 1; RETURN NEW; END $$
    """)
    db.sql("""
        CREATE TRIGGER fail_once BEFORE UPDATE ON waybase_queue.procrastinate_workers
        FOR EACH ROW EXECUTE FUNCTION fail_once()
    """)
    with started("worker"):
        until(lambda: db.sql("SELECT 1 FROM beats WHERE last_value > 1"))
