"""Writing and reading graphs."""

import dataclasses
import difflib
from typing import Any

import numpy as np
from sqlalchemy import ColumnElement, Connection, delete, func, select, text, update
from sqlalchemy.dialects.postgresql import insert

from waybase.results import GraphInfo
from waybase.store.bulk import any_of, copy_in, fetch_columns, null_unless_finite
from waybase.store.edge_details import read_details, write_details
from waybase.store.edge_details import read_edge_shapes as read_edge_shapes
from waybase.store.tables.graphs import GraphRow as GraphRow
from waybase.store.tables.graphs import cell_rows, edge_details, edges, graphs, nodes, turns
from waybase.store.turns import read_turns, write_turns
from waybase.text.names import in_command
from waybase_algorithms.errors import InputError, WaybaseError
from waybase_algorithms.graphs.model import EdgeList, GraphModel, Grid
from waybase_algorithms.graphs.moves import count_edges
from waybase_algorithms.option_names import option
from waybase_algorithms.stored import Ragged

CONTENT_TABLES = (turns, edge_details, nodes, edges, cell_rows)  # what depends on edges is deleted before them
_MAP_COLUMNS = ("width", "height", "moves")
_UNIT_COLUMNS = ("crs", "metres_per_unit", "cost_unit")
_GRAPH_ROWS = select(
    *(func.coalesce(graphs.c[name], 0) if name in _MAP_COLUMNS else graphs.c[name] for name in GraphRow._fields)
)


def _lock(connection: Connection, name: str) -> int | None:
    """Take the lock that every writer of a graph takes first, and give the graph's id if there is one."""
    return connection.scalar(text("SELECT id FROM waybase_store.lock_graph(:name)"), {"name": name})


def _graph_where(connection: Connection, condition: ColumnElement[bool]) -> GraphRow | None:
    row = connection.execute(_GRAPH_ROWS.where(condition)).first()
    return None if row is None else GraphRow(*row)


def find_graph(connection: Connection, name: str, *, lock: bool = False) -> GraphRow:
    """With `lock`, nobody else changes or drops the graph until this transaction ends."""
    row = _graph_where(connection, graphs.c.id == _lock(connection, name) if lock else graphs.c.name == name)
    if row is None:
        close = difflib.get_close_matches(name, connection.scalars(select(graphs.c.name)).all(), n=1)
        hint = f"Did you mean {close[0]!r}?" if close else "List them with: waybase graphs"
        raise InputError(f"There is no graph {name!r}. {hint}")
    return row


def lock_same_graph(connection: Connection, graph: GraphRow) -> GraphRow:
    """Lock a graph that was read earlier, to store something that was worked out from it."""
    row = _graph_where(connection, graphs.c.id == _lock(connection, graph.name))
    # A restored backup reuses ids, but it has new tokens.
    if row is None or row.id != graph.id or (row.revision <= graph.revision and row.token != graph.token):
        raise WaybaseError(f"The graph {graph.name!r} was dropped meanwhile, so nothing was stored.")
    return row


def describe_graphs(connection: Connection, name: str | None = None) -> list[GraphInfo]:
    query = text("SELECT * FROM waybase.graphs WHERE graph = coalesce(:name, graph) ORDER BY graph")
    return [GraphInfo.from_row(row) for row in connection.execute(query, {"name": name})]


def graph_id_of(connection: Connection, name: str) -> int | None:
    return connection.scalar(select(graphs.c.id).where(graphs.c.name == name))


def refuse_taken_name(connection: Connection, name: str) -> None:
    if graph_id_of(connection, name) is not None:
        raise _taken(name)


def _taken(name: str) -> InputError:
    return InputError(
        f"A graph named {name!r} exists. Give another {option('name')}, add {option('replace', True)}, "
        f"or run: waybase drop {in_command(name)}"
    )


def _description(model: GraphModel) -> dict[str, Any]:
    if isinstance(model, Grid):
        height, width = model.cells.shape
        size = {"width": width, "height": height, "moves": model.moves}
        return {"kind": "map", "directed": False, "geographic": False} | size | dict.fromkeys(_UNIT_COLUMNS)
    units = {name: getattr(model, name) for name in _UNIT_COLUMNS}
    if model.geographic and model.crs is None:
        units["crs"] = "EPSG:4326"
    kind = {"kind": "network", "directed": bool(model.directed), "geographic": bool(model.geographic)}
    return kind | dict.fromkeys(_MAP_COLUMNS) | units


def write_graph(connection: Connection, name: str, model: GraphModel, source: str, *, replace: bool) -> GraphRow:
    """Store a new graph, or the next revision of the graph with this name."""
    values: dict[str, Any] = _description(model) | {"source": source, "understood": {}, "attribute_schema": None}
    if replace:
        _lock(connection, name)
    new = insert(graphs).values(name=name, **values)
    statement = (
        new.on_conflict_do_update(index_elements=["name"], set_=values) if replace else new.on_conflict_do_nothing()
    )
    graph_id = connection.scalar(statement.returning(graphs.c.id))
    if graph_id is None:
        raise _taken(name)
    if replace:
        for table in CONTENT_TABLES:
            connection.execute(delete(table).where(table.c.graph_id == graph_id))
    if isinstance(model, Grid):
        write_cell_rows(connection, graph_id, model, np.arange(len(model.cells)))
    else:
        _write_edge_list(connection, graph_id, model)
    set_counts(connection, graph_id, *counts_of(model))
    return find_graph(connection, name)


def counts_of(model: GraphModel) -> tuple[int, int]:
    """The numbers of nodes and edges."""
    if isinstance(model, Grid):
        return int(np.isfinite(model.cells).sum()), count_edges(model)
    return len(model.node_ids), len(model.edge_ids)


def set_counts(connection: Connection, graph_id: int, node_count: Any, edge_count: Any) -> None:
    connection.execute(
        update(graphs).where(graphs.c.id == graph_id).values(node_count=node_count, edge_count=edge_count)
    )


def set_understood(connection: Connection, graph_id: int, understood: dict[str, str]) -> None:
    connection.execute(update(graphs).where(graphs.c.id == graph_id).values(understood=understood))


def write_cell_rows(connection: Connection, graph_id: int, grid: Grid, rows: np.ndarray) -> None:
    connection.execute(delete(cell_rows).where(cell_rows.c.graph_id == graph_id, cell_rows.c.y == any_of(rows)))
    costs = Ragged(np.arange(len(rows) + 1) * grid.cells.shape[1], grid.cells[rows].ravel())
    copy_in(connection, cell_rows, {"graph_id": graph_id}, {"y": rows, "costs": costs})


def _write_edge_list(connection: Connection, graph_id: int, model: EdgeList) -> None:
    node_columns: dict[str, Any] = {"id": model.node_ids}
    if model.x is not None and model.y is not None:
        node_columns |= {"x": null_unless_finite(model.x), "y": null_unless_finite(model.y)}
    if model.labels is not None:
        node_columns["label"] = list(model.labels)
    copy_in(connection, nodes, {"graph_id": graph_id}, node_columns)
    edge_columns = {"id": model.edge_ids, "source": model.source, "target": model.target}
    costs = {"cost": model.cost} | ({"reverse_cost": model.reverse_cost} if model.directed else {})
    present = {name: null_unless_finite(cost) for name, cost in costs.items()}
    copy_in(connection, edges, {"graph_id": graph_id}, {**edge_columns, **present})
    if model.turns is not None:
        write_turns(connection, graph_id, model.turns)
    write_details(connection, graph_id, model)


def read_graph(connection: Connection, graph: GraphRow, details: bool = False) -> GraphModel:
    """A network's edges come in ascending order of id. `details` adds their attributes, lengths and shapes."""
    if graph.kind == "map":
        return read_grid(connection, graph)
    model = _read_edge_list(connection, graph)
    return dataclasses.replace(model, **read_details(connection, graph, model.edge_ids)) if details else model


def read_grid(connection: Connection, graph: GraphRow) -> Grid:
    rows = fetch_columns(connection, cell_rows, {"graph_id": graph.id}, ["y", "costs"], 12 * graph.width * graph.height)
    y, costs = rows["y"], rows["costs"]
    if (np.diff(costs.first) != graph.width).any() or ((y < 0) | (y >= graph.height)).any():
        raise WaybaseError(
            f"The stored rows of the map {graph.name!r} do not fit its size. "
            f"Load it again with {option('replace', True)}."
        )
    cells = np.full((graph.height, graph.width), np.inf)
    cells[y] = costs.values.reshape(-1, graph.width)
    return Grid(cells, graph.moves)


def _read_edge_list(connection: Connection, graph: GraphRow) -> EdgeList:
    owner, info = {"graph_id": graph.id}, describe_graphs(connection, graph.name)[0]
    edge = fetch_columns(
        connection, edges, owner, ["id", "source", "target", "cost", "reverse_cost"], 40 * info.edge_count
    )
    node = fetch_columns(connection, nodes, owner, ["id", "x", "y"], 24 * info.node_count)
    by_id = np.argsort(edge["id"], kind="stable")
    edge = {name: column[by_id] for name, column in edge.items()}
    ends = np.append(edge["source"], edge["target"])  # a write from psql may have named nodes that have no row
    ids = np.sort(np.append(node["id"], np.unique(ends[~np.isin(ends, node["id"])])))
    x = y = labels = None
    if np.isfinite(node["x"]).any():
        x, y = np.full((2, len(ids)), np.nan)
        rows = np.searchsorted(ids, node["id"])
        x[rows], y[rows] = node["x"], node["y"]
    labelled = select(nodes.c.id, nodes.c.label).where(nodes.c.graph_id == graph.id, nodes.c.label.is_not(None))
    if label_of := {row.id: row.label for row in connection.execute(labelled)}:
        labels = [label_of.get(node_id) for node_id in ids.tolist()]
    ways = "cost", "reverse_cost" if graph.directed else "cost"
    cost, reverse_cost = (np.where(np.isnan(edge[way]), np.inf, edge[way]) for way in ways)
    return EdgeList(
        ids,
        edge["id"],
        edge["source"],
        edge["target"],
        cost,
        reverse_cost,
        graph.directed,
        labels,
        x,
        y,
        graph.geographic,
        crs=graph.crs,
        metres_per_unit=graph.metres_per_unit,
        cost_unit=graph.cost_unit,
        turns=read_turns(connection, graph),
    )


def drop_graph(connection: Connection, name: str) -> None:
    connection.execute(delete(graphs).where(graphs.c.id == find_graph(connection, name, lock=True).id))
