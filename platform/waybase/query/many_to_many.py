"""Matrices and reaches, which may also be written to a file or stored for SQL."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from waybase.results import Reach
from waybase.snapshots.nodes import NodeName
from waybase.snapshots.session import Session
from waybase.snapshots.snapshot import Snapshot
from waybase.store import cost_tables
from waybase.store.graphs import lock_same_graph
from waybase.store.indexes import IndexRow
from waybase.text.names import checked_name
from waybase_algorithms.arrays import Costs, Ids
from waybase_algorithms.errors import InputError
from waybase_algorithms.many_to_many import cost_matrix
from waybase_algorithms.parallel import Progress
from waybase_algorithms.registry.choices import matrix_kind
from waybase_loaders import write_table
from waybase_loaders.options import FilePath

MAX_PAIRS = 500_000_000  # 4 GB of costs


def matrix_index(snapshot: Snapshot) -> list[IndexRow]:
    """The fresh index that makes a matrix fastest, if there is one."""
    kind = matrix_kind(snapshot.fresh)
    return [snapshot.fresh[kind]] if kind else []


def check_matrix_size(sources: int, targets: int) -> None:
    if sources * targets > MAX_PAIRS:
        raise InputError(f"{sources:,} × {targets:,} is more than the limit of {MAX_PAIRS:,} pairs. Ask in parts.")


def measure_matrix(snapshot: Snapshot, sources: Ids, targets: Ids, threads: int | None, progress: Progress) -> Costs:
    """Between node numbers, on a snapshot that was taken with `matrix_index`."""
    check_matrix_size(len(sources), len(targets))
    kind, arrays = next(((index.kind, snapshot.arrays_of(index)) for index in matrix_index(snapshot)), (None, {}))
    return cost_matrix(snapshot.search_graph, sources, targets, kind, arrays, threads=threads, progress=progress)


def find_matrix(
    session: Session,
    graph: str,
    sources: Iterable[NodeName],
    targets: Iterable[NodeName] | None,
    threads: int | None,
    store: str | None,
    output: FilePath | None,
) -> Costs:
    name = None if store is None else checked_name(store, "a matrix", keyword="store")
    snapshot = session.tracker(graph).current(matrix_index)
    starts = snapshot.nodes.find(sources)[0]
    goals = starts if targets is None else snapshot.nodes.find(targets)[0]
    matrix, ids = measure_matrix(snapshot, starts, goals, threads, session.progress), snapshot.search_graph.ids
    if output is not None:
        pairs = np.repeat(starts, len(goals)), np.tile(goals, len(starts))
        source, target = (
            _node_columns(snapshot, pairs[0], "source", "1"),
            _node_columns(snapshot, pairs[1], "target", "2"),
        )
        write_table({"source": None, "target": None, "cost": matrix.ravel()} | source | target, output)
    if name:
        with session.store.writing() as connection:
            lock_same_graph(connection, snapshot.graph)
            table = cost_tables.open_cost_table(connection, snapshot.graph, "matrix", name)
            cost_tables.write_matrix_rows(connection, table, ids[starts], ids[goals], matrix)
            cost_tables.complete_cost_table(connection, table)
    return matrix


def find_reach(
    session: Session, graph: str, sources: Iterable[NodeName], budget: float, store: str | None, output: FilePath | None
) -> Reach:
    name = None if store is None else checked_name(store, "a reach", keyword="store")
    snapshot = session.tracker(graph).current()
    nodes, cost = snapshot.reacher.within(snapshot.nodes.find(sources)[0], budget)
    reach = Reach(nodes=snapshot.search_graph.ids[nodes], cost=cost)
    if output is not None:
        write_table({"node": None, "cost": cost} | _node_columns(snapshot, nodes, "node", ""), output)
    if name:
        with session.store.writing() as connection:
            lock_same_graph(connection, snapshot.graph)
            table = cost_tables.open_cost_table(connection, snapshot.graph, "reach", name)
            cost_tables.write_reach_rows(connection, table, reach.nodes, reach.cost)
            cost_tables.complete_cost_table(connection, table)
    return reach


def _node_columns(snapshot: Snapshot, numbers: Ids, role: str, suffix: str) -> dict[str, Any]:
    """The ids of these nodes, with their labels and positions if the graph has any."""
    labels, places = snapshot.nodes.labels, snapshot.nodes.places
    columns: dict[str, Any] = {role: snapshot.search_graph.ids[numbers]}
    if labels is not None:
        columns[f"{role}_label"] = [labels[number] or None for number in numbers.tolist()]
    if places is not None:
        columns |= {f"x{suffix}": places[numbers, 0], f"y{suffix}": places[numbers, 1]}
    return columns
