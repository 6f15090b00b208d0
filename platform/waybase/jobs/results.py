"""Rows of the views `waybase.jobs` and `waybase.schedules`."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from waybase.options import JobAction
from waybase.results import ViewRow


@dataclass(frozen=True, kw_only=True)
class Job(ViewRow):
    """A job, as the view `waybase.jobs` describes it."""

    id: int
    action: JobAction
    graph: str
    state: Literal["queued", "running", "succeeded", "failed", "cancelled"]
    attempts: int
    progress: float | None  # from 0 to 1: over its shards if it has any, else over its stage
    stage: str | None
    shards: int | None
    error: str | None  # why it failed, or why its last attempt did
    result: dict[str, Any] | None
    arguments: dict[str, Any]
    schedule: str | None  # the one that queued it
    queued_at: datetime
    started_at: datetime | None
    finished_at: datetime | None


@dataclass(frozen=True, kw_only=True)
class Schedule(ViewRow):
    """A schedule and its latest job, as the view `waybase.schedules` describes them."""

    name: str
    cron: str
    timezone: str
    action: JobAction
    graph: str
    arguments: dict[str, Any]
    next_run: datetime
    last_run: datetime | None
    job: int | None  # its latest, which the rest describe
    state: str | None
    attempts: int | None
    progress: float | None
    error: str | None
