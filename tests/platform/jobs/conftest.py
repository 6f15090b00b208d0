import contextlib

import pytest

from waybase.jobs import transitions
from waybase.jobs.workers.child import StepRunner
from waybase.jobs.workers.maintenance import maintain
from waybase.store.connection import Store


class HandWorker:
    """Does in this process, one step at a time, what a worker and its child do. It does not wait out delays."""

    def __init__(self, store):
        self.store, self.runner = store, StepRunner()

    def claim(self):
        task = self.store.scalar("SELECT task FROM waybase_store.steps WHERE task > 0 AND NOT claimed ORDER BY id")
        if task is not None:
            with self.store.writing() as connection:
                transitions.claim(connection, transitions.current_step(connection, task))
        return task

    def step(self):
        if task := self.claim():
            self.runner.perform(task)
        return task

    def drain(self):
        maintain(self.store)
        while self.step():
            pass
        maintain(self.store)


@pytest.fixture
def worker(url):
    with contextlib.closing(Store()) as store:
        by_hand = HandWorker(store)
        yield by_hand
        by_hand.runner.store.close()


@pytest.fixture
def roads(tmp_path):
    """A file of the line 1 > 2 > 3 > 4. Calling it writes the file with another cost on each edge."""

    def write(cost=1):
        path = tmp_path / "roads.csv"
        path.write_text(f"source,target,cost\n1,2,{cost}\n2,3,{cost}\n3,4,{cost}\n")
        return path

    return write


@pytest.fixture
def make_due(db):
    return lambda late="1 s": db.sql("UPDATE waybase_store.schedules SET next_run = now() - %s::interval", [late])


@pytest.fixture
def hold_up(db):
    """Make writers of a table wait inside their transactions. The block gets a function that counts them."""

    @contextlib.contextmanager
    def holding(table):
        with db._session.store.connect() as connection:
            connection.execute(f"LOCK waybase_store.{table} IN SHARE MODE")
            waiting = "SELECT FROM pg_locks WHERE NOT granted AND pg_backend_pid() = ANY (pg_blocking_pids(pid))"
            yield lambda: connection.execute(waiting).rowcount

    return holding
