"""Building an index, or every stale one. Doing either twice is harmless."""

from typing import Any

from waybase.indexing import building
from waybase.jobs import transitions
from waybase.jobs.attempt import Attempt
from waybase.jobs.checks import is_settled, stated
from waybase.snapshots.session import Session


def request(
    session: Session,
    scheduled: bool,
    graph: str,
    kind: str | None = None,
    name: str | None = None,
    *,
    stale: bool = False,
    **options: Any,
) -> transitions.Request:
    if not stale or kind is not None or name is not None or options:
        building.check_build(kind, name, options | stated(stale=stale))
    if is_settled(session, graph, scheduled) and kind is not None and kind != "auto":
        building.check_fits(session.tracker(graph).current(), kind, name)
    return transitions.Request("build", graph, stated(kind=kind, name=name, stale=stale, **options))


def _build(attempt: Attempt) -> None:
    session, graph, options = attempt.session, attempt.job.graph, dict(attempt.job.arguments)
    if options.get("stale"):
        built = building.rebuild_stale(session, graph)
    else:
        built = [building.build_index(session, graph, options.pop("kind"), options.pop("name", None), options)]
    attempt.end(lambda connection, step: transitions.finish_job(connection, step, {"indexes": built}))


STEPS = (_build,)
