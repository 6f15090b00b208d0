"""A worker's side of an attempt: claim the step, hand it to the child process, and kill that if the step is taken away.

The worker itself does nothing heavy, so its heartbeat goes on whatever the child does.
"""

import contextlib
import logging
import os
import select
import signal
import subprocess
import sys
import threading
import time
from typing import Any

from waybase.jobs import transitions
from waybase.jobs.workers import claims
from waybase.store.connection import Store, reporting_failures
from waybase.text.formatting import counted

WATCH_SECONDS = 0.25
IDLE_SECONDS = 60  # after this the child ends, and gives its memory back

_TAKEN_AWAY = """
SELECT state IN ('cancelled', 'failed')
       OR EXISTS (SELECT FROM waybase_store.steps WHERE id = %(step)s AND task IS DISTINCT FROM %(task)s)
FROM waybase_store.jobs WHERE id = %(job)s
"""

log = logging.getLogger(__name__)


class Child:
    """The process that runs `child.py`. It gets the address in its environment, where `ps` shows no password."""

    def __init__(self, store: Store) -> None:
        environment = os.environ | {"WAYBASE_DATABASE_URL": "" if store.embedded else store.address.url}
        if store.embedded:
            environment["WAYBASE_HOME"] = str(store.embedded.folder.parent)
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-m", "waybase.jobs.workers.child"],
            env=environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            process_group=0,  # Ctrl-C is for the worker to act on; a new session would escape `nice` too
        )

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def send(self, task: int) -> None:
        with contextlib.suppress(BrokenPipeError):
            self._process.stdin.write(b"%d\n" % task)

    def is_busy(self, wait: float) -> bool:
        return not select.select([self._process.stdout], [], [], wait)[0]

    def failure(self) -> str | None:
        """Once it is no longer busy: why it gave no answer, if it gave none."""
        if self._process.stdout.read(1):
            return None
        status = self._process.wait()
        if status == -signal.SIGKILL:
            return "Its process was killed, perhaps for lack of memory."
        return f"Its process ended with {f'signal {-status}' if status < 0 else f'status {status}'}."

    def kill(self) -> None:
        with self._process:
            self._process.kill()


class Supervisor:
    """Runs one attempt at a time."""

    def __init__(self, store: Store) -> None:
        self._store, self._lock = store, threading.Lock()
        self._child: Child | None = None
        self._idle_since = time.monotonic()

    def attempt(self, task: int, stopping: threading.Event) -> None:
        with (
            self._lock,
            contextlib.suppress(transitions.Superseded),
            reporting_failures(),
            self._store.connect() as watcher,
        ):
            watcher.autocommit = True
            if not watcher.pooled:
                claims.hold(watcher, task)
            with self._store.writing() as connection:
                step = transitions.current_step(connection, task)
                transitions.claim(connection, step, locked=not watcher.pooled)
            if step.phase == transitions.Phase.BEGIN:
                self._log(step)
            if failure := self._watch(watcher, {"task": task, "step": step.id, "job": step.job_id}, stopping):
                with self._store.writing() as connection:
                    step = transitions.current_step(connection, task)
                    transitions.try_again(connection, step, failure, transitions.MAX_LOST_ATTEMPTS)
            if step.phase != transitions.Phase.SHARD or failure:
                self._log(step)

    def release_idle_child(self) -> None:
        if time.monotonic() > self._idle_since + IDLE_SECONDS and self._lock.acquire(blocking=False):
            try:
                self._kill_child()
            finally:
                self._lock.release()

    def close(self) -> None:
        with self._lock:
            self._kill_child()

    def _watch(self, watcher: Any, ids: dict[str, int], stopping: threading.Event) -> str | None:
        """Give the reason if the child did not finish the step."""
        if self._child is None or not self._child.is_alive():
            self._kill_child()
            self._child = Child(self._store)
        answered = False
        try:
            self._child.send(ids["task"])
            while self._child.is_busy(WATCH_SECONDS):
                if stopping.is_set():
                    return "Its worker was stopped."
                if watcher.execute(_TAKEN_AWAY, ids).fetchone() != (False,):
                    return None
            answered = True
            return self._child.failure()
        finally:
            self._idle_since = time.monotonic()
            if not answered:
                self._kill_child()

    def _kill_child(self) -> None:
        if self._child:
            self._child.kill()
            self._child = None

    def _log(self, step: transitions.Step) -> None:
        with self._store.reading() as connection:
            job = transitions.describe_job(connection, step.job_id)
        state = f"cut into {counted(job.shards, 'shard')}" if job.state == "running" and job.shards else job.state
        title, ended = f"Job {job.id} ({job.action} {job.graph})", job.finished_at is not None
        for warning in job.warnings if ended else []:
            log.warning("%s: Warning: %s", title, warning)
        if job.error and job.state != "running":
            log.warning("%s: %s. %s", title, state, job.error)
        else:
            log.info("%s: %s.%s", title, state, f" {job.summary[0].upper()}{job.summary[1:]}." if job.summary else "")
