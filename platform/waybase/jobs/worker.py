"""A worker: procrastinate's loop beside our upkeep, both begun again whenever the database comes back."""

import asyncio
import concurrent.futures
import contextlib
import logging
import signal
import threading
import time
from typing import Any

import procrastinate
import psycopg
from sqlalchemy import func, select

from waybase.jobs import tasks, transitions
from waybase.jobs.maintenance import keep_up
from waybase.jobs.results import Job
from waybase.jobs.supervisor import Supervisor
from waybase.store.connection import Store
from waybase.store.schema import SchemaMismatch, require_schema
from waybase_algorithms.errors import WaybaseError

TICK_SECONDS = 1.0
HEARTBEAT_SECONDS = 5
GRACE_SECONDS = 3  # for the step in hand when the worker is told to stop
PATIENCE_SECONDS = 60  # how long a worker that runs once waits for the database to come back

log = logging.getLogger(__name__)


def work(store: Store, *, once: bool) -> list[Job]:
    """Work until SIGINT or SIGTERM, or with `once` until no job is left; then give the jobs that ended meanwhile."""
    require_schema(store)
    with store.reading() as connection:
        started = connection.scalar(select(func.now()))
    worker = _Worker(store, once)
    # The loop has a thread of its own, since the caller's may be running one already, as a notebook's is.
    with concurrent.futures.ThreadPoolExecutor(1) as thread, contextlib.ExitStack() as stack:
        stack.callback(worker.stopping.set)
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                stack.callback(signal.signal, number, signal.signal(number, lambda *_: worker.stopping.set()))
        thread.submit(lambda: asyncio.run(worker.run())).result()
    if not once:
        return []
    with store.reading() as connection:
        return transitions.describe_jobs(connection, "finished_at >= :started", started=started)


class _Worker:
    def __init__(self, store: Store, once: bool) -> None:
        self._store, self._once, self._supervisor = store, once, Supervisor(store)
        self.stopping = threading.Event()
        self._fire, self._last_contact = True, time.monotonic()

    async def run(self) -> None:
        log.info("Working for %s", self._store.address)
        with contextlib.closing(self._supervisor):
            while not self.stopping.is_set():
                try:
                    if await asyncio.to_thread(self._keep_up):
                        await self._take_tasks()
                    return
                except SchemaMismatch:
                    raise
                except (WaybaseError, psycopg.Error, procrastinate.exceptions.ProcrastinateException) as error:
                    reason = str(error) if isinstance(error, WaybaseError) else "Lost the database."
                away = time.monotonic() - self._last_contact
                if self._once and away > PATIENCE_SECONDS:
                    raise WaybaseError(reason)
                log.warning("%s Trying again.", reason)
                await asyncio.to_thread(self.stopping.wait, min(max(away / 2, TICK_SECONDS), 15))

    def _keep_up(self) -> bool:
        """Say whether to go on. A worker that runs once fires only the ticks that were due at its start."""
        require_schema(self._store)
        busy = keep_up(self._store, fire=self._fire)
        self._fire, self._last_contact = not self._once, time.monotonic()
        self._supervisor.release_idle_child()
        return (busy or not self._once) and not self.stopping.is_set()

    async def _take_tasks(self) -> None:
        async with self._app().open_async() as app:
            taking = asyncio.create_task(
                app.run_worker_async(
                    queues=[tasks.QUEUE],
                    delete_jobs="always",
                    install_signal_handlers=False,
                    fetch_job_polling_interval=TICK_SECONDS,
                    update_heartbeat_interval=HEARTBEAT_SECONDS,
                    stalled_worker_timeout=tasks.SILENT_SECONDS,
                    shutdown_graceful_timeout=GRACE_SECONDS,
                )
            )
            try:
                while not self.stopping.is_set() and await asyncio.to_thread(self._keep_up):
                    if (await asyncio.wait([taking], timeout=TICK_SECONDS))[0]:
                        taking.result()
                        raise WaybaseError("Lost the database.")  # procrastinate stops for nothing else
            finally:
                taking.cancel()
                await asyncio.gather(taking, return_exceptions=True)

    def _app(self) -> procrastinate.App:
        connector = procrastinate.PsycopgConnector(
            kwargs=self._store.address.connection_settings(),
            configure=_set_search_path,
            min_size=1,
            max_size=2,
            timeout=HEARTBEAT_SECONDS,
        )
        app = procrastinate.App(connector=connector)
        app.task(name=tasks.TASK, queue=tasks.QUEUE, pass_context=True)(self._attempt)
        return app

    async def _attempt(self, session: procrastinate.JobContext) -> None:
        assert session.job.id is not None
        abandon = threading.Event()
        try:
            await asyncio.to_thread(self._supervisor.attempt, session.job.id, abandon)
        except WaybaseError as error:
            log.warning("%s", error)
        finally:
            abandon.set()


async def _set_search_path(connection: psycopg.AsyncConnection[Any]) -> None:
    await connection.execute(f"SET {tasks.SEARCH_PATH}")
    await connection.commit()
