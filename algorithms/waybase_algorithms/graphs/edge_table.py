"""The user's edges beside the arcs that stand for them. Edges are numbered from 0 in the order of their ids."""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Ids, Int32s, Int64s, NamedArrays, UInt32s

CLOSED = -1  # in place of the arc of a direction that cannot be travelled


class EdgeTable(NamedTuple):
    """Direction 0 runs from an edge's source to its target, and direction 1 runs back."""

    ids: Ids
    ends: UInt32s  # [edge, (source, target)], as node numbers
    arcs: Int32s  # [edge, direction]
    of_arc: UInt32s  # 2 × the arc's edge + its direction


NO_EDGES = EdgeTable(np.zeros(0, np.int64), np.zeros((0, 2), np.uint32), np.zeros((0, 2), np.int32), np.zeros(0, "u4"))


def edge_table(ids: Ids, source: Int64s, target: Int64s, of_arc: Int64s) -> EdgeTable:
    arcs = np.full((len(ids), 2), CLOSED, np.int32)
    arcs.ravel()[of_arc] = np.arange(len(of_arc))
    return EdgeTable(ids, np.column_stack([source, target]).astype(np.uint32), arcs, of_arc.astype(np.uint32))


def opposite_arcs(edges: EdgeTable, arcs: UInt32s | Int64s) -> Int32s:
    """The arc that runs the other way along the same edge, or `CLOSED`."""
    return edges.arcs.ravel()[edges.of_arc[arcs] ^ 1]


def pack_edges(edges: EdgeTable) -> NamedArrays:
    return {f"edges.{field}": array for field, array in edges._asdict().items()}


def unpack_edges(arrays: NamedArrays) -> EdgeTable:
    return EdgeTable(*(arrays[f"edges.{field}"] for field in EdgeTable._fields)) if "edges.ids" in arrays else NO_EDGES
