"""Matrices and reaches, which may also be written to a file or stored for SQL."""

from collections.abc import Iterable
from datetime import timedelta
from typing import Any

import numpy as np

import waybase_loaders
from waybase.results import Reach
from waybase.snapshots.nodes import NodeName
from waybase.snapshots.points.snapping import Snapped, Snapping
from waybase.snapshots.session import Session
from waybase.snapshots.snapshot import Snapshot
from waybase.store.answers import cost_tables
from waybase.store.graphs import lock_same_graph
from waybase.store.indexes import IndexRow
from waybase.text.names import checked_name
from waybase.text.units import read_budget
from waybase_algorithms.arrays import Costs, Int64s
from waybase_algorithms.errors import InputError
from waybase_algorithms.locations.routing_graph import Locations
from waybase_algorithms.many_to_many import cost_matrix
from waybase_algorithms.many_to_many.location_matrix import location_matrix
from waybase_algorithms.many_to_many.reach import nodes_within
from waybase_algorithms.option_names import option
from waybase_algorithms.parallel import Progress
from waybase_algorithms.registry.choices import matrix_kind
from waybase_loaders.options import FilePath

MAX_PAIRS = 500_000_000  # 4 GB of costs


def matrix_index(snapshot: Snapshot) -> list[IndexRow]:
    """The fresh index that makes a matrix fastest, if there is one."""
    kind = matrix_kind(snapshot.fresh)
    return [snapshot.fresh[kind]] if kind else []


def check_matrix_size(sources: int, targets: int) -> None:
    if sources * targets > MAX_PAIRS:
        raise InputError(f"{sources:,} × {targets:,} is more than the limit of {MAX_PAIRS:,} pairs. Ask in parts.")


def measure_matrix(
    snapshot: Snapshot, sources: Locations, targets: Locations, threads: int | None, progress: Progress
) -> Costs:
    """The snapshot must have been taken with `matrix_index`."""
    check_matrix_size(len(sources.node), len(targets.node))
    kind, arrays = next(((index.kind, snapshot.arrays_of(index)) for index in matrix_index(snapshot)), (None, {}))

    def measure(rows: Int64s, columns: Int64s) -> Costs:
        return cost_matrix(snapshot.routing.searched, rows, columns, kind, arrays, threads=threads, progress=progress)

    return location_matrix(snapshot.routing, sources, targets, measure)


def checked_matrix_name(store: str, snapping: Snapping) -> str:
    if snapping.to == "edge":
        raise InputError(
            f"A stored matrix is between nodes, so {option('store')} does not go with {option('snap', 'edge')}."
        )
    return checked_name(store, "a matrix", keyword="store")


def find_matrix(
    session: Session,
    graph: str,
    sources: Iterable[NodeName],
    targets: Iterable[NodeName] | None,
    snapping: Snapping,
    *,
    threads: int | None,
    store: str | None,
    output: FilePath | None,
) -> Costs:
    name = None if store is None else checked_matrix_name(store, snapping)
    snapshot = session.tracker(graph).current(matrix_index)
    source_ends = snapshot.nodes.locate(sources, snapping)
    target_ends = source_ends if targets is None else snapshot.nodes.locate(targets, snapping)
    matrix = measure_matrix(snapshot, source_ends.locations, target_ends.locations, threads, session.progress)
    if output is not None:
        rows, columns = np.indices(matrix.shape).reshape(2, -1)
        source = _columns(snapshot, source_ends, rows, snapping.crs, "source", "1")
        target = _columns(snapshot, target_ends, columns, snapping.crs, "target", "2")
        table = {"source": None, "target": None, "cost": matrix.ravel()} | source | target
        waybase_loaders.write_table(table, output, crs=snapping.crs or snapshot.graph.crs)
    if name:
        ids = snapshot.search_graph.ids
        with session.store.writing() as connection:
            lock_same_graph(connection, snapshot.graph)
            stored = cost_tables.open_cost_table(connection, snapshot.graph, "matrix", name)
            cost_tables.write_matrix_rows(
                connection, stored, ids[source_ends.locations.node], ids[target_ends.locations.node], matrix
            )
            cost_tables.complete_cost_table(connection, stored)
    return matrix


def find_reach(
    session: Session,
    graph: str,
    sources: Iterable[NodeName],
    budget: float | str | timedelta,
    snapping: Snapping,
    *,
    store: str | None,
    output: FilePath | None,
) -> Reach:
    name = None if store is None else checked_name(store, "a reach", keyword="store")
    snapshot = session.tracker(graph).current()
    limit, source_ends = read_budget(budget, snapshot.graph.cost_unit), snapshot.nodes.locate(sources, snapping)
    nodes, cost = nodes_within(snapshot.routing, snapshot.reacher, source_ends.locations, limit)
    reach = Reach(nodes=snapshot.search_graph.ids[nodes], cost=cost, snap_distance=source_ends.distance)
    if output is not None:
        reached = Snapped(Locations(nodes), np.full(len(nodes), np.nan))
        table = {"node": None, "cost": cost} | _columns(
            snapshot, reached, np.arange(len(nodes)), snapping.crs, "node", ""
        )
        waybase_loaders.write_table(table, output, crs=snapping.crs or snapshot.graph.crs)
    if name:
        with session.store.writing() as connection:
            lock_same_graph(connection, snapshot.graph)
            stored = cost_tables.open_cost_table(connection, snapshot.graph, "reach", name)
            cost_tables.write_reach_rows(connection, stored, reach.nodes, reach.cost)
            cost_tables.complete_cost_table(connection, stored)
    return reach


def _columns(
    snapshot: Snapshot, found: Snapped, rows: Int64s, crs: str | None, role: str, suffix: str
) -> dict[str, Any]:
    """The ids of these rows' nodes, with their labels, positions and snap distances if there are any."""
    labels, positions, numbers = (
        snapshot.nodes.labels,
        snapshot.nodes.positions_of(found, crs),
        found.locations.node[rows],
    )
    columns: dict[str, Any] = {role: snapshot.search_graph.ids[numbers]}
    if labels is not None:
        columns[f"{role}_label"] = [labels[number] or None for number in numbers.tolist()]
    if positions is not None:
        columns |= {f"x{suffix}": positions[rows, 0], f"y{suffix}": positions[rows, 1]}
    if not np.isnan(found.distance).all():
        columns[f"{role}_snap_distance"] = found.distance[rows]
    return columns
