"""Loading a graph. On a schedule it is a refresh: only if the source changed, and with its indexes renewed."""

import contextlib
import dataclasses
import os
from typing import Any

from sqlalchemy import Connection, select, update

from waybase.embedded.address import Address, is_url
from waybase.indexing.building import rebuild_stale
from waybase.ingest import loading, provenance, reloads
from waybase.ingest.label_ids import keep_ids
from waybase.jobs import transitions
from waybase.jobs.actions.digests import files_digest, graph_digest
from waybase.jobs.attempt import Attempt
from waybase.jobs.checks import absolute, stated
from waybase.snapshots.session import Session
from waybase.store.graphs import describe_graphs, find_graph, graph_id_of, read_graph
from waybase.store.tables.jobs import jobs, schedules
from waybase_algorithms.errors import InputError, WaybaseError
from waybase_algorithms.graphs.model import GraphModel
from waybase_algorithms.option_names import option
from waybase_loaders import ReadOptions

_NOT_FOR_READING = ("source", "table", "query", "replace", "rebuild", "max_loss")


def request(
    session: Session,
    scheduled: bool,
    source: Any = None,
    name: str | None = None,
    *,
    table: str | None = None,
    query: str | None = None,
    replace: bool = False,
    rebuild: bool = False,
    max_loss: float | None = None,
    **options: Any,
) -> transitions.Request:
    reading = loading.read_options(options)
    found = loading.find_source(session, source, table, query, reading)
    if is_url(source):
        if Address(source).has_password:
            raise InputError("A job stores no password. Leave it out of the URL, and put it in the workers' ~/.pgpass.")
    elif isinstance(source, str | os.PathLike):
        files_digest(source, reading)
        source = absolute(source)
    elif source is not None:
        raise InputError("A worker can load a file, a table or a query, but not a Python object. Use db.load.")
    if not isinstance(reading.turns, str | os.PathLike | None):
        raise InputError(f"A worker reads {option('turns')} from a file, not from a Python object. Use db.load.")
    replace, rebuild = replace or scheduled, rebuild or scheduled
    name = loading.check_load(session, found, name, replace=replace, rebuild=rebuild, max_loss=max_loss)
    options = provenance.stated_options(reading)
    if not replace:
        with session.store.reading() as connection:
            if transitions.any_unfinished(connection, jobs.c.graph == name, jobs.c.action == "load"):
                raise InputError(
                    f"A job is loading {name!r} already. "
                    f"Give another {option('name')}, or add {option('replace', True)}."
                )
    else:
        _compare_options(session, name, found, options, scheduled)
    how = stated(
        source=source, table=table, query=query, replace=replace, rebuild=rebuild, max_loss=max_loss, **options
    )
    return transitions.Request("load", name, how)


def _compare_options(
    session: Session, name: str, source: loading.Source, options: dict[str, Any], scheduled: bool
) -> None:
    """Warn when the job is queued. The job compares again, but its warning may go unread."""
    with session.store.reading() as connection:
        pending = select(jobs.c.arguments).filter_by(graph=name, action="load", finished_at=None)
        ahead = connection.scalar(pending.order_by(jobs.c.queued_at.desc()).limit(1))
    previous = reloads.find_previous(session.store, name)
    before = _reading_options(ahead) if ahead is not None else previous.options if previous else None
    if before is not None:
        reloads.warn_of_other_options(name, before, options, scheduled=scheduled)
    elif scheduled and previous and not previous.was_generated:
        with contextlib.suppress(InputError):  # the source may be corrected before the first tick
            reloads.warn_of_other_reading(previous, source.read(), options)


def _reading_options(arguments: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in arguments.items() if name not in _NOT_FOR_READING}


def _load(attempt: Attempt) -> None:
    how = attempt.job.arguments
    options = loading.read_options(provenance.restored_options(_reading_options(how)))
    source = loading.find_source(attempt.session, how.get("source"), how.get("table"), how.get("query"), options)
    if attempt.job.schedule is None:
        _store(attempt, source, None)
    else:
        _refresh(attempt, source, options)


def _refresh(attempt: Attempt, source: loading.Source, options: ReadOptions) -> None:
    """Edits to the stored graph last until the source changes."""
    job, store = attempt.job, attempt.session.store
    with store.reading() as connection:
        exists = graph_id_of(connection, job.graph) is not None
        previous = connection.scalar(select(schedules.c.source_digest).filter_by(name=job.schedule)) if exists else None
    path = None if job.arguments.keys() & {"table", "query"} else job.arguments["source"]
    digest = path and files_digest(path, options)
    if digest and digest == previous:
        return _keep(attempt, digest)
    attempt.report("Reading", 0, 1)
    loaded = source.read()
    if path and digest != files_digest(path, options):
        raise WaybaseError(f"{path} changed while it was read.")
    content = graph_digest(loaded.graph)
    if content == previous or (exists and _is_stored(attempt, loaded.graph)):
        return _keep(attempt, digest or content)
    return _store(attempt, dataclasses.replace(source, read=lambda: loaded), digest or content)


def _store(attempt: Attempt, source: loading.Source, digest: str | None) -> None:
    how = {name: attempt.job.arguments.get(name, False) for name in ("replace", "rebuild")}
    with attempt.session.store.reading() as connection:
        before = _counts(connection, attempt.job.graph)

    def finish(connection: Connection, step: transitions.Step) -> None:
        after = _counts(connection, attempt.job.graph)
        change = {} if before in (None, after) else {"before": before, "after": after}
        _finish(connection, step, attempt, digest, {"loaded": True} | change)

    attempt.end_with_next_write(finish)
    loading.load_graph(
        attempt.session, source, attempt.job.graph, max_loss=attempt.job.arguments.get("max_loss"), **how
    )


def _counts(connection: Connection, graph: str) -> dict[str, int] | None:
    return next(
        ({"nodes": info.node_count, "edges": info.edge_count} for info in describe_graphs(connection, graph)), None
    )


def _keep(attempt: Attempt, digest: str) -> None:
    rebuild_stale(attempt.session, attempt.job.graph)
    attempt.end(lambda connection, step: _finish(connection, step, attempt, digest, {"loaded": False}))


def _finish(
    connection: Connection, step: transitions.Step, attempt: Attempt, digest: str | None, result: dict[str, Any]
) -> None:
    job = attempt.job
    same_schedule = {"name": job.schedule, "graph": job.graph, "arguments": job.arguments}
    connection.execute(update(schedules).filter_by(**same_schedule).values(source_digest=digest))
    transitions.finish_job(connection, step, result | {"revision": find_graph(connection, job.graph).revision})


def _is_stored(attempt: Attempt, model: GraphModel) -> bool:
    with attempt.session.store.reading() as connection:
        stored = read_graph(connection, find_graph(connection, attempt.job.graph), details=True)
        return graph_digest(keep_ids(connection, attempt.job.graph, model).graph) == graph_digest(stored)


STEPS = (_load,)
