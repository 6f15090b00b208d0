"""Adding edges, and the nodes that they need."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from sqlalchemy import Connection, Table, func, select
from sqlalchemy.dialects.postgresql import insert

from waybase.ingest.editing.costs import checked_costs
from waybase.ingest.editing.stored_edges import LAST_ID, is_id, node_ids
from waybase.store.bulk import copy_in, null_unless_finite
from waybase.store.graphs import GraphRow
from waybase.store.tables.graphs import edges, former_labels, nodes
from waybase_algorithms.errors import InputError


def add_edges(connection: Connection, graph: GraphRow, new: Sequence[Any]) -> tuple[list[int], int]:
    """Give the ids of the edges, and the number of nodes that had to be added for them."""
    for edge in new:
        if not isinstance(edge, tuple | list) or len(edge) not in (3, 4):
            raise InputError(
                f"A new edge is (source, target, cost) or (source, target, cost, reverse_cost), not {edge!r}."
            )
    given = [checked_costs(graph, edge[2:], f"the new edge {edge[0]} → {edge[1]}") for edge in new]
    cost, back = np.array([(*costs, math.inf)[:2] for costs in given]).T
    ends, new_nodes = _add_nodes(connection, graph, [end for edge in new for end in edge[:2]])
    ids = _next_ids(connection, graph, edges, len(new))
    columns = {"id": np.array(ids), "source": np.array(ends[::2]), "target": np.array(ends[1::2])}
    costs = {"cost": null_unless_finite(cost), "reverse_cost": null_unless_finite(back)}
    copy_in(connection, edges, {"graph_id": graph.id}, {**columns, **costs})
    return ids, new_nodes


def _next_ids(connection: Connection, graph: GraphRow, table: Table, count: int) -> list[int]:
    used = (table, former_labels) if table is nodes else (table,)
    highest = (select(func.max(part.c.id)).where(part.c.graph_id == graph.id).scalar_subquery() for part in used)
    last = connection.scalar(select(func.greatest(*highest))) or 0
    if last + count > LAST_ID:
        raise InputError(f"The ids of the {table.name} of {graph.name!r} end at {last}, which leaves no room for more.")
    return list(range(last + 1, last + 1 + count))


def _add_nodes(connection: Connection, graph: GraphRow, names: list[Any]) -> tuple[list[int], int]:
    """Give each name's id, and the number of nodes added for the names that the graph did not have."""
    for name in names:
        if not (is_id(name) or (isinstance(name, str) and name)):
            raise InputError(f"The ends of a new edge are ids or labels, not {name!r}.")
    id_of = node_ids(connection, graph, names)
    labels = sorted({name for name in names if name not in id_of})
    add = insert(nodes).values(graph_id=graph.id).on_conflict_do_nothing().returning(nodes.c.id)
    count = len(connection.execute(add, [{"id": node} for node in set(id_of.values())]).all()) if id_of else 0
    if labels:
        id_of |= zip(labels, _next_ids(connection, graph, nodes, len(labels)), strict=True)
        connection.execute(add, [{"id": id_of[label], "label": label} for label in labels])
    return [id_of[name] for name in names], count + len(labels)
