"""Writing and reading indexes of any kind."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, Table, delete, func, insert, select, text, update

from waybase.results import IndexInfo
from waybase.store.bulk import copy_in, fetch_columns
from waybase.store.connection import cursor_of
from waybase.store.graphs import GraphRow
from waybase.store.tables import metadata
from waybase.store.tables.graphs import graphs
from waybase.store.tables.indexes import index_arrays, indexes
from waybase.store.tables.routing import edge_grids
from waybase_algorithms.arrays import NamedArrays
from waybase_algorithms.errors import InputError, WaybaseError
from waybase_algorithms.option_names import option
from waybase_algorithms.search.spec_types import IndexKind
from waybase_algorithms.stored import StoredIndex

CHUNK_BYTES = 1 << 18


class IndexRow(NamedTuple):
    """The columns of `indexes` that the code reads."""

    id: int
    graph_id: int
    name: str
    kind: str
    parameters: dict[str, Any]
    revision: int  # of the graph that it was built from
    token: str  # names its content in caches
    format: int
    layout: dict[str, Any]  # the type and the shape of each array
    facts: dict[str, Any]
    bytes: int
    build_seconds: float


@dataclass(frozen=True)
class BuiltIndex:
    """An index that is ready to be stored."""

    name: str
    kind: IndexKind
    parameters: dict[str, Any]
    stored: StoredIndex
    seconds: float
    sql_tables: dict[str, dict[str, Any]] = field(default_factory=dict)  # written with it, and read only by SQL

    @property
    def tables(self) -> list[Table]:
        return [_table(name) for name in (*self.kind.tables, *self.sql_tables)]


def _table(name: str) -> Table:
    return metadata.tables[f"{metadata.schema}.{name}"]


def list_indexes(connection: Connection, graph_id: int) -> list[IndexRow]:
    """The newest first."""
    query = select(*indexes.c[IndexRow._fields]).where(indexes.c.graph_id == graph_id).order_by(indexes.c.id.desc())
    return [IndexRow(*row) for row in connection.execute(query)]


def describe_indexes(connection: Connection, graph: str) -> list[IndexInfo]:
    query = text("SELECT * FROM waybase.indexes WHERE graph = :graph ORDER BY built_at")
    return [IndexInfo.from_row(row) for row in connection.execute(query, {"graph": graph})]


def refuse_other_kind(existing: list[IndexRow], name: str, kind: str) -> None:
    for index in existing:
        if index.name == name and index.kind != kind:
            raise InputError(
                f"The name {name!r} belongs to an index of the kind {index.kind}. Give another {option('name')}."
            )


def _little_endian(array: NDArray[Any]) -> NDArray[Any]:
    return np.asarray(array, array.dtype.newbyteorder("<"), order="C")


def _chunks(array: NDArray[Any]) -> list[NDArray[np.uint8]]:
    content = _little_endian(array).reshape(-1).view(np.uint8)
    return [content[start : start + CHUNK_BYTES] for start in range(0, len(content), CHUNK_BYTES)]


def write_index(connection: Connection, graph: GraphRow, built: BuiltIndex) -> None:
    """Store an index of this revision of a graph, which the caller has locked, in place of any with its name."""
    existing, stored = list_indexes(connection, graph.id), built.stored
    refuse_other_kind(existing, built.name, built.kind.name)
    if any(index.name == built.name and index.revision > graph.revision for index in existing):
        return  # a later build overtook this one
    connection.execute(delete(indexes).where(indexes.c.graph_id == graph.id, indexes.c.name == built.name))
    new = insert(indexes).values(
        graph_id=graph.id,
        name=built.name,
        kind=built.kind.name,
        parameters=built.parameters,
        revision=graph.revision,
        format=built.kind.format,
        layout={name: [array.dtype.newbyteorder("<").str, array.shape] for name, array in stored.arrays.items()},
        facts={name: np.asarray(fact).item() for name, fact in stored.facts.items()},
        bytes=stored.nbytes,
        build_seconds=built.seconds,
    )
    index_id = connection.execute(new.returning(indexes.c.id)).scalar_one()
    for table in built.tables:
        copy_in(connection, table, {"index_id": index_id}, (stored.tables | built.sql_tables)[table.name])
    if "edge_grids" in built.sql_tables:  # the tiles hold only if no shape has changed since the build began
        same_shapes = select(graphs.c.shape_revision).filter_by(id=graph.id, details_token=graph.details_token)
        tiles = update(edge_grids).filter_by(index_id=index_id)
        connection.execute(tiles.values(shape_revision=same_shapes.scalar_subquery()))
    with (
        cursor_of(connection) as cursor,
        cursor.copy(f"COPY {index_arrays.fullname} FROM STDIN (FORMAT binary)") as copy,
    ):
        copy.set_types(["int4", "text", "int4", "bytea"])
        for name, array in stored.arrays.items():
            for number, chunk in enumerate(_chunks(array)):
                copy.write_row((index_id, name, number, chunk.tobytes()))


def read_arrays(connection: Connection, index: IndexRow) -> NamedArrays:
    arrays = {name: np.empty(shape, dtype) for name, (dtype, shape) in index.layout.items()}
    missing = {(name, number): chunk for name, array in arrays.items() for number, chunk in enumerate(_chunks(array))}
    query = f"SELECT name, chunk, data FROM {index_arrays.fullname} WHERE index_id = %s"
    with cursor_of(connection) as cursor:
        for name, number, data in cursor.stream(query, [index.id], binary=True):
            if len(missing.get((name, number), ())) == len(data):
                missing.pop((name, number))[:] = np.frombuffer(data, np.uint8)
    if missing:
        raise WaybaseError(f"A part of the index {index.name!r} is missing from the database. Build it again.")
    return arrays


def read_index(connection: Connection, index: IndexRow, kind: IndexKind) -> StoredIndex:
    """Read an index, in the current format of its kind."""
    if index.format != kind.format and index.format not in kind.upgrades:
        raise WaybaseError(f"The index {index.name!r} was built by a newer Waybase. Install that, or build it again.")
    arrays, tables = read_arrays(connection, index), {}
    for table in map(_table, kind.tables):
        names = [column.name for column in table.c if column.name != "index_id"]
        tables[table.name] = fetch_columns(connection, table, {"index_id": index.id}, names, 2 * index.bytes)
    return kind.upgraded(StoredIndex(tables, arrays, index.facts), index.format)


def write_repair(
    connection: Connection, index: IndexRow, before: NamedArrays, after: NamedArrays, revision: int
) -> None:
    """Bring an index to a new revision by writing only the chunks that differ."""
    for name in after:
        for number, (old, new) in enumerate(zip(_chunks(before[name]), _chunks(after[name]), strict=True)):
            if not np.array_equal(old, new):
                chunk = update(index_arrays).filter_by(index_id=index.id, name=name, chunk=number)
                connection.execute(chunk.values(data=new.tobytes()))
    connection.execute(update(indexes).filter_by(id=index.id).values(revision=revision, token=func.gen_random_uuid()))


def drop_index(connection: Connection, graph: GraphRow, name: str) -> None:
    if not connection.execute(delete(indexes).filter_by(graph_id=graph.id, name=name)).rowcount:
        names = ", ".join(index.name for index in list_indexes(connection, graph.id)) or "none"
        raise InputError(f"The graph {graph.name!r} has no index {name!r}. It has: {names}.")
