"""What the actions share when a job is queued."""

import json
import os
from pathlib import Path
from typing import Any

from sqlalchemy import exists, select

from waybase.jobs import transitions
from waybase.snapshots.session import Session
from waybase.store.graphs import find_graph
from waybase.store.tables.jobs import jobs, schedules
from waybase_algorithms.errors import InputError
from waybase_loaders import Place
from waybase_loaders.places.objects import point_of


def is_settled(session: Session, graph: str, scheduled: bool) -> bool:
    """Whether a job will find the graph as it is now. One that neither exists nor is to be loaded is refused."""
    with session.store.reading() as connection:
        on_graph = jobs.c.graph == str(graph)
        scheduled_load = select(exists().where(schedules.c.graph == str(graph), schedules.c.action == "load"))
        if transitions.any_unfinished(connection, on_graph, jobs.c.action == "load"):
            return False
        if not (scheduled and connection.scalar(scheduled_load)):
            find_graph(connection, str(graph))
        return not (scheduled or transitions.any_unfinished(connection, on_graph, jobs.c.action == "build"))


def absolute(path: str | os.PathLike[str]) -> str:
    """Links stay as they are, so that a schedule follows one that is pointed at a new file."""
    return str(Path(path).absolute())


def as_json(value: Any) -> Any:
    """NumPy's values, places and any iterable become plain ones."""

    def plain(item: Any) -> Any:
        if isinstance(item, Place):
            return vars(item)
        return item.tolist() if hasattr(item, "tolist") else point_of(item) or list(item)

    try:
        return json.loads(json.dumps(value, default=plain, allow_nan=False))
    except (TypeError, ValueError):
        raise InputError("The arguments of a job must be text, finite numbers and lists of them.") from None


def stated(**arguments: Any) -> dict[str, Any]:
    """The arguments that were given, in JSON's types."""
    return as_json({name: value for name, value in arguments.items() if value is not None and value is not False})
