"""The edges and nodes that an edit is about, as they are stored."""

import math
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from sqlalchemy import ARRAY, Connection, Text, any_, literal, select

from waybase.store.connection import cursor_of
from waybase.store.edge_details import EDGE_NAME
from waybase.store.graphs import GraphRow
from waybase.store.tables.graphs import nodes
from waybase_algorithms.checks import is_whole
from waybase_algorithms.errors import warn
from waybase_loaders.files.syntax.numbers import parse_id

LAST_ID = 2**63 - 1

_EDGES = f"""
SELECT e.id, e.source, e.target, coalesce(e.cost, 'Infinity'),
       coalesce(CASE WHEN %(directed)s THEN e.reverse_cost ELSE e.cost END, 'Infinity'),
       a.label, b.label, {EDGE_NAME}
FROM waybase_store.edges e
LEFT JOIN waybase_store.nodes a ON (a.graph_id, a.id) = (e.graph_id, e.source)
LEFT JOIN waybase_store.nodes b ON (b.graph_id, b.id) = (e.graph_id, e.target)
LEFT JOIN waybase_store.edge_details d ON (d.graph_id, d.id) = (e.graph_id, e.id)
WHERE e.graph_id = %(graph)s AND
"""
_WITH_IDS = "e.id = ANY (%(ids)b::bigint[])"
_BETWEEN = """
(least(e.source, e.target), greatest(e.source, e.target))
IN (SELECT * FROM unnest(%(low)b::bigint[], %(high)b::bigint[]))
"""


class StoredEdge(NamedTuple):
    id: int
    source: int
    target: int
    cost: float  # inf where that direction is closed
    reverse_cost: float
    source_label: str | None
    target_label: str | None
    name: str | None

    def __str__(self) -> str:
        ends = f"{self.source_label or self.source} → {self.target_label or self.target}"
        costs = ("closed" if math.isinf(cost) else f"{cost:g}" for cost in (self.cost, self.reverse_cost))
        return f"edge {self.id} ({f'{self.name}, ' if self.name else ''}{ends}, {' and back '.join(costs)})"


def is_id(value: Any) -> bool:
    return is_whole(value) and -LAST_ID - 1 <= value <= LAST_ID


def _read(connection: Connection, graph: GraphRow, condition: str, **values: list[int]) -> list[StoredEdge]:
    with cursor_of(connection) as cursor:
        parameters = {"graph": graph.id, "directed": graph.directed, **values}
        return sorted(map(StoredEdge._make, cursor.execute(_EDGES + condition, parameters, binary=True).fetchall()))


def edges_with_ids(connection: Connection, graph: GraphRow, ids: Iterable[int]) -> dict[int, StoredEdge]:
    listed = [int(edge) for edge in ids]
    return {edge.id: edge for edge in _read(connection, graph, _WITH_IDS, ids=listed)} if listed else {}


def edges_between(
    connection: Connection, graph: GraphRow, pairs: list[tuple[int, int]]
) -> dict[frozenset[int], list[StoredEdge]]:
    """The edges that join each pair of nodes, in either direction. Ends have no index, so one scan finds them all."""
    found: dict[frozenset[int], list[StoredEdge]] = {frozenset(pair): [] for pair in pairs}
    low, high = [min(pair) for pair in pairs], [max(pair) for pair in pairs]
    for edge in _read(connection, graph, _BETWEEN, low=low, high=high) if pairs else ():
        found[frozenset((edge.source, edge.target))].append(edge)
    return found


def node_ids(connection: Connection, graph: GraphRow, names: list[Any]) -> dict[Any, int]:
    """Text is a label if there is one, else an id. A name that is neither is left out. The ids need not exist."""
    texts = sorted(set(map(str, names)))
    is_named = nodes.c.label == any_(literal(texts, ARRAY(Text)))
    labelled = select(nodes.c.label, nodes.c.id).where(nodes.c.graph_id == graph.id, is_named)
    id_of: dict[Any, int] = {row.label: row.id for row in connection.execute(labelled)} if texts else {}
    if mistaken := [name for name in names if not isinstance(name, str) and id_of.get(str(name), name) != name]:
        name = mistaken[0]
        warn(
            f"{name} is read as an id, but the node of {graph.name!r} with the label '{name}' has the id "
            f"{id_of[str(name)]}. To name that node, give the label as text."
        )
    ids = [name for name in names if name not in id_of and _spells_an_id(name)]
    if codes := {name for name in ids if isinstance(name, str) and parse_id(name) is None}:
        some_label = select(nodes.c.id).where(nodes.c.graph_id == graph.id, nodes.c.label.is_not(None))
        if connection.scalar(select(some_label.exists())):  # among labels, `03` is one too, and not the id 3
            ids = [name for name in ids if name not in codes]
    return id_of | {name: int(name) for name in ids}


def _spells_an_id(name: int | str) -> bool:
    return not isinstance(name, str) or (re.fullmatch(r"-?[0-9]{1,19}", name) is not None and is_id(int(name)))
