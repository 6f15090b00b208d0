"""Loading a graph. On a schedule it is a refresh: only if the source changed, and with its indexes renewed."""

import dataclasses
import hashlib
import os
from typing import Any

import numpy as np
from sqlalchemy import Connection, select, update

from waybase.embedded.address import Address, is_url
from waybase.indexing.building import rebuild_stale
from waybase.ingest import loading
from waybase.jobs import transitions
from waybase.jobs.attempt import Attempt
from waybase.jobs.checks import absolute, stated
from waybase.snapshots.session import Session
from waybase.store.graphs import find_graph, graph_id_of, read_graph
from waybase.store.tables.jobs import jobs, schedules
from waybase_algorithms.errors import InputError, WaybaseError
from waybase_algorithms.graphs.model import EdgeList, GraphModel
from waybase_loaders import ReadOptions, source_files

_NOT_FOR_READING = ("source", "table", "query", "replace", "rebuild")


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
    **options: Any,
) -> transitions.Request:
    reading = loading.read_options(options)
    found = loading.find_source(session, source, table, query, reading)
    if is_url(source):
        if Address(source).has_password:
            raise InputError("A job stores no password. Leave it out of the URL, and put it in the workers' ~/.pgpass.")
    elif isinstance(source, str | os.PathLike):
        _files_digest(source, reading)
        source = absolute(source)
    elif source is not None:
        raise InputError("A worker can load a file, a table or a query, but not a Python object. Use db.load.")
    if reading.coords not in (None, "none"):
        options["coords"] = absolute(options["coords"])
    replace, rebuild = replace or scheduled, rebuild or scheduled
    name = loading.check_load(session, found, name, replace=replace, rebuild=rebuild)
    if not replace:
        with session.store.reading() as connection:
            if transitions.any_unfinished(connection, jobs.c.graph == name, jobs.c.action == "load"):
                raise InputError(f"A job is loading {name!r} already. Give another --name, or add --replace.")
    how = stated(source=source, table=table, query=query, replace=replace, rebuild=rebuild, **options)
    return transitions.Request("load", name, how)


def _load(attempt: Attempt) -> None:
    how = attempt.job.arguments
    options = loading.read_options({name: value for name, value in how.items() if name not in _NOT_FOR_READING})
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
    digest = path and _files_digest(path, options)
    if digest and digest == previous:
        return _keep(attempt, digest)
    attempt.report("Reading", 0, 1)
    loaded = source.read()
    if path and digest != _files_digest(path, options):
        raise WaybaseError(f"{path} changed while it was read.")
    content = _graph_digest(loaded.graph)
    if content == previous or (exists and content == _stored_digest(attempt)):
        return _keep(attempt, digest or content)
    return _store(attempt, dataclasses.replace(source, read=lambda: loaded), digest or content)


def _store(attempt: Attempt, source: loading.Source, digest: str | None) -> None:
    how = {name: attempt.job.arguments.get(name, False) for name in ("replace", "rebuild")}
    attempt.end_with_next_write(lambda connection, step: _finish(connection, step, attempt, digest, loaded=True))
    loading.load_graph(attempt.session, source, attempt.job.graph, **how)


def _keep(attempt: Attempt, digest: str) -> None:
    rebuild_stale(attempt.session, attempt.job.graph)
    attempt.end(lambda connection, step: _finish(connection, step, attempt, digest, loaded=False))


def _finish(connection: Connection, step: transitions.Step, attempt: Attempt, digest: str | None, loaded: bool) -> None:
    job = attempt.job
    same_schedule = {"name": job.schedule, "graph": job.graph, "arguments": job.arguments}
    connection.execute(update(schedules).filter_by(**same_schedule).values(source_digest=digest))
    transitions.finish_job(connection, step, {"loaded": loaded, "revision": find_graph(connection, job.graph).revision})


def _files_digest(path: str | os.PathLike[str], options: ReadOptions) -> str:
    """By content, since machines and copies disagree about times."""
    digest = hashlib.sha256()
    for file in source_files(path, options):
        if file.exists() and not file.is_file():
            raise InputError(f"{file} is not an ordinary file, so a worker cannot read it.")
        try:
            with file.open("rb") as content:
                digest.update(hashlib.file_digest(content, "sha256").digest())
        except OSError as error:
            raise InputError(f"Cannot read {file}: {error.strerror}.") from None
    return digest.hexdigest()


def _stored_digest(attempt: Attempt) -> str:
    with attempt.session.store.reading() as connection:
        return _graph_digest(read_graph(connection, find_graph(connection, attempt.job.graph)))


def _graph_digest(model: GraphModel) -> str:
    """The same whatever the order of the edges."""
    parts, digest = {field.name: getattr(model, field.name) for field in dataclasses.fields(model)}, hashlib.sha256()
    if isinstance(model, EdgeList):
        by_id = np.argsort(model.edge_ids)
        parts |= {name: parts[name][by_id] for name in ("edge_ids", "source", "target", "cost", "reverse_cost")}
    for part in parts.values():
        digest.update(part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode())
    return digest.hexdigest()


STEPS = (_load,)
