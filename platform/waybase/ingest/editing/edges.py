"""Editing a network."""

import math
from collections.abc import Iterator
from typing import Any, Literal

from sqlalchemy import Connection, delete, text

from waybase.ingest.editing.costs import checked_costs
from waybase.ingest.editing.edge_names import DirectedEdge, Named, find_edges
from waybase.ingest.editing.new_edges import add_edges
from waybase.ingest.editing.stored_edges import StoredEdge, edges_with_ids
from waybase.results import EdgeChange
from waybase.store.bulk import any_of
from waybase.store.connection import cursor_of
from waybase.store.graphs import GraphRow, set_counts
from waybase.store.tables.graphs import edges
from waybase_algorithms.errors import InputError
from waybase_loaders import Edits

_SET_COSTS = """
UPDATE waybase_store.edges e
SET cost = nullif(new.cost, 'Infinity'), reverse_cost = CASE WHEN %s THEN nullif(new.back, 'Infinity') END
FROM unnest(%b::bigint[], %b::float8[], %b::float8[]) AS new (id, cost, back)
WHERE e.graph_id = %s AND e.id = new.id
"""
_TURNS_OVER = text("SELECT waybase_store.turns_over(:graph, CAST(:ids AS bigint[]))")


def edit_edges(
    connection: Connection, graph: GraphRow, edits: Edits, crs: str | None
) -> tuple[list[EdgeChange], list[int]]:
    """Give the edges that changed, and the ids of the turns that went with removed edges."""
    if edits.block or edits.unblock:
        raise InputError(f"The graph {graph.name!r} is not a map, so it has no cells to block. Close edges instead.")
    found = find_edges(connection, graph, [*edits.costs, *edits.close, *edits.remove], crs)
    remaining = iter(found)
    priced, closed, removed = ([next(remaining) for _ in names] for names in (edits.costs, edits.close, edits.remove))
    new_costs = _new_costs(graph, list(zip(priced, edits.costs.values(), strict=True)), closed)
    gone = {named.one_edge() for named in removed}
    for edge in sorted(gone & new_costs.keys()):
        raise InputError(f"The edit both removes the edge {edge.id} and gives it a cost or closes it.")
    # An edge whose costs stay the same is not written, so that it makes no revision.
    new_costs = {edge: costs for edge, costs in new_costs.items() if costs != (edge.cost, edge.reverse_cost)}

    added, new_nodes = add_edges(connection, graph, edits.add) if edits.add else ([], 0)
    _set_costs(connection, graph, new_costs)
    removed_turns = _remove(connection, graph, [edge.id for edge in gone])
    if graph.node_count is not None and graph.edge_count is not None:
        set_counts(connection, graph.id, graph.node_count + new_nodes, graph.edge_count + len(added) - len(gone))

    away = {edge.id: named.snap_distance for named in found if named.snap_distance is not None for edge in named.edges}
    changes = [_change("changed", edge, costs, away.get(edge.id)) for edge, costs in new_costs.items()]
    changes += [_change("removed", edge, (math.inf, math.inf), away.get(edge.id)) for edge in gone]
    for edge in edges_with_ids(connection, graph, added).values():
        absent = edge._replace(cost=math.inf, reverse_cost=math.inf)
        changes.append(_change("added", absent, (edge.cost, edge.reverse_cost), None))
    return sorted(changes, key=lambda change: change.id), removed_turns


def _requested(
    graph: GraphRow, priced: list[tuple[Named, Any]], closed: list[Named]
) -> Iterator[tuple[DirectedEdge, float]]:
    for named, given in priced:
        forward = named.direction()
        cost, *back = checked_costs(graph, given, f"the edge {forward.edge.id}")
        yield forward, cost
        if back:
            yield named.direction(back=True), back[0]
    for named in closed:
        yield from ((DirectedEdge(edge, back), math.inf) for edge in named.whole_street() for back in (False, True))


def _new_costs(
    graph: GraphRow, priced: list[tuple[Named, Any]], closed: list[Named]
) -> dict[StoredEdge, tuple[float, float]]:
    """The cost and the reverse cost of each edge that is named."""
    stated: dict[StoredEdge, dict[bool, float]] = {}
    for (edge, is_reverse), cost in _requested(graph, priced, closed):
        for back in [is_reverse] if graph.directed else [False, True]:
            if stated.setdefault(edge, {}).setdefault(back, cost) != cost:
                raise InputError(f"The edit changes the edge {edge.id} in two ways.")
    return {edge: (costs.get(False, edge.cost), costs.get(True, edge.reverse_cost)) for edge, costs in stated.items()}


def _set_costs(connection: Connection, graph: GraphRow, new_costs: dict[StoredEdge, tuple[float, float]]) -> None:
    if new_costs:
        costs, backs = map(list, zip(*new_costs.values(), strict=True))
        with cursor_of(connection) as cursor:
            cursor.execute(_SET_COSTS, [graph.directed, [edge.id for edge in new_costs], costs, backs, graph.id])


def _remove(connection: Connection, graph: GraphRow, ids: list[int]) -> list[int]:
    """Give the ids of the turns over these edges, which a trigger deletes with them."""
    if not ids:
        return []
    turns = connection.execute(_TURNS_OVER, {"graph": graph.id, "ids": ids}).scalar_one()
    connection.execute(delete(edges).where(edges.c.graph_id == graph.id, edges.c.id == any_of(ids)))
    return sorted(turns)


def _change(
    action: Literal["added", "changed", "removed"], old: StoredEdge, new: tuple[float, float], away: float | None
) -> EdgeChange:
    return EdgeChange(
        action=action,
        id=old.id,
        source=old.source,
        target=old.target,
        source_label=old.source_label,
        target_label=old.target_label,
        name=old.name,
        old_cost=old.cost,
        old_reverse_cost=old.reverse_cost,
        cost=new[0],
        reverse_cost=new[1],
        snap_distance=away,
    )
