"""`db.jobs`."""

import inspect
import time
from collections.abc import Iterable, Mapping
from typing import Any, Unpack

from waybase.jobs import transitions
from waybase.jobs.actions import ACTIONS
from waybase.jobs.results import Job
from waybase.jobs.workers import maintenance
from waybase.options import BuildJobOptions, FilePath, IndexKind, LoadJobOptions, MatrixJobOptions, RunJobOptions
from waybase.snapshots.nodes import NodeName
from waybase.snapshots.session import Session
from waybase_algorithms.checks import not_negative, one_of, whole_number
from waybase_algorithms.errors import InputError

POLL_SECONDS = 0.1


def checked_request(
    session: Session, action: str, arguments: tuple[Any, ...], options: Mapping[str, Any], *, scheduled: bool = False
) -> transitions.Request:
    """Refuse now whatever can be known to fail later."""
    one_of(action, "action", ACTIONS)
    request = ACTIONS[action].request
    try:
        inspect.signature(request).bind(session, scheduled, *arguments, **options)
    except TypeError as error:
        raise InputError(f"A {action} job cannot take these arguments: {error}.") from None
    return request(session, scheduled, *arguments, **options)


def _checked_id(job: Any) -> int:
    return whole_number(job, "A job's id", 1, 2**31 - 1)


class Jobs:
    """Work for `waybase worker`. Jobs on one graph are done in the order in which they were queued."""

    def __init__(self, session: Session) -> None:
        self._session, self._store = session, session.store

    def load(self, source: FilePath | None = None, name: str | None = None, **options: Unpack[LoadJobOptions]) -> Job:
        """Queue `Database.load` of a file, a table or a query. Workers must see the file at the same absolute path."""
        return self._submit("load", (source, name), options)

    def build(
        self, graph: str, kind: IndexKind | None = None, name: str | None = None, **options: Unpack[BuildJobOptions]
    ) -> Job:
        """Queue `Graph.build`, or with `stale=True` and no kind, `Graph.rebuild`."""
        return self._submit("build", (graph, kind, name), options)

    def run(
        self,
        graph: str,
        queries: FilePath | Iterable[tuple[NodeName, NodeName]] | None = None,
        **options: Unpack[RunJobOptions],
    ) -> Job:
        """Queue `Graph.run`. It is cut into `shards` for any worker to take, by default of half a second each."""
        return self._submit("run", (graph, queries), options)

    def matrix(
        self,
        graph: str,
        sources: Iterable[NodeName],
        targets: Iterable[NodeName] | None = None,
        **options: Unpack[MatrixJobOptions],
    ) -> Job:
        """Queue `Graph.matrix`, in `shards` like a run. It needs `store`, and takes no `output`."""
        return self._submit("matrix", (graph, sources, targets), options)

    def get(self, job: int) -> Job:
        """Describe the job with this id, as it is now."""
        with self._store.reading() as connection:
            return transitions.describe_job(connection, _checked_id(job))

    def wait(self, job: int, timeout: float | None = None) -> Job:
        """Give a job once it has ended, or as it is after `timeout` seconds."""
        deadline = time.monotonic() + (float("inf") if timeout is None else not_negative(timeout, "The timeout"))
        while (found := self.get(job)).finished_at is None and time.monotonic() < deadline:
            time.sleep(POLL_SECONDS)
        return found

    def retry(self, job: int) -> Job:
        """Queue a job that failed or was cancelled again, from its beginning."""
        with self._store.writing() as connection:
            transitions.retry(connection, _checked_id(job))
            return transitions.describe_job(connection, job)

    def cancel(self, job: int) -> Job:
        """Stop a job that is queued or running. Once this returns, the job stores nothing more."""
        with self._store.writing() as connection:
            transitions.cancel(connection, _checked_id(job))
            cancelled = transitions.describe_job(connection, job)
        maintenance.delete_abandoned_answers(self._store)
        return cancelled

    def work(self, *, once: bool = False) -> list[Job]:
        """Be a worker until SIGINT or SIGTERM; or with `once` until no job is left, and give those that ended."""
        from waybase.jobs.workers.worker import work

        return work(self._store, once=once)

    def list(self) -> list[Job]:
        """Describe every job, oldest first. A job is kept for 30 days after it ends."""
        with self._store.reading() as connection:
            return transitions.describe_jobs(connection)

    def _submit(self, action: str, arguments: tuple[Any, ...], options: Mapping[str, Any]) -> Job:
        request = checked_request(self._session, action, arguments, options)
        with self._store.writing() as connection:
            return transitions.describe_job(connection, transitions.submit(connection, request))
