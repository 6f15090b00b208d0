"""Editing a network."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from sqlalchemy import Connection, delete, func, select, text
from sqlalchemy.dialects.postgresql import insert

from waybase.ingest.editing.costs import checked_cost
from waybase.store.bulk import any_of, copy_in, null_unless_finite
from waybase.store.graphs import GraphRow, set_counts
from waybase.store.tables.graphs import edges, former_labels, nodes
from waybase_algorithms.checks import is_whole
from waybase_algorithms.errors import InputError
from waybase_loaders import Edits

LAST_ID = 2**63 - 1

# NaN keeps the reverse cost. An edge whose costs stay the same is not written, so that it makes no revision.
_SET_COSTS = text("""
UPDATE waybase_store.edges e
SET cost = nullif(new.cost, 'Infinity'),
    reverse_cost = CASE WHEN new.back = 'NaN' THEN e.reverse_cost ELSE nullif(new.back, 'Infinity') END
FROM unnest(CAST(:ids AS bigint[]), CAST(:costs AS float8[]), CAST(:backs AS float8[])) AS new (id, cost, back)
WHERE e.graph_id = :graph AND e.id = new.id
  AND (coalesce(e.cost, 'Infinity') <> new.cost OR new.back NOT IN ('NaN', coalesce(e.reverse_cost, 'Infinity')))
""")


def edit_edges(connection: Connection, graph: GraphRow, edits: Edits) -> list[int]:
    """Give the ids of the edges added."""
    if edits.block or edits.unblock:
        raise InputError(f"The graph {graph.name!r} is not a map, so it has no cells to block. Remove edges instead.")
    _require_edges(connection, graph, [*edits.costs, *edits.remove])
    for edge in sorted(edits.costs.keys() & set(edits.remove)):
        raise InputError(f"The edit both removes the edge {edge} and gives it a cost.")
    added, new_nodes = _add_edges(connection, graph, edits.add) if edits.add else ([], 0)
    if edits.costs:
        both = [_costs(graph, cost, f"the edge {edge}", math.nan) for edge, cost in edits.costs.items()]
        costs, backs = map(list, zip(*both, strict=True))
        ids = [int(edge) for edge in edits.costs]  # type: ignore[arg-type]
        connection.execute(_SET_COSTS, {"graph": graph.id, "ids": ids, "costs": costs, "backs": backs})
    connection.execute(delete(edges).where(edges.c.graph_id == graph.id, edges.c.id == any_of(edits.remove)))
    if graph.node_count is not None:
        set_counts(
            connection, graph.id, graph.node_count + new_nodes, graph.edge_count + len(added) - len(set(edits.remove))
        )
    return added


def _is_id(value: Any) -> bool:
    return is_whole(value) and -LAST_ID - 1 <= value <= LAST_ID


def _spells_an_id(name: int | str) -> bool:
    return not isinstance(name, str) or (re.fullmatch(r"-?[0-9]{1,19}", name) is not None and _is_id(int(name)))


def _require_edges(connection: Connection, graph: GraphRow, ids: list[Any]) -> None:
    present = select(edges.c.id).where(edges.c.graph_id == graph.id, edges.c.id == any_of(filter(_is_id, ids)))
    known = set(connection.scalars(present))
    for edge in ids:
        if not _is_id(edge) or edge not in known:
            raise InputError(f"The graph {graph.name!r} has no edge {edge!r}.")


def _costs(graph: GraphRow, given: Any, of: str, default_back: float) -> tuple[float, float]:
    """The cost and the reverse cost. An undirected graph stores none of the second."""
    ways = [checked_cost(cost, of) for cost in (given if isinstance(given, tuple | list) else [given])]
    if len(ways) not in (1, 2):
        raise InputError(f"Give {of} a cost, or a cost and a reverse cost, not {given!r}.")
    if not graph.directed and ways[0] != ways[-1]:
        raise InputError(f"The graph {graph.name!r} is undirected, so {of} has the same cost both ways.")
    return ways[0], ways[1] if graph.directed and len(ways) == 2 else default_back


def _add_edges(connection: Connection, graph: GraphRow, new: Sequence[Any]) -> tuple[list[int], int]:
    """Give the ids of the edges, and the number of nodes that had to be added for them."""
    for edge in new:
        if not isinstance(edge, tuple | list) or len(edge) not in (3, 4):
            raise InputError(
                f"A new edge is (source, target, cost) or (source, target, cost, reverse_cost), not {edge!r}."
            )
    cost, back = np.array([_costs(graph, edge[2:], f"the new edge {edge[0]} → {edge[1]}", math.inf) for edge in new]).T
    ends, new_nodes = _node_ids(connection, graph, [end for edge in new for end in edge[:2]])
    ids = _next_ids(connection, graph, edges, len(new))
    columns = {"id": np.array(ids), "source": np.array(ends[::2]), "target": np.array(ends[1::2])}
    costs = {"cost": null_unless_finite(cost), "reverse_cost": null_unless_finite(back)}
    copy_in(connection, edges, {"graph_id": graph.id}, {**columns, **costs})
    return ids, new_nodes


def _next_ids(connection: Connection, graph: GraphRow, table: Any, count: int) -> list[int]:
    used = (table, former_labels) if table is nodes else (table,)
    highest = (select(func.max(part.c.id)).where(part.c.graph_id == graph.id).scalar_subquery() for part in used)
    last = connection.scalar(select(func.greatest(*highest))) or 0
    if last + count > LAST_ID:
        raise InputError(f"The ids of the {table.name} of {graph.name!r} end at {last}, which leaves no room for more.")
    return list(range(last + 1, last + 1 + count))


def _node_ids(connection: Connection, graph: GraphRow, names: list[Any]) -> tuple[list[int], int]:
    """Text is a label if there is one, else an id. A name that is neither makes a new node."""
    for name in names:
        if not (_is_id(name) or (isinstance(name, str) and name)):
            raise InputError(f"The ends of a new edge are ids or labels, not {name!r}.")
    texts = sorted({name for name in names if isinstance(name, str)})
    labelled = select(nodes.c.label, nodes.c.id).where(nodes.c.graph_id == graph.id, nodes.c.label.in_(texts))
    id_of: dict[Any, int] = {row.label: row.id for row in connection.execute(labelled)} if texts else {}
    id_of |= {name: int(name) for name in names if name not in id_of and _spells_an_id(name)}
    labels = [label for label in texts if label not in id_of]
    add = insert(nodes).values(graph_id=graph.id).on_conflict_do_nothing().returning(nodes.c.id)
    count = len(connection.execute(add, [{"id": node} for node in set(id_of.values())]).all()) if id_of else 0
    if labels:
        id_of |= zip(labels, _next_ids(connection, graph, nodes, len(labels)), strict=True)
        connection.execute(add, [{"id": id_of[label], "label": label} for label in labels])
    return [id_of[name] for name in names], count + len(labels)
