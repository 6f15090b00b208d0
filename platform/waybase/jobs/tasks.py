"""procrastinate's side of the queue, through its public API. Its SQL names no schema, so each transaction sets one."""

import asyncio
import contextlib
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any, LiteralString

from procrastinate import BaseConnector, SyncPsycopgConnector, exceptions
from procrastinate.jobs import Job, Status
from procrastinate.manager import JobManager
from sqlalchemy import Connection

from waybase.store.connection import driver_of

QUEUE = "waybase"  # with a channel of its own, so that another procrastinate in this database never wakes our workers
TASK = "waybase.step"  # queued jobs hold this name, so it never changes
SET_SEARCH_PATH = "SET LOCAL search_path = waybase_queue"
SILENT_SECONDS = 30  # with no heartbeat for this long, a worker counts as dead


class _CallersTransaction(BaseConnector):
    """Runs procrastinate's queries in a transaction of ours, so that tasks and steps change together."""

    def __init__(self, connection: Connection) -> None:
        self._driver = driver_of(connection)

    def get_sync_connector(self) -> BaseConnector:
        return self

    def execute_query_all(self, query: LiteralString, **arguments: Any) -> list[dict[str, Any]]:
        return SyncPsycopgConnector().execute_query_all_with_connection(self._driver, query, **arguments)

    def execute_query_one(self, query: LiteralString, **arguments: Any) -> dict[str, Any]:
        return self.execute_query_all(query, **arguments)[0]

    async def execute_query_all_async(self, query: LiteralString, **arguments: Any) -> list[dict[str, Any]]:
        return self.execute_query_all(query, **arguments)

    async def execute_query_async(self, query: LiteralString, **arguments: Any) -> None:
        self._driver.execute(query, arguments)


@contextlib.contextmanager
def _manager(connection: Connection) -> Iterator[JobManager]:
    connection.exec_driver_sql(SET_SEARCH_PATH)
    try:
        yield JobManager(_CallersTransaction(connection))
    except exceptions.ConnectorException as error:
        raise error.__cause__ or error from None  # the driver's error says what happened


def defer(connection: Connection, times: Iterable[datetime]) -> list[int]:
    """Queue a task for each of these times. Give their ids."""
    wanted = [Job(queue=QUEUE, task_name=TASK, lock=None, queueing_lock=None, scheduled_at=at) for at in times]
    with _manager(connection) as manager:
        return [task.id for task in manager.batch_defer_jobs(wanted) if task.id is not None]


def prune(connection: Connection, wanted: set[int]) -> tuple[set[int], set[int]]:
    """Delete the tasks of dead workers, and the waiting ones that are not wanted. Give those that wait and that run."""
    with _manager(connection) as manager:
        asyncio.run(_delete_stalled(manager))
        listed = list(manager.list_jobs(queue=QUEUE))  # one query, or a task that starts meanwhile could be missed
        waiting, running = ({task.id or 0 for task in listed if task.status == status} for status in ("todo", "doing"))
        for task in waiting - wanted:  # a worker deletes the task that it runs by itself
            manager.cancel_job_by_id(task, delete_job=True)
    return waiting, running


async def _delete_stalled(manager: JobManager) -> None:
    for task in await manager.get_stalled_jobs(queue=QUEUE, seconds_since_heartbeat=SILENT_SECONDS):
        await manager.finish_job(task, Status.ABORTED, delete_job=True)
