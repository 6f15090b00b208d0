"""Noticing a killed worker at once, instead of when its heartbeat has been missing for half a minute.

A worker holds an advisory lock on the task that it runs, which the server frees when the connection ends. Behind a
pooler such a lock would stay with a server connection that others share, so there a worker takes none.
"""

from typing import Any

import psycopg
from sqlalchemy import Connection, text

_CLAIMS = 0x77617962  # the class of our advisory locks on tasks: "wayb" in ASCII
_ABANDONED = f"""
SELECT task FROM waybase_store.steps
WHERE CASE WHEN claimed THEN pg_try_advisory_xact_lock({_CLAIMS}, task::bit(32)::integer) END
"""


def hold(connection: psycopg.Connection[Any], task: int) -> None:
    """Lock a task for as long as this connection lives."""
    connection.execute("SELECT pg_advisory_lock(%s, %s::bigint::bit(32)::integer)", [_CLAIMS, task])


def abandoned(connection: Connection) -> set[int]:
    """The tasks that were claimed with a lock which nobody holds any more."""
    return set(connection.scalars(text(_ABANDONED)))
