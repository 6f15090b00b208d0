"""A small network with everything that can be stored beside its costs."""

import itertools

import numpy as np
import pyarrow as pa

from waybase.store.graphs import find_graph, read_graph
from waybase_algorithms.graphs.model import EdgeList, Turns
from waybase_algorithms.stored import Ragged


def streets():
    """Edge 1 then 2 is forbidden, and 1, 3, 4 costs 5 more. Edge 2 bends, and edge 4 is one-way.

    d (3, 8) ─4→ c (6, 4)
    3│           │
    b (3, 4) ─2──┘
    1│
    a (0, 0)
    """
    return EdgeList(
        node_ids=np.array([1, 2, 3, 4]),
        edge_ids=np.array([4, 2, 1, 3]),
        source=np.array([4, 2, 1, 2]),
        target=np.array([3, 3, 2, 4]),
        cost=np.array([40.0, 20, 10, 30]),
        reverse_cost=np.array([np.inf, 20, 10, 30]),
        directed=True,
        labels=["a", "b", "c", "d"],
        x=np.array([0.0, 3, 6, 3]),
        y=np.array([0.0, 4, 4, 8]),
        crs="EPSG:2263",
        metres_per_unit=0.5,
        cost_unit="s",
        turns=Turns(
            ids=np.array([2, 1]),
            edges=Ragged(np.array([0, 3, 5]), np.array([1, 3, 4, 1, 2])),
            via=np.array([2, 2]),
            cost=np.array([5, np.inf]),
        ),
        attributes=pa.table({"name": ["Quay", "Low", "High", None], "lanes": pa.array([1, None, 2, None], pa.int8())}),
        length=np.array([np.nan, 7, np.nan, np.nan]),
        shapes=Ragged(np.array([0, 0, 3, 3, 3]), np.array([[3.0, 4], [5, 6], [6, 4]])),
    )


def stored(db, name="g", details=True):
    with db._session.store.reading() as connection:
        return read_graph(connection, find_graph(connection, name), details)


def ragged(column):
    return [column.values[start:end].tolist() for start, end in itertools.pairwise(column.first)]
