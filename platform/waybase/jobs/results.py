"""Rows of the views `waybase.jobs` and `waybase.schedules`."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from waybase.results import ViewRow


@dataclass(frozen=True, kw_only=True)
class Job(ViewRow):
    id: int
    action: str  # "load", "build", "run" or "matrix"
    graph: str
    state: str  # "queued", "running", "succeeded", "failed" or "cancelled"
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
    name: str
    cron: str
    timezone: str
    action: str
    graph: str
    arguments: dict[str, Any]
    next_run: datetime
    last_run: datetime | None
    job: int | None  # its latest, which the rest describe
    state: str | None
    attempts: int | None
    progress: float | None
    error: str | None
