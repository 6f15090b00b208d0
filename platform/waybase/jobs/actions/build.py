"""Building an index, or every stale one. Doing either twice is harmless."""

from typing import Any

from waybase.indexing import building
from waybase.jobs import transitions
from waybase.jobs.attempt import Attempt
from waybase.jobs.checks import is_settled, stated
from waybase.snapshots.session import Session
from waybase.store.indexes import refuse_other_kind
from waybase_algorithms.errors import InputError
from waybase_algorithms.registry.methods import check_kind_fits, index_kind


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
    if stale == (kind is not None) or (stale and (options or name is not None)):
        raise InputError("Give a kind of index, such as portals or auto, with its options; or give --stale alone.")
    if kind is not None:
        building.check_build(kind, name, options)
    if is_settled(session, graph, scheduled) and kind is not None and kind != "auto":
        snapshot = session.tracker(graph).current()
        refuse_other_kind(snapshot.indexes, name or kind, kind)
        check_kind_fits(index_kind(kind), snapshot.search_graph)
    return transitions.Request("build", graph, stated(kind=kind, name=name, stale=stale, **options))


def _build(attempt: Attempt) -> None:
    session, graph, options = attempt.session, attempt.job.graph, dict(attempt.job.arguments)
    if options.get("stale"):
        built = building.rebuild_stale(session, graph)
    else:
        built = [building.build_index(session, graph, options.pop("kind"), options.pop("name", None), options)]
    attempt.end(lambda connection, step: transitions.finish_job(connection, step, {"indexes": built}))


STEPS = (_build,)
