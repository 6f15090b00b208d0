"""Jobs and schedules that are run step by step in the test's own process."""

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
def make_due(db):
    return lambda late="1 s": db.sql("UPDATE waybase_store.schedules SET next_run = now() - %s::interval", [late])


@pytest.fixture
def tick(db, worker, make_due):
    """Fire every schedule, do the jobs, and give the last."""

    def fire():
        make_due()
        worker.drain()
        return db.jobs.list()[-1]

    return fire
