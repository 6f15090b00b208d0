"""How each graph was loaded: with which options, and from which files."""

from typing import Any, NamedTuple

from sqlalchemy import Connection, delete, insert, select

from waybase.store.tables.graphs import graphs
from waybase.store.tables.sources import sources


class SourceRow(NamedTuple):
    graph: str
    description: str  # the absolute path, if it is a file
    options: dict[str, Any] | None  # both are None for a graph that was generated, or loaded by an earlier release
    files: list[str] | None


def list_sources(connection: Connection, graph: str | None = None) -> list[SourceRow]:
    query = select(graphs.c.name, graphs.c.source, sources.c.options, sources.c.files).outerjoin_from(graphs, sources)
    return [
        SourceRow(*row) for row in connection.execute(query if graph is None else query.where(graphs.c.name == graph))
    ]


def write_source(connection: Connection, graph_id: int, options: dict[str, Any] | None, files: list[str]) -> None:
    connection.execute(delete(sources).filter_by(graph_id=graph_id))
    if options is not None:
        connection.execute(insert(sources).values(graph_id=graph_id, options=options, files=files))
