"""Writing and reading what no search needs of an edge: its attributes, its length and its shape."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, update

from waybase.store.bulk import copy_in, fetch_columns, null_unless_finite
from waybase.store.connection import cursor_of
from waybase.store.tables.graphs import GraphRow, edge_details, graphs
from waybase_algorithms.arrays import Costs, Ids, offsets
from waybase_algorithms.graphs.model import EdgeList
from waybase_algorithms.stored import Ragged, take_rows

NAME_ATTRIBUTES = ("name", "Name", "NAME", "ref")
EDGE_NAME = "coalesce(" + ", ".join(f"nullif(attributes ->> '{key}', '')" for key in NAME_ATTRIBUTES) + ")"  # in SQL
ROWS_PER_COPY = 250_000  # bounds the JSON text that is in memory at once


class EdgeShapes(NamedTuple):
    """The edges that have a stored length or shape, in ascending order of id."""

    ids: Ids
    length: Costs  # NaN where none is stored
    shapes: Ragged  # of [point, (x, y)]; no points for a straight edge


def write_details(connection: Connection, graph_id: int, model: EdgeList) -> None:
    table = model.attributes
    if table is not None and table.num_columns:
        from waybase.store import attributes

        table = attributes.with_distinct_names(table)
        schema = table.schema.serialize().to_pybytes()
        connection.execute(update(graphs).where(graphs.c.id == graph_id).values(attribute_schema=schema))
    elif model.length is None and model.shapes is None:
        return
    for first in range(0, len(model.edge_ids), ROWS_PER_COPY):
        rows = np.arange(first, min(first + ROWS_PER_COPY, len(model.edge_ids)))
        objects = attributes.to_json(table.slice(first, len(rows))) if table is not None and table.num_columns else None
        _write_rows(connection, graph_id, model, rows, objects)


def _write_rows(
    connection: Connection, graph_id: int, model: EdgeList, rows: NDArray[Any], objects: list[str | None] | None
) -> None:
    kept = np.zeros(len(rows), bool) if objects is None else np.array([text is not None for text in objects])
    if model.length is not None:
        kept |= np.isfinite(model.length[rows])
    if model.shapes is not None:
        kept |= model.shapes.first[rows + 1] > model.shapes.first[rows]
    columns: dict[str, Any] = {"id": model.edge_ids[rows[kept]]}
    if objects is not None:
        columns["attributes"] = [objects[row] for row in np.flatnonzero(kept).tolist()]
    if model.length is not None:
        columns["length"] = null_unless_finite(model.length[rows[kept]])
    if model.shapes is not None:
        shapes = take_rows(model.shapes, rows[kept])
        columns["shape"] = Ragged(2 * shapes.first, shapes.values.ravel())
    copy_in(connection, edge_details, {"graph_id": graph_id}, columns)


def read_edge_shapes(connection: Connection, graph: GraphRow) -> EdgeShapes:
    """These change only with the graph's `details_token`."""
    stored = f"SELECT sum(32 + 12 * coalesce(cardinality(shape), 0)) FROM {edge_details.fullname} WHERE graph_id = %s"
    size = connection.exec_driver_sql(stored, (graph.id,)).scalar() or 0
    found = fetch_columns(connection, edge_details, {"graph_id": graph.id}, ["id", "length", "shape"], size)
    shapes = Ragged(found["shape"].first // 2, found["shape"].values.reshape(-1, 2))
    rows = np.flatnonzero(~np.isnan(found["length"]) | (np.diff(shapes.first) > 0))
    rows = rows[np.argsort(found["id"][rows], kind="stable")]
    return EdgeShapes(found["id"][rows], found["length"][rows], take_rows(shapes, rows))


def read_edge_names(connection: Connection, graph: GraphRow) -> tuple[Ids, list[str]]:
    """The edges that have a name, or else a road number, in ascending order of id."""
    named = f"SELECT id, {EDGE_NAME} AS name FROM {edge_details.fullname} WHERE graph_id = %s"
    query = f"SELECT id, name FROM ({named}) named WHERE name IS NOT NULL ORDER BY id"
    with cursor_of(connection) as cursor:
        rows = cursor.execute(query, [graph.id], binary=True).fetchall()
    return np.array([row[0] for row in rows], np.int64), [row[1] for row in rows]


def read_details(connection: Connection, graph: GraphRow, edge_ids: Ids) -> dict[str, Any]:
    """The fields `attributes`, `length` and `shapes` of an `EdgeList` whose ids are these, which ascend."""
    stored = read_edge_shapes(connection, graph)
    rows = np.searchsorted(edge_ids, stored.ids)
    length, sizes = np.full(len(edge_ids), np.nan), np.zeros(len(edge_ids), np.int64)
    length[rows], sizes[rows] = stored.length, np.diff(stored.shapes.first)
    return {
        "attributes": _read_attributes(connection, graph, edge_ids),
        "length": None if np.isnan(length).all() else length,
        "shapes": Ragged(offsets(sizes), stored.shapes.values) if sizes.any() else None,
    }


def _read_attributes(connection: Connection, graph: GraphRow, edge_ids: Ids) -> Any:
    query = f"SELECT id, attributes::text FROM {edge_details.fullname} WHERE graph_id = %s AND attributes IS NOT NULL"
    with cursor_of(connection) as cursor:
        object_of = dict(cursor.execute(query, [graph.id], binary=True).fetchall())
        [(schema,)] = cursor.execute(f"SELECT attribute_schema FROM {graphs.fullname} WHERE id = %s", [graph.id])
    if schema is None and not object_of:
        return None
    from waybase.store import attributes

    return attributes.from_json([object_of.get(edge) for edge in edge_ids.tolist()], schema)
