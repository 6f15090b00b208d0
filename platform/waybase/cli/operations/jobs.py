"""`waybase worker` and `waybase jobs`."""

import contextlib
import logging
from collections.abc import Iterator
from datetime import datetime
from typing import Annotated

from typer import Argument, Context, Option, Typer

import waybase
from waybase import InputError, Job, WaybaseError
from waybase.cli.options import Json
from waybase.cli.printing import print_json, print_table, say
from waybase.cli.session import database
from waybase.text import formatting

PANEL = "Operations"
MAX_JOBS_SHOWN = 30

commands, _job_commands = Typer(), Typer()
commands.add_typer(_job_commands, name="jobs", rich_help_panel=PANEL)

JobId = Annotated[int, Argument(metavar="ID", help="From `waybase jobs`.")]
Queue = Annotated[bool, Option("--queue", help="Leave it to `waybase worker`.")]


def print_queued(job: Job, json: bool) -> None:
    if json:
        print_json(job)
    else:
        say(f"Queued job {job.id}. `waybase worker` does it, and `waybase jobs` shows how it goes.")


def moment(time: datetime | None) -> str | None:
    return None if time is None else f"{time:%Y-%m-%d %H:%M:%S %Z}"


@commands.command(rich_help_panel=PANEL)
def worker(
    once: Annotated[
        bool, Option("--once", help="Fire the schedules that are due, and end when no job is left.")
    ] = False,
    check: Annotated[bool, Option("--check", help="With --once, exit with status 1 if a job failed.")] = False,
    json: Json = False,
) -> None:
    """Do queued and scheduled jobs, until Ctrl-C or SIGTERM. Start as many as you like, on any machines.

    Example: waybase worker --once --check
    """
    if check and not once:
        raise InputError("--check needs --once.")
    with waybase.Admin() as admin, _logging():
        ended = admin.work(once=once)
    if json:
        print_json(ended)
    elif ended:
        _print_jobs(ended)
    if check and (failed := [str(job.id) for job in ended if job.state == "failed"]):
        raise WaybaseError(f"{formatting.counted(len(failed), 'job')} failed: {', '.join(failed)}.")


@contextlib.contextmanager
def _logging() -> Iterator[None]:
    """Our own lines go to standard error. The libraries would add a traceback for each lost connection."""
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S"))
    handler.addFilter(logging.Filter("waybase"))
    logging.getLogger("waybase").setLevel(logging.INFO)
    logging.getLogger().addHandler(handler)
    try:
        yield
    finally:
        logging.getLogger().removeHandler(handler)


@_job_commands.callback(invoke_without_command=True)
def jobs(context: Context, json: Json = False) -> None:
    """List the jobs with their progress and errors; or retry or cancel one.

    Example: waybase jobs --json
    """
    if context.invoked_subcommand:
        return
    with database() as db:
        found = db.jobs.list()
    if json:
        print_json(found)
    elif found:
        shown = [job for job in found[:-MAX_JOBS_SHOWN] if job.finished_at is None] + found[-MAX_JOBS_SHOWN:]
        _print_jobs(shown)
        if len(shown) < len(found):
            say(f"These are the latest of {len(found):,}. Get all with --json, or from the view waybase.jobs.")
    else:
        say("There are no jobs. Add --queue to load, build, run or matrix.")


@_job_commands.command()
def retry(job: JobId, json: Json = False) -> None:
    """Queue a job that failed or was cancelled again.

    Example: waybase jobs retry 12
    """
    with database() as db:
        queued = db.jobs.retry(job)
    print_queued(queued, json)


@_job_commands.command()
def cancel(job: JobId, json: Json = False) -> None:
    """Stop a job that is queued or running. It stores nothing more.

    Example: waybase jobs cancel 12
    """
    with database() as db:
        cancelled = db.jobs.cancel(job)
    if json:
        print_json(cancelled)
    else:
        say(f"Cancelled job {job}.")


def _print_jobs(shown: list[Job]) -> None:
    print_table(
        ["id", "action", "graph", "state", "attempts", "queued", "took", "progress, result or error"],
        (
            [job.id, job.action, job.graph, job.state, job.attempts, moment(job.queued_at), _took(job), _outcome(job)]
            for job in shown
        ),
    )
    for job in shown:
        for warning in job.warnings:
            say(f"Job {job.id} warned: {warning}")


def _took(job: Job) -> str | None:
    if job.started_at is None or job.finished_at is None:
        return None
    return formatting.duration((job.finished_at - job.started_at).total_seconds())


def _outcome(job: Job) -> str | None:
    if job.progress is not None and job.finished_at is None:
        return f"{job.progress:.0%} {job.stage or ''}"
    return job.error or job.summary
