"""Writing named matrices and reaches. Like a run, one is opened, filled, and then completed."""

from typing import Literal

import numpy as np
from sqlalchemy import Connection, delete, insert, select, update

from waybase.store.bulk import any_of, copy_in, null_unless_finite
from waybase.store.graphs import GraphRow
from waybase.store.tables.answers import cost_tables, costs
from waybase_algorithms.arrays import Costs, Ids


def open_cost_table(connection: Connection, graph: GraphRow, kind: Literal["matrix", "reach"], name: str) -> int:
    new = insert(cost_tables).values(graph_id=graph.id, kind=kind, name=name, revision=graph.revision)
    return connection.execute(new.returning(cost_tables.c.id)).scalar_one()


def write_matrix_rows(connection: Connection, table: int, sources: Ids, targets: Ids, matrix: Costs) -> None:
    """Store each pair once, in place of any earlier attempt at these sources."""
    (sources, rows), (targets, columns) = (np.unique(ids, return_index=True) for ids in (sources, targets))
    connection.execute(delete(costs).where(costs.c.table_id == table, costs.c.source == any_of(sources)))
    pairs = {"source": np.repeat(sources, len(targets)), "target": np.tile(targets, len(sources))}
    cost = null_unless_finite(matrix[np.ix_(rows, columns)].ravel())
    copy_in(connection, costs, {"table_id": table}, {**pairs, "cost": cost})


def write_reach_rows(connection: Connection, table: int, nodes: Ids, cost: Costs) -> None:
    copy_in(connection, costs, {"table_id": table}, {"target": nodes, "cost": cost})


def complete_cost_table(connection: Connection, table: int) -> None:
    """Show it, in place of any with its name. The caller has locked its graph."""
    identity = select(cost_tables.c.graph_id, cost_tables.c.kind, cost_tables.c.name).filter_by(id=table)
    namesakes = delete(cost_tables).filter_by(complete=True, **connection.execute(identity).one()._mapping)
    connection.execute(namesakes.where(cost_tables.c.id != table))
    connection.execute(update(cost_tables).filter_by(id=table).values(complete=True))
