"""Number the contracted nodes from the top down, so that a search reads few cache lines.

Any order is valid in which every edge leads up. The top nodes, which all queries share, keep the order of their rounds.
Below them the order is depth-first: a node follows as soon as all its upper neighbours are numbered, which keeps each
neighbourhood together in memory.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Int32s, Int64s, NamedArrays, UInt32s, ranges
from waybase_algorithms.hierarchies.ch.building.remaining_graph import RemainingGraph
from waybase_algorithms.jit.compiler import kernel

TOP_SHARE = 1 / 32


class ContractedLayer(NamedTuple):
    """The nodes of one round, with the edges that they had when they were contracted. All those edges lead up."""

    node: UInt32s
    degree: Int64s
    head: UInt32s
    middle: Int32s


def layer_of(graph: RemainingGraph, nodes: Int64s) -> ContractedLayer:
    edges = ranges(graph.first_out[nodes], graph.first_out[nodes + 1])
    return ContractedLayer(
        graph.node[nodes], np.diff(graph.first_out)[nodes], graph.node[graph.head[edges]], graph.middle[edges]
    )


@kernel
def _order_depth_first(
    first_below: Int64s, below: Int64s, waiting: Int64s, stack: Int64s, size: int, order: Int64s
) -> None:
    """Fill `order`, starting with the `size` nodes on the stack. `waiting` counts unnumbered upper neighbours."""
    for position in range(len(order)):
        size -= 1
        node = order[position] = stack[size]
        for edge in range(first_below[node], first_below[node + 1]):
            waiting[below[edge]] -= 1
            if waiting[below[edge]] == 0:
                stack[size] = below[edge]
                size += 1


def _local_order(count: int, top_size: int, tail: Int64s, head: Int64s) -> Int64s:
    """Reorder all but the top of nodes that are numbered by round."""
    is_low = head >= top_size
    tail, head = tail[is_low], head[is_low]
    by_head = np.argsort(head, kind="stable")
    waiting, order = np.bincount(tail, minlength=count), np.arange(count)
    ready = top_size + np.flatnonzero(waiting[top_size:] == 0)
    first_below = np.append(0, np.cumsum(np.bincount(head, minlength=count)))
    _order_depth_first(first_below, tail[by_head], waiting, np.resize(ready[::-1], count), len(ready), order[top_size:])
    return order


def _inverse(order: Int64s | UInt32s) -> Int64s:
    inverse = np.empty(len(order), np.int64)
    inverse[order] = np.arange(len(order))
    return inverse


def ranked(layers: list[ContractedLayer], core: ContractedLayer) -> NamedArrays:
    """The stored arrays of a hierarchy, given its layers from the bottom up."""
    node, degree, head, middle = (np.concatenate(column) for column in zip(core, *layers[::-1], strict=True))
    count, tail = len(node), np.repeat(np.arange(len(node)), degree)
    order = _local_order(count, max(len(core.node), int(count * TOP_SHARE)), tail, _inverse(node)[head])
    rank = _inverse(node[order])
    edges = np.argsort(rank[node[tail]] * count + rank[head])
    return {
        "node": node[order],
        "first_up": np.append(0, np.cumsum(degree[order])).astype(np.uint32),
        "head": rank[head[edges]].astype(np.uint32),
        "middle": np.where(middle < 0, middle, rank[middle.clip(0)])[edges].astype(np.int32),
        "core_size": np.array(len(core.node)),
    }
