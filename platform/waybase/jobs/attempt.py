"""One attempt at one step. Nothing that it writes is committed unless it is still the current attempt."""

import contextlib
import time
from collections.abc import Callable, Iterator

from sqlalchemy import Connection, select

from waybase.embedded.driver import DriverConnection
from waybase.jobs import transitions
from waybase.snapshots.session import Session
from waybase.store.connection import Store
from waybase.store.tables.jobs import jobs, steps
from waybase_algorithms.errors import WaybaseError

REPORT_SECONDS = 0.5

_REPORT = "UPDATE waybase_store.steps SET stage = %s, progress = %s WHERE task = %s RETURNING id"
# If this machine vanishes, the server lets go of its locks within a minute.
_KEEPALIVES = "SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3"


class GraphChanged(Exception):
    """A shard found another revision, or other indexes, than its job began with."""


class GuardedStore(Store):
    """A store whose writing transactions all end with a call that may add to them or refuse them."""

    before_commit: Callable[[Connection], None] | None = None

    def connect(self) -> DriverConnection:
        connection = super().connect()
        if not connection.pooled:  # a setting would stay with a server connection that others share
            connection.execute(_KEEPALIVES)
            connection.commit()
        return connection

    @contextlib.contextmanager
    def writing(self) -> Iterator[Connection]:
        with super().writing() as connection:
            yield connection
            if self.before_commit:
                self.before_commit(connection)


Ending = Callable[[Connection, transitions.Step], None]


class Attempt:
    def __init__(self, session: Session, task: int) -> None:
        self.session, self._task = session, task
        with session.store.reading() as connection:
            step = connection.execute(select(steps).filter_by(task=task)).first()
            if step is None:
                raise transitions.Superseded
            self.job = connection.execute(select(jobs).filter_by(id=step.job_id)).one()
        self.phase, self.shard = transitions.Phase(step.phase), step.shard
        self.warnings: list[str] = []
        self._ending: Ending | None = None
        self._ended, self._stage, self._reported_at = False, "", 0.0

    def end_with_next_write(self, ending: Ending) -> None:
        """Have the transaction that stores the work record the step's end too, so that it is done exactly once."""
        self._ending = ending

    def end(self, ending: Ending) -> None:
        """Record the end of a step that has nothing more to store, in a transaction of its own."""
        self._ending, self._ended = ending, False
        with self.session.store.writing():
            pass

    def before_commit(self, connection: Connection) -> None:
        if not self._ended:
            step = transitions.current_step(connection, self._task)
            if self._ending:
                self._ending(connection, step)
                self._ended = True
        if self.warnings:
            transitions.add_warnings(connection, self.job.id, self.warnings)

    def report(self, stage: str, done: int, total: int) -> None:
        if self._ended or (stage == self._stage and time.monotonic() < self._reported_at + REPORT_SECONDS):
            return
        self._stage, self._reported_at = stage, time.monotonic()
        with contextlib.suppress(WaybaseError):
            if self.session.store.scalar(_REPORT, [stage, done / max(total, 1), self._task]) is None:
                raise transitions.Superseded
