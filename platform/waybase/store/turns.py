"""Writing and reading turns. A trigger refuses one whose edges do not meet."""

import numpy as np
from sqlalchemy import Connection

from waybase.store.bulk import copy_in, fetch_columns, null_unless_finite
from waybase.store.tables.graphs import GraphRow, turns
from waybase_algorithms.graphs.model import Turns
from waybase_algorithms.stored import take_rows


def write_turns(connection: Connection, graph_id: int, new: Turns) -> None:
    columns = {"id": new.ids, "edges": new.edges, "via": new.via, "cost": null_unless_finite(new.cost)}
    copy_in(connection, turns, {"graph_id": graph_id}, columns)


def read_turns(connection: Connection, graph: GraphRow) -> Turns | None:
    """In ascending order of id, or None if the graph has none."""
    found = fetch_columns(connection, turns, {"graph_id": graph.id}, ["id", "edges", "via", "cost"], 0)
    if not len(found["id"]):
        return None
    by_id = np.argsort(found["id"], kind="stable")
    cost = np.where(np.isnan(found["cost"]), np.inf, found["cost"])
    return Turns(found["id"][by_id], take_rows(found["edges"], by_id), found["via"][by_id], cost[by_id])
