"""All distances among the top 2√n nodes. Every long query would search these nodes, so it looks them up instead."""

import math
from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, NamedArrays, UInt32s
from waybase_algorithms.hierarchies.ch.upward_graph import DOWN, UP, UpwardGraph, upward_graph
from waybase_algorithms.jit.compiler import kernel

ENTRIES_PER_NODE = 4
MAX_NODES = 4096


class TopDistanceTable(NamedTuple):
    cost: Costs  # [from, to]
    ch_arc: UInt32s  # [from, to]: the path's CH arc at the lower of the two nodes


@kernel
def _fill(edges: UpwardGraph, top: TopDistanceTable) -> None:
    """A shortest path between a node and a higher one has an edge of the lower node at that end."""
    for node in range(len(top.cost)):
        top.cost[node, node] = 0.0
        for edge in range(edges.first_up[node], edges.first_up[node + 1]):
            above = edges.head[edge]
            for other in range(node):
                out, back = (
                    edges.cost[edge] + top.cost[above, other],
                    top.cost[other, above] + edges.opposite_cost[edge],
                )
                if out < top.cost[node, other]:
                    top.cost[node, other], top.ch_arc[node, other] = out, 2 * np.int64(edge) + UP
                if back < top.cost[other, node]:
                    top.cost[other, node], top.ch_arc[other, node] = back, 2 * np.int64(edge) + DOWN


def pack_top_table(index: NamedArrays) -> NamedArrays:
    """Compute the table. It is empty for a hierarchy with a core."""
    count = len(index["node"])
    size = 0 if index["core_size"] else min(math.isqrt(ENTRIES_PER_NODE * count), count, MAX_NODES)
    top = TopDistanceTable(np.full((size, size), np.inf), np.zeros((size, size), np.uint32))
    _fill(upward_graph(index, UP), top)
    return {"top_cost": top.cost, "top_arc": top.ch_arc}


def unpack_top_table(index: NamedArrays) -> TopDistanceTable:
    return TopDistanceTable(index["top_cost"], index["top_arc"])
