"""Directed arcs in compressed sparse rows: the form that every kernel reads."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from waybase_algorithms.arrays import Costs, NamedArrays, UInt32s


class Arcs(NamedTuple):
    """The arcs out of `node` are `first_out[node]` up to `first_out[node + 1]`."""

    first_out: UInt32s
    head: UInt32s
    tail: UInt32s
    cost: Costs


def sorted_arcs(node_count: int, tail: NDArray[Any], head: NDArray[Any], cost: Costs) -> tuple[Arcs, UInt32s]:
    """Order arcs by tail, head and cost. Also return each one's position in the input."""
    pair = tail.astype(np.int64) * node_count + head
    order = np.argsort(pair, kind="stable")
    pair = pair[order]
    parallel = np.flatnonzero(pair[1:] == pair[:-1])
    parallel = np.union1d(parallel, parallel + 1)
    order[parallel] = order[parallel][np.lexsort((cost[order[parallel]], pair[parallel]))]
    first_out = np.zeros(node_count + 1, np.uint32)
    first_out[1:] = np.cumsum(np.bincount(tail, minlength=node_count))
    arcs = Arcs(first_out, head[order].astype(np.uint32), tail[order].astype(np.uint32), cost[order])
    return arcs, order.astype(np.uint32)


def reversed_arcs(arcs: Arcs) -> tuple[Arcs, UInt32s]:
    """Reverse every arc. Also return the original arc behind each new one."""
    return sorted_arcs(len(arcs.first_out) - 1, arcs.head, arcs.tail, arcs.cost)


def pack_arcs(prefix: str, arcs: Arcs) -> NamedArrays:
    return {f"{prefix}.{field}": array for field, array in arcs._asdict().items()}


def unpack_arcs(prefix: str, arrays: NamedArrays) -> Arcs:
    return Arcs(*(arrays[f"{prefix}.{field}"] for field in Arcs._fields))
