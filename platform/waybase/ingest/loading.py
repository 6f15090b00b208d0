"""Putting a graph into the database, all or nothing."""

import dataclasses
import os
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

import waybase_loaders
from waybase.embedded.address import Address, is_url
from waybase.indexing.building import build_alike
from waybase.ingest import label_ids, provenance, reloads
from waybase.ingest.user_tables import read_edge_table
from waybase.options import FilePath
from waybase.snapshots.session import Session
from waybase.store.graphs import CONTENT_TABLES, graph_id_of, refuse_taken_name, set_understood, write_graph
from waybase.store.indexes import IndexRow, list_indexes, write_index
from waybase.store.sources import write_source
from waybase.text.names import checked_name
from waybase_algorithms.arrays import Int64s
from waybase_algorithms.checks import refuse_other_options
from waybase_algorithms.errors import InputError
from waybase_algorithms.graphs.components import component_sizes, strong_component_sizes
from waybase_algorithms.graphs.model import EdgeList, GraphModel
from waybase_algorithms.option_names import option
from waybase_loaders import Loaded, ReadOptions


@dataclasses.dataclass(frozen=True)
class Source:
    """A graph that has not been read yet."""

    description: str
    default_name: str | None
    read: Callable[[], Loaded]
    options: ReadOptions | None = None  # None for a generated graph
    path: FilePath | None = None


def read_options(options: Mapping[str, Any]) -> ReadOptions:
    known = [field.name for field in dataclasses.fields(ReadOptions)]
    refuse_other_options(options, known, "load")
    return ReadOptions(**options)


def find_source(session: Session, source: Any, table: str | None, query: str | None, options: ReadOptions) -> Source:
    """A file, a table or a query in PostgreSQL, or a Python object."""
    if table is not None or query is not None or is_url(source):
        if (table is None) == (query is None) or not (source is None or is_url(source)):
            raise InputError(
                f"Give either {option('table')} or {option('query')}, and as the source a postgresql:// URL or nothing."
            )
        connect = session.store.connect if source is None else Address(source).connect
        origin = f"table {table}" if table else f"query {query}"
        return Source(
            origin if source is None else f"{origin} in {Address(source)}",
            table and table.rpartition(".")[2].strip('"'),
            lambda: read_edge_table(connect, table, query, options),
            options,
        )
    if source is None:
        raise InputError(f"Name a file to load, or give {option('table')} or {option('query')}.")
    if isinstance(source, str | os.PathLike):
        path = os.fsencode(Path(source).absolute()).decode(errors="replace")
        name = waybase_loaders.default_name(source)
        return Source(path, name, lambda: waybase_loaders.read_graph(source, options), options, source)
    return Source(
        f"a Python {type(source).__name__}", None, lambda: waybase_loaders.from_object(source, options), options
    )


def generated_source(kind: str, options: Mapping[str, Any]) -> Source:
    known = sorted({"seed", *(name for entry in waybase_loaders.GENERATORS.values() for name in entry.settings)})
    refuse_other_options(options, known, "generate")
    settings = ", ".join(f"{name} {value}" for name, value in options.items() if value is not None)
    description = f"generated {kind}" + (f" ({settings})" if settings else "")
    return Source(description, kind, lambda: Loaded(waybase_loaders.generate(kind, **options), {}))


def check_load(
    session: Session, source: Source, name: str | None, *, replace: bool, rebuild: bool, max_loss: float | None = None
) -> str:
    """Refuse what is wrong whatever the source holds, and give the graph's name."""
    name = checked_name(source.default_name if name is None else name, "a graph")
    if rebuild and not replace:
        raise InputError(
            f"{option('rebuild', True)} renews the indexes of a replaced graph, so it needs {option('replace', True)}."
        )
    reloads.check_max_loss(max_loss, replace=replace)
    if not replace:
        with session.store.reading() as connection:
            refuse_taken_name(connection, name)
    return name


def load_graph(
    session: Session, source: Source, name: str | None, *, replace: bool, rebuild: bool, max_loss: float | None = None
) -> str:
    """With `rebuild`, the indexes of the graph that is replaced are built anew first, and all switch together."""
    name = check_load(session, source, name, replace=replace, rebuild=rebuild, max_loss=max_loss)
    session.progress("Reading", 0, 1)
    loaded = source.read()
    session.progress("Reading", 1, 1)
    options, files = None, []
    if source.options is not None:
        options, files = provenance.stated_options(source.options), provenance.files_read(source.path, source.options)
        if replace and (previous := reloads.find_previous(session.store, name)):
            reloads.compare_reload(previous, loaded, options, max_loss)
    indexes = _indexes_of(session, name) if rebuild else []
    planned, finished = label_ids.KeptIds(loaded.graph), []
    if indexes:
        with session.store.reading() as connection:
            planned = label_ids.keep_ids(connection, name, loaded.graph)
        finished = build_alike(planned.graph, indexes, session.progress)
    session.progress("Storing the graph", 0, 1)
    with session.store.writing() as connection, ThreadPoolExecutor(1) as meanwhile:
        components = meanwhile.submit(_describe_components, loaded.graph)  # while the server takes the rows
        label_ids.lock_name(connection, name)
        kept = label_ids.keep_ids(connection, name, loaded.graph) if replace else planned
        if indexes and not kept.numbers_nodes_like(planned):  # another writer has given out ids since
            finished = build_alike(kept.graph, indexes, session.progress)
        graph = write_graph(connection, name, kept.graph, session.store.storable(source.description), replace=replace)
        label_ids.write_former_labels(connection, graph.id, name, kept)
        set_understood(connection, graph.id, loaded.understood | components.result())
        write_source(connection, graph.id, options, files)
        for built in finished:
            write_index(connection, graph, built)
    session.store.analyse(CONTENT_TABLES, 0 if graph.kind == "map" else graph.edge_count or 0)
    session.progress("Storing the graph", 1, 1)
    return name


def _indexes_of(session: Session, name: str) -> list[IndexRow]:
    with session.store.reading() as connection:
        graph_id = graph_id_of(connection, name)
        return [] if graph_id is None else list_indexes(connection, graph_id)


def _describe_components(model: GraphModel) -> dict[str, str]:
    """Where every edge runs both ways, the strong components are the components."""
    described = {"components": _describe_sizes(component_sizes(model))}
    if isinstance(model, EdgeList) and model.directed:
        described["strong components"] = _describe_sizes(strong_component_sizes(model))
    return described


def _describe_sizes(sizes: Int64s) -> str:
    if len(sizes) <= 1:
        return str(len(sizes))
    return f"{len(sizes):,}; the largest has {np.max(sizes):,} of the {np.sum(sizes):,} nodes"
