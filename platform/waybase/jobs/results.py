"""Rows of the views `waybase.jobs` and `waybase.schedules`."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from waybase.options import JobAction
from waybase.results import ViewRow
from waybase.text.formatting import counted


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

    @property
    def warnings(self) -> list[str]:
        """The messages of the `WaybaseWarning`s that its work raised."""
        return (self.result or {}).get("warnings", [])

    @property
    def summary(self) -> str | None:
        """Its result in a few words, once it has one."""
        match self.result:
            case {"revision": revision, "before": before, "after": after}:
                return f"revision {revision}, from {_size(before)} to {_size(after)}"
            case {"loaded": loaded, "revision": revision}:
                return f"revision {revision}" if loaded else "the source has not changed"
            case {"indexes": names}:
                return f"built {', '.join(names)}" if names else "no index was stale"
            case {"runs": numbers}:
                return ", ".join(f"run {number}" for number in numbers)
            case {"matrix": name, "pairs": pairs}:
                return f"{pairs:,} pairs in {name}"
            case _:
                return None


def _size(counts: dict[str, int]) -> str:
    return f"{counted(counts['nodes'], 'node')} and {counted(counts['edges'], 'edge')}"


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
