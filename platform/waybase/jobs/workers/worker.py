"""A worker: procrastinate's loop beside our maintenance. Both start again whenever the database comes back."""

import asyncio
import concurrent.futures
import contextlib
import functools
import logging
import signal
import threading
import time
from collections.abc import AsyncIterator
from typing import Any

import procrastinate
import psycopg
from psycopg_pool import AsyncConnectionPool
from sqlalchemy import func, select

from waybase.jobs import tasks, transitions
from waybase.jobs.results import Job
from waybase.jobs.workers.maintenance import maintain
from waybase.jobs.workers.supervisor import Supervisor
from waybase.store.administration.schema import SchemaMismatch, require_schema
from waybase.store.connection import Store
from waybase_algorithms.errors import WaybaseError

TICK_SECONDS = 1.0
HEARTBEAT_SECONDS = 5
GRACE_SECONDS = 3  # for the step in hand when the worker is told to stop
RECONNECT_SECONDS = 60  # how long a worker that runs once waits for the database to come back

_QUEUE_SETTINGS = f"SET TRANSACTION ISOLATION LEVEL READ COMMITTED; SET LOCAL DateStyle = ISO; {tasks.SET_SEARCH_PATH}"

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
                    if await asyncio.to_thread(self._maintain):
                        await self._take_tasks()
                    return
                except SchemaMismatch:
                    raise
                except (WaybaseError, psycopg.Error, procrastinate.exceptions.ProcrastinateException) as error:
                    reason = str(error) if isinstance(error, WaybaseError) else "Lost the database."
                away = time.monotonic() - self._last_contact
                if self._once and away > RECONNECT_SECONDS:
                    raise WaybaseError(reason)
                log.warning("%s Trying again.", reason)
                await asyncio.to_thread(self.stopping.wait, min(max(away / 2, TICK_SECONDS), 15))

    def _maintain(self) -> bool:
        """Say whether to go on. A worker that runs once fires only the ticks that were due at its start."""
        require_schema(self._store)
        busy = maintain(self._store, fire=self._fire)
        self._fire, self._last_contact = not self._once, time.monotonic()
        self._supervisor.release_idle_child()
        return (busy or not self._once) and not self.stopping.is_set()

    async def _take_tasks(self) -> None:
        pooled = await asyncio.to_thread(self._store.is_pooled)
        failed = asyncio.Event()
        async with self._app(failed).open_async() as app:
            taking = asyncio.create_task(
                app.run_worker_async(
                    queues=[tasks.QUEUE],
                    delete_jobs="always",
                    listen_notify=not pooled,  # a pooler would send the notices to other clients, so we only poll
                    install_signal_handlers=False,
                    fetch_job_polling_interval=TICK_SECONDS,
                    update_heartbeat_interval=HEARTBEAT_SECONDS,
                    stalled_worker_timeout=tasks.SILENT_SECONDS,
                    shutdown_graceful_timeout=GRACE_SECONDS,
                )
            )
            try:
                while not self.stopping.is_set() and await asyncio.to_thread(self._maintain):
                    if (await asyncio.wait([taking], timeout=TICK_SECONDS))[0]:
                        taking.result()
                        failed.set()  # procrastinate stops for nothing else
                    if failed.is_set():
                        raise WaybaseError("Lost the database.")
            finally:
                taking.cancel()
                await asyncio.gather(taking, return_exceptions=True)

    def _app(self, failed: asyncio.Event) -> procrastinate.App:
        connector = procrastinate.PsycopgConnector(
            pool_factory=functools.partial(_QueuePool, failed),
            kwargs=self._store.address.connection_settings() | {"prepare_threshold": None},
            min_size=1,
            max_size=2,
            timeout=HEARTBEAT_SECONDS,
        )
        app = procrastinate.App(connector=connector)
        app.task(name=tasks.TASK, queue=tasks.QUEUE, pass_context=True)(self._attempt)
        return app

    async def _attempt(self, context: procrastinate.JobContext) -> None:
        assert context.job.id is not None
        abandon = threading.Event()
        try:
            await asyncio.to_thread(self._supervisor.attempt, context.job.id, abandon)
        except WaybaseError as error:
            log.warning("%s", error)
        finally:
            abandon.set()


class _QueuePool(AsyncConnectionPool):
    """Makes its settings anew in each transaction, since a pooler may run the next on another server connection.

    It also reports every failure. After one failed heartbeat procrastinate sends no more, but goes on taking tasks.
    """

    def __init__(self, failed: asyncio.Event, **settings: Any) -> None:
        super().__init__(**settings)
        self._failed = failed

    @contextlib.asynccontextmanager
    async def connection(self, timeout: float | None = None) -> AsyncIterator[psycopg.AsyncConnection[Any]]:
        try:
            async with super().connection(timeout) as connection:
                await connection.execute(_QUEUE_SETTINGS)
                yield connection
        except psycopg.Error:
            self._failed.set()
            raise
