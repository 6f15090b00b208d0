"""`db.schedules`."""

from typing import Any, Unpack

from sqlalchemy import Connection, delete, func, insert, select, text

from waybase.jobs import transitions
from waybase.jobs.cron import next_tick, warn_of_surprises
from waybase.jobs.results import Schedule
from waybase.jobs.submission.queueing import checked_request
from waybase.options import JobAction, ScheduleOptions
from waybase.snapshots.session import Session
from waybase.store.tables.jobs import schedules
from waybase.text.names import checked_name, in_command
from waybase_algorithms.errors import InputError


def _describe(connection: Connection, name: str | None = None) -> list[Schedule]:
    query = text("SELECT * FROM waybase.schedules WHERE name = coalesce(:name, name) ORDER BY name")
    return [Schedule.from_row(row) for row in connection.execute(query, {"name": name})]


class Schedules:
    """Jobs that are queued at the ticks of a cron expression. Workers notice a change within a second."""

    def __init__(self, session: Session) -> None:
        self._session, self._store = session, session.store

    def add(
        self,
        name: str,
        cron: str,
        action: JobAction,
        /,
        *arguments: Any,
        timezone: str = "UTC",
        **options: Unpack[ScheduleOptions],
    ) -> Schedule:
        """`action` names a method of `db.jobs` (load, build, run or matrix), and the rest are its arguments.

        A load happens only if its source has changed, and renews the graph's indexes with no gap.

        db.schedules.add("nightly", "0 3 * * *", "load", "roads.csv", name="roads", timezone="Europe/Berlin")
        """
        with self._store.reading() as connection:
            first = next_tick(cron, timezone, connection.execute(select(func.now())).scalar_one())
        warn_of_surprises(cron)
        timing = {"name": checked_name(name, "a schedule"), "cron": cron, "timezone": timezone, "next_run": first}
        request = checked_request(self._session, action, arguments, options, scheduled=True)
        with self._store.writing() as connection:
            transitions.lock(connection)
            if _describe(connection, name):
                command = f"waybase schedule remove {in_command(name)}"
                raise InputError(f"A schedule named {name!r} exists. To change it, first run: {command}")
            connection.execute(insert(schedules).values(timing | request._asdict()))
            return _describe(connection, name)[0]

    def remove(self, name: str) -> None:
        """Delete a schedule. A job that it has queued already is not cancelled."""
        with self._store.writing() as connection:
            transitions.lock(connection)
            if not connection.execute(delete(schedules).filter_by(name=str(name))).rowcount:
                raise InputError(f"There is no schedule {name!r}. List them with: waybase schedule list")

    def list(self) -> list[Schedule]:
        """Describe every schedule, in the order of their names."""
        with self._store.reading() as connection:
            return _describe(connection)
