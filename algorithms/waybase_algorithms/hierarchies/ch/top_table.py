"""The distances among the top few nodes of a hierarchy. Every long query would search them, so it looks them up."""

import math
from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, NamedArrays, UInt32s
from waybase_algorithms.hierarchies.ch.upward import DOWN, UP, Upward, upward
from waybase_algorithms.jit.compiler import kernel

ENTRIES_PER_NODE = 4
MAX_NODES = 4096


class Summit(NamedTuple):
    cost: Costs  # [from, to]
    link: UInt32s  # [from, to]: the path's link at the lower of the two


@kernel
def _fill(edges: Upward, summit: Summit) -> None:
    """A shortest path between a node and a higher one has an edge of the lower node at that end."""
    for node in range(len(summit.cost)):
        summit.cost[node, node] = 0.0
        for edge in range(edges.first_up[node], edges.first_up[node + 1]):
            above = edges.head[edge]
            for other in range(node):
                out, back = (
                    edges.cost[edge] + summit.cost[above, other],
                    summit.cost[other, above] + edges.opposite_cost[edge],
                )
                if out < summit.cost[node, other]:
                    summit.cost[node, other], summit.link[node, other] = out, 2 * np.int64(edge) + UP
                if back < summit.cost[other, node]:
                    summit.cost[other, node], summit.link[other, node] = back, 2 * np.int64(edge) + DOWN


def pack_summit(index: NamedArrays) -> NamedArrays:
    """A hierarchy with a core has no summit."""
    count = len(index["node"])
    size = 0 if index["core_size"] else min(math.isqrt(ENTRIES_PER_NODE * count), count, MAX_NODES)
    summit = Summit(np.full((size, size), np.inf), np.zeros((size, size), np.uint32))
    _fill(upward(index, UP), summit)
    return {"summit_cost": summit.cost, "summit_link": summit.link}


def unpack_summit(index: NamedArrays) -> Summit:
    return Summit(index["summit_cost"], index["summit_link"])
