"""Workers behind PgBouncer in transaction mode."""

import psycopg
import pytest

from tests.support.pooler import pooler
from tests.support.processes import output_of, started, until
from waybase.jobs.workers.maintenance import maintain

_LEFT_BEHIND = """
SELECT current_setting('search_path') ~ 'waybase_queue', (SELECT count(*) FROM pg_listening_channels()),
       (SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()),
       (SELECT count(*) FROM pg_prepared_statements)
"""


@pytest.mark.parametrize("size", [1, 3])
def test_a_worker_does_its_jobs_once_and_leaves_nothing_on_the_shared_connections(db, url, roads, size):
    db.jobs.load(roads())
    db.jobs.matrix("roads", [1, 2, 3, 4], store="m", shards=4)
    db.sql(f"ALTER DATABASE {db.sql('SELECT current_database()')[0][0]} SET DateStyle = German")
    with pooler(url, size) as address:
        with started("worker", "--once", "--check", WAYBASE_DATABASE_URL=address) as worker:
            assert "Trying again" not in output_of(worker)
        with psycopg.connect(address, autocommit=True, prepare_threshold=None) as other:
            assert {other.execute(_LEFT_BEHIND).fetchone() for _ in range(2 * size)} == {(False, 0, 0, 0)}
    assert [(job.state, job.attempts) for job in db.jobs.list()] == [("succeeded", 1)] * 2
    assert db.sql("SELECT cost FROM waybase.matrices WHERE source = 1 AND target = 4") == [(3,)]


def test_a_pooled_worker_keeps_its_step_until_its_heartbeat_stops(db, url, roads, hold_up, worker):
    job = db.jobs.load(roads())
    with pooler(url) as address, hold_up("edges") as waiting, started("worker", WAYBASE_DATABASE_URL=address):
        until(waiting)
        maintain(worker.store)
        assert db.jobs.get(job.id).state == "running"
    db.sql("UPDATE waybase_queue.procrastinate_workers SET last_heartbeat = now() - interval '1 min'")
    worker.drain()
    assert (db.jobs.get(job.id).state, db.jobs.get(job.id).attempts) == ("succeeded", 2)
