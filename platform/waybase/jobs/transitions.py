"""Every change to the state of a job. Each is made under one lock, which is taken last and held briefly."""

import enum
from typing import Any, NamedTuple

from sqlalchemy import Connection, bindparam, delete, exists, func, insert, select, text, update

from waybase.jobs.results import Job
from waybase.store.tables.jobs import jobs, steps
from waybase_algorithms.errors import InputError

MAX_FAILED_ATTEMPTS = 3  # at a step, if the last ended in a temporary error
MAX_LOST_ATTEMPTS = 10  # when its process was killed; the step itself may be what kills it
MAX_RESTARTS = 3
MAX_WARNINGS = 50  # that a job keeps

_JOBS_LOCK = 0x776179626A6F6273  # "waybjobs" in ASCII
# The server ends a session that freezes while it holds the lock.
_LOCK = f"SELECT set_config('idle_in_transaction_session_timeout', '30s', true), pg_advisory_xact_lock({_JOBS_LOCK})"
# A second attempt starts at once, and later ones after 3, 8, 15 ... seconds.
_READY = "SELECT id, now() + (attempts ^ 2 - 1) * interval '1 s' AS at FROM waybase_store.ready_steps ORDER BY id"


class Phase(enum.IntEnum):
    BEGIN = 0
    SHARD = 1
    COMPLETE = 2


class Step(NamedTuple):
    id: int
    job_id: int
    phase: int
    attempts: int


class Request(NamedTuple):
    """What a job is to do, checked and in JSON's types."""

    action: str
    graph: str
    arguments: dict[str, Any]
    nodes: Any = None  # the arguments that are too long to show


class Superseded(Exception):
    """The job was cancelled, or the step was handed to another attempt."""


def lock(connection: Connection) -> None:
    connection.execute(text(_LOCK))


def describe_jobs(connection: Connection, condition: str = "true", **parameters: Any) -> list[Job]:
    query = text(f"SELECT * FROM waybase.jobs WHERE {condition} ORDER BY id")
    return [Job.from_row(row) for row in connection.execute(query, parameters)]


def describe_job(connection: Connection, job: int) -> Job:
    if found := describe_jobs(connection, "id = :job", job=job):
        return found[0]
    raise InputError(f"There is no job {job}. List them with: waybase jobs")


def any_unfinished(connection: Connection, *conditions: Any) -> bool:
    return bool(connection.scalar(select(exists().where(jobs.c.finished_at.is_(None), *conditions))))


def submit(connection: Connection, request: Request, schedule: str | None = None) -> int:
    lock(connection)
    new = insert(jobs).values(schedule=schedule, **request._asdict())
    job = connection.execute(new.returning(jobs.c.id)).scalar_one()
    _begin(connection, job)
    return job


def cancel(connection: Connection, job: int) -> None:
    lock(connection)
    if (found := describe_job(connection, job)).finished_at:
        raise InputError(f"Job {job} has ended already: its state is {found.state}.")
    _end(connection, job, "cancelled", error=None)


def retry(connection: Connection, job: int) -> None:
    """Put a job that failed or was cancelled at the back of the queue."""
    lock(connection)
    if (state := describe_job(connection, job).state) not in ("failed", "cancelled"):
        raise InputError(f"Only a job that failed or was cancelled can be retried. The state of job {job} is {state}.")
    blank = dict.fromkeys(["result", "error", "started_at", "finished_at"])
    _begin(connection, job, restarts=0, queued_at=func.clock_timestamp(), **blank)


def current_step(connection: Connection, task: int) -> Step:
    """The step that this task is the current attempt at. It stays so until the transaction ends."""
    lock(connection)
    query = select(steps.c.id, steps.c.job_id, steps.c.phase, steps.c.attempts).filter_by(task=task)
    step = connection.execute(query).first()
    if step is None:
        raise Superseded
    return Step(*step)


def claim(connection: Connection, step: Step, *, locked: bool = True) -> None:
    """Begin an attempt. `locked` says that the worker holds the task's lock, so that `claims` can watch it.

    A job's attempts count its beginnings, and each step that had to be done again.
    """
    connection.execute(update(steps).filter_by(id=step.id).values(claimed=locked, attempts=step.attempts + 1))
    attempts = jobs.c.attempts + int(step.phase == Phase.BEGIN or step.attempts > 0)
    started_at = func.coalesce(jobs.c.started_at, func.clock_timestamp())
    _set(connection, step.job_id, state="running", attempts=attempts, started_at=started_at)


def split(connection: Connection, step: Step, plan: dict[str, Any], shards: list[bytes]) -> None:
    """Replace a job's first step by shards, which any worker may take, and one step that completes them."""
    connection.execute(insert(steps).values(job_id=step.job_id, phase=Phase.SHARD), [{"shard": s} for s in shards])
    connection.execute(insert(steps).values(job_id=step.job_id, phase=Phase.COMPLETE))
    _set(connection, step.job_id, plan=plan, shards=len(shards))
    finish_step(connection, step)


def finish_step(connection: Connection, step: Step) -> None:
    connection.execute(delete(steps).filter_by(id=step.id))
    dispatch(connection)


def finish_job(connection: Connection, step: Step, result: dict[str, Any] | None, error: str | None = None) -> None:
    if warned := _result_so_far(connection, step.job_id):
        result = (result or {}) | warned
    _end(connection, step.job_id, "failed" if error else "succeeded", result=result, error=error)


def add_warnings(connection: Connection, job: int, messages: list[str]) -> None:
    """Keep each message once in the job's result, however many steps and attempts give it."""
    lock(connection)
    result = _result_so_far(connection, job)
    warnings = list(dict.fromkeys([*result.get("warnings", []), *messages]))
    _set(connection, job, result=result | {"warnings": warnings[:MAX_WARNINGS]})


def _result_so_far(connection: Connection, job: int) -> dict[str, Any]:
    return connection.scalar(select(jobs.c.result).filter_by(id=job)) or {}


def try_again(connection: Connection, step: Step, error: str, max_attempts: int) -> None:
    if step.attempts >= max_attempts:
        finish_job(connection, step, None, f"{error} Gave up after {step.attempts} attempts.")
        return
    connection.execute(update(steps).filter_by(id=step.id).values(task=None, claimed=False, stage=None, progress=0))
    _set(connection, step.job_id, error=error, **({"state": "queued"} if step.phase == Phase.BEGIN else {}))
    dispatch(connection)


def start_over(connection: Connection, step: Step, error: str) -> None:
    """Give up what the shards have done, and begin again."""
    restarts = connection.execute(select(jobs.c.restarts).filter_by(id=step.job_id)).scalar_one()
    if restarts >= MAX_RESTARTS:
        finish_job(connection, step, None, f"{error} Gave up after {restarts} restarts.")
    else:
        _begin(connection, step.job_id, restarts=restarts + 1, error=error)


def _set(connection: Connection, job: int, **values: Any) -> None:
    connection.execute(update(jobs).filter_by(id=job).values(values))


def _begin(connection: Connection, job: int, **values: Any) -> None:
    _set(connection, job, state="queued", plan=None, shards=None, **values)
    connection.execute(delete(steps).filter_by(job_id=job))
    connection.execute(insert(steps).values(job_id=job, phase=Phase.BEGIN))
    dispatch(connection)


def _end(connection: Connection, job: int, state: str, **values: Any) -> None:
    _set(connection, job, state=state, plan=None, finished_at=func.clock_timestamp(), **values)
    connection.execute(delete(steps).filter_by(job_id=job))
    dispatch(connection)


def dispatch(connection: Connection) -> None:
    """Queue an attempt at each step whose turn has come."""
    if ready := connection.execute(text(_READY)).all():
        from waybase.jobs import tasks  # procrastinate is slow to import

        deferred = tasks.defer(connection, [step.at for step in ready])
        assign = update(steps).where(steps.c.id == bindparam("step"))
        connection.execute(assign, [{"step": s.id, "task": task} for s, task in zip(ready, deferred, strict=True)])
