"""`kill -9` at random moments: nothing committed is lost, nothing partial is seen, and queued work is done once."""

import contextlib
import itertools
import multiprocessing
import os
import random
import signal
import sys
import time
from pathlib import Path

import pytest

import waybase
from tests.support.processes import output_of, started, until
from waybase.embedded.server import EmbeddedServer

EDGES, QUERIES = 3000, 200
LONG = [
    pytest.mark.long,
    pytest.mark.timeout(1800),
    pytest.mark.skipif(not os.environ.get("WAYBASE_LONG_TESTS"), reason="WAYBASE_LONG_TESTS is unset"),
]

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it forks, and reads /proc")


class Line:
    """A line whose edges all cost the number of its revision, so that any mixture or repetition shows."""

    def __init__(self, db, folder):
        self.db, self._folder, self._revisions = db, folder, itertools.count(2)
        self.graph = db.load(self._file(1), "line")

    def _file(self, cost):
        path = self._folder / f"{cost}.csv"
        path.write_text("id,source,target,cost\n" + "".join(f"{n},{n},{n + 1},{cost}\n" for n in range(EDGES)))
        return path

    def do(self, action):
        cost = self.graph.info().revision + 1
        if action == "load":
            self.db.load(self._file(cost), "line", replace=True, rebuild=True)
        elif action == "edit":
            self.graph.edit(costs=dict.fromkeys(range(EDGES), float(cost)))
        elif action == "build":
            self.graph.build("differential")
        else:
            self.graph.run([(0, EDGES)] * QUERIES)

    def queue(self, action):
        if action == "load":
            return self.db.jobs.load(self._file(next(self._revisions)), "line", replace=True, rebuild=True)
        if action == "build":
            return self.db.jobs.build("line", "differential")
        return self.db.jobs.run("line", [(0, EDGES)] * QUERIES, shards=4)

    def commits(self, action):
        counter = {"build": "max(id) FROM waybase_store.indexes", "run": "count(*) FROM waybase.runs"}
        return self.db.sql(f"SELECT {counter.get(action, 'revision FROM waybase.graphs')}")[0][0] or 0

    def assert_whole(self):
        """A process may have sent its COMMIT just before it was killed, so the server is given time to finish that."""
        writers = "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND backend_xid IS NOT NULL"
        until(lambda: not self.db.sql(writers))
        edges = "SELECT count(*), bool_and(cost = revision) FROM waybase.edges JOIN waybase.graphs USING (graph)"
        assert self.db.sql(edges) == [(EDGES, True)]
        runs = f"""
            SELECT count(query), bool_and(cost = revision * {EDGES})
            FROM waybase.runs LEFT JOIN waybase.results USING (run) GROUP BY run
        """
        assert set(self.db.sql(runs)) <= {(QUERIES, True)}
        method = "astar+differential" if any(not index.stale for index in self.graph.indexes()) else "astar"
        assert self.graph.route(0, EDGES, method).cost == EDGES * self.graph.info().revision

    def assert_each_job_was_done_once(self):
        self.assert_whole()
        jobs = self.db.jobs.list()
        assert {(job.state, job.error) for job in jobs} == {("succeeded", None)}
        loads, runs = (sum(job.action == action for job in jobs) for action in ("load", "run"))
        assert self.graph.info().revision == 1 + loads
        stored = "SELECT (SELECT count(*) FROM waybase_store.runs), count(*) FROM waybase_store.results"
        assert self.db.sql(stored) == [(runs, runs * QUERIES)]

    def keep_busy(self, action, chance):
        """Queue some jobs, and return at a random moment after a worker has warmed up on the first."""
        first, *_ = [self.queue(action) for _ in range(4)]
        until(lambda: self.db.jobs.get(first.id).finished_at)
        time.sleep(chance.uniform(0, 0.15))


@pytest.mark.parametrize("kills", [1, pytest.param(7, marks=LONG)])
@pytest.mark.parametrize("action", ["load", "edit", "build", "run"])
def test_a_killed_client_loses_no_commit_and_leaves_no_part(db, tmp_path, action, kills):
    line, chance, fork = Line(db, tmp_path), random.Random(kills), multiprocessing.get_context("fork")
    line.do("build")

    def repeat(acknowledged):
        line.db = waybase.connect()  # the parent's connections stay the parent's
        line.graph = line.db.graph("line")
        while True:
            line.do(action)
            acknowledged.value += 1

    for _ in range(kills):
        before, acknowledged = line.commits(action), fork.RawValue("i")
        (client := fork.Process(target=repeat, args=[acknowledged])).start()
        try:
            until(lambda: acknowledged.value or client.exitcode)  # noqa: B023
            time.sleep(chance.uniform(0, 0.3))
        finally:
            client.kill()
            client.join()
        assert client.exitcode == -signal.SIGKILL
        assert line.commits(action) >= before + acknowledged.value
        line.assert_whole()
    assert db.sql("SELECT id FROM waybase_store.runs WHERE NOT complete") == []


def children_of(process):
    children = []
    for thread in Path(f"/proc/{process.pid}/task").iterdir():
        with contextlib.suppress(FileNotFoundError, ProcessLookupError):  # the thread has just ended
            children += map(int, (thread / "children").read_text().split())
    return children


def has_ended(pid):
    with contextlib.suppress(OSError):
        return ") Z " in Path(f"/proc/{pid}/stat").read_text()
    return True


@pytest.mark.parametrize(
    "kills",
    [
        pytest.param([("load", "worker"), ("run", "child")], id="few"),
        pytest.param([*itertools.product(["load", "build", "run"], ["child", "worker"])] * 4, id="many", marks=LONG),
    ],
)
def test_the_jobs_of_a_killed_worker_are_done_exactly_once(db, tmp_path, kills):
    line, chance = Line(db, tmp_path), random.Random(len(kills))
    with contextlib.ExitStack() as stack:
        worker = stack.enter_context(started("worker"))
        for action, victim in kills:
            line.keep_busy(action, chance)
            [child] = children_of(worker)
            os.kill(worker.pid if victim == "worker" else child, signal.SIGKILL)
            until(lambda child=child: has_ended(child))
            if victim == "worker":
                line.assert_whole()
                worker = stack.enter_context(started("worker"))
        until(lambda: all(job.finished_at for job in db.jobs.list()))
    line.assert_each_job_was_done_once()


@pytest.mark.parametrize("actions", [["run"], pytest.param(["load", "build", "run"] * 2, marks=LONG)], ids=len)
def test_a_worker_carries_on_after_an_immediate_stop_of_the_server(home, tmp_path, actions):
    chance = random.Random(0)
    with waybase.connect() as db, started("worker") as worker:
        line = Line(db, tmp_path)
        for action in actions:
            line.keep_busy(action, chance)
            commits = line.commits(action)
            assert EmbeddedServer().stop(immediately=True)
            assert line.commits(action) >= commits
        line.queue("load")
        until(lambda: all(job.finished_at for job in db.jobs.list()))
        line.assert_each_job_was_done_once()
        worker.terminate()
        assert "Traceback" not in output_of(worker)
