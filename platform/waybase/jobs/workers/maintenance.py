"""What every worker does once a second, so that no worker has to be the leader."""

import logging
from datetime import timedelta

from sqlalchemy import Connection, delete, func, select, text, update

from waybase.jobs import transitions
from waybase.jobs.cron import next_tick
from waybase.jobs.workers import claims
from waybase.store.connection import Store
from waybase.store.tables.jobs import jobs, schedules, steps

KEEP_JOBS = timedelta(days=30)

# Only a job's shards ever commit an incomplete run or matrix.
_DELETE_ABANDONED = """
WITH plans AS (SELECT plan FROM waybase_store.jobs WHERE finished_at IS NULL),
runs AS (
    DELETE FROM waybase_store.runs r
    WHERE NOT complete AND NOT EXISTS (SELECT FROM plans WHERE plan -> 'runs' @> to_jsonb(r.id))
)
DELETE FROM waybase_store.cost_tables t
WHERE NOT complete AND NOT EXISTS (SELECT FROM plans WHERE plan -> 'cost_table' = to_jsonb(t.id))
"""

log = logging.getLogger(__name__)


def maintain(store: Store, *, fire: bool = True) -> bool:
    """Fire the schedules that are due, replace lost attempts and forget old jobs. Say whether any job is left."""
    with store.writing() as connection:
        transitions.lock(connection)
        if fire:
            _fire_schedules(connection)
        for task in _lost_tasks(connection):
            _replace_attempt(connection, task)
        transitions.dispatch(connection)
        connection.execute(delete(jobs).where(jobs.c.finished_at < func.now() - KEEP_JOBS))
        busy = transitions.any_unfinished(connection)
    delete_abandoned_answers(store)
    return busy


def delete_abandoned_answers(store: Store) -> None:
    """Delete the partial runs and matrices of ended jobs. This may take long, so it does not lock the jobs."""
    with store.writing() as connection:
        connection.execute(text(_DELETE_ABANDONED))


def _fire_schedules(connection: Connection) -> None:
    """However many ticks were missed, they make one job; and none, if the job of an earlier tick is still waiting."""
    now = connection.execute(select(func.clock_timestamp())).scalar_one()
    for due in connection.execute(select(schedules).where(schedules.c.next_run <= now).order_by("next_run", "name")):
        moved = {"next_run": next_tick(due.cron, due.timezone, now), "last_run": now}
        connection.execute(update(schedules).filter_by(name=due.name).values(moved))
        if not transitions.any_unfinished(connection, jobs.c.schedule == due.name, jobs.c.state == "queued"):
            job = transitions.submit(
                connection, transitions.Request(due.action, due.graph, due.arguments, due.nodes), due.name
            )
            log.info("The schedule %s queued job %d.", due.name, job)


def _lost_tasks(connection: Connection) -> list[int]:
    """The tasks that a step still counts on, but that nobody is doing or is going to do."""
    from waybase.jobs import tasks  # procrastinate is slow to import

    wanted = set(connection.scalars(select(steps.c.task).where(steps.c.task.is_not(None))))
    waiting, running = tasks.prune(connection, wanted)
    return sorted(wanted - waiting - (running - claims.abandoned(connection)))


def _replace_attempt(connection: Connection, task: int) -> None:
    try:
        step = transitions.current_step(connection, task)
    except transitions.Superseded:  # the loss of another shard has just ended the job
        return
    log.warning("Job %d lost its worker.", step.job_id)
    transitions.try_again(connection, step, "Its worker was stopped or lost.", transitions.MAX_LOST_ATTEMPTS)
