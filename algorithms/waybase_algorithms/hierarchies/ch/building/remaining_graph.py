"""The graph that is left to contract. Each round writes it afresh, so it stays compact and threads only read it."""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Flags, Int32s, Int64s, UInt32s
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import inline, kernel

OUT, IN = 0, -1  # an edge's two directions; on a symmetric graph they are the same column
ARC, ABSENT = -1, -2  # the `middle` of an original arc, and of a direction that does not exist


class RemainingGraph(NamedTuple):
    """Two neighbours share one edge, which is listed at both."""

    first_out: Int64s
    head: UInt32s
    cost: Costs  # [edge, direction]
    middle: Int32s  # [edge, direction]: the graph's node that a shortcut passes over
    hops: Costs  # the arcs that an edge stands for
    node: UInt32s  # the graph's number for each node
    depth: Int32s  # the longest chain of contracted nodes below each


class IndependentSet(NamedTuple):
    """Nodes that are contracted in one round. No two of them are neighbours."""

    position: Int32s  # each node's position in `chosen`, or -1 if it stays
    chosen: Int64s
    first_pair: Int64s  # where each chosen node's square of `needed` begins
    needed: Flags  # [from, to] over its neighbours: whether a shortcut must join them


def whole_graph(search_graph: SearchGraph) -> RemainingGraph:
    """The graph without its loops, and with only the cheapest of parallel arcs."""
    count, directions = (
        search_graph.node_count,
        [search_graph.forward] if search_graph.symmetric else [search_graph.forward, search_graph.backward],
    )
    keys = [arcs.tail.astype(np.int64) * count + arcs.head for arcs in directions]
    pairs = np.sort(np.concatenate(keys), kind="stable")
    pairs = pairs[(np.diff(pairs, prepend=-1) > 0) & (pairs // count != pairs % count)]
    cost = np.full((len(pairs), len(directions)), np.inf)
    for direction, (arcs, key) in enumerate(zip(directions, keys, strict=True)):
        cheapest = (np.diff(key, prepend=-1) > 0) & (arcs.tail != arcs.head)
        cost[np.searchsorted(pairs, key[cheapest]), direction] = arcs.cost[cheapest]
    return RemainingGraph(
        first_out=np.searchsorted(pairs, np.arange(count + 1) * count),
        head=(pairs % count).astype(np.uint32),
        cost=cost,
        middle=np.where(cost < np.inf, ARC, ABSENT).astype(np.int32),
        hops=np.ones(len(pairs)),
        node=np.arange(count, dtype=np.uint32),
        depth=np.zeros(count, np.int32),
    )


def new_independent_set(graph: RemainingGraph, chosen: Int64s) -> IndependentSet:
    position = np.full(len(graph.node), -1, np.int32)
    position[chosen] = np.arange(len(chosen))
    first_pair = np.append(0, np.cumsum(np.diff(graph.first_out)[chosen] ** 2))
    return IndependentSet(position, chosen, first_pair, np.empty(first_pair[-1], bool))


class Rewrite(NamedTuple):
    old: RemainingGraph
    new: RemainingGraph
    number: UInt32s  # each old node's number in the new graph
    edge_to: Int64s  # the last new edge that led to each new node
    touched: Flags  # the new nodes that lost a neighbour


@inline
def _offer_direction(new: RemainingGraph, edge: int, direction: int, cost: float, middle: int, hops: float) -> None:
    if cost < new.cost[edge, direction]:
        new.cost[edge, direction], new.middle[edge, direction], new.hops[edge] = cost, middle, hops


@inline
def _add_shortcuts(rewrite: Rewrite, independent: IndependentSet, node: int, edge_in: int, size: int) -> int:
    """Give `node` the shortcuts over the head of `edge_in`, and return the new graph's number of edges."""
    old, new = rewrite.old, rewrite.new
    middle, own_edges = old.head[edge_in], new.first_out[rewrite.number[node]]
    first, degree = old.first_out[middle], old.first_out[middle + 1] - old.first_out[middle]
    square, own = independent.first_pair[independent.position[middle]], 0
    while old.head[first + own] != node:
        own += 1
    for other in range(degree):
        outward, inward = (
            independent.needed[square + own * degree + other],
            independent.needed[square + other * degree + own],
        )
        if not (outward or inward):
            continue
        edge_out = first + other
        head, hops = rewrite.number[old.head[edge_out]], old.hops[edge_in] + old.hops[edge_out]
        if rewrite.edge_to[head] < own_edges:
            rewrite.edge_to[head], new.head[size] = size, head
            new.cost[size, OUT] = new.cost[size, IN] = np.inf
            new.middle[size, OUT] = new.middle[size, IN] = ABSENT
            size += 1
        edge = rewrite.edge_to[head]
        if outward:
            _offer_direction(new, edge, OUT, old.cost[edge_in, OUT] + old.cost[edge_out, OUT], old.node[middle], hops)
        if inward:
            _offer_direction(new, edge, IN, old.cost[edge_in, IN] + old.cost[edge_out, IN], old.node[middle], hops)
    return size


@kernel
def _rewrite(rewrite: Rewrite, independent: IndependentSet) -> int:
    old, new, size = rewrite.old, rewrite.new, 0
    for node in range(len(old.node)):
        if independent.position[node] >= 0:
            continue
        number, edges = rewrite.number[node], range(old.first_out[node], old.first_out[node + 1])
        for edge in edges:
            if independent.position[old.head[edge]] < 0:
                head = rewrite.number[old.head[edge]]
                rewrite.edge_to[head], new.head[size], new.hops[size] = size, head, old.hops[edge]
                for direction in range(old.cost.shape[1]):
                    new.cost[size, direction], new.middle[size, direction] = (
                        old.cost[edge, direction],
                        old.middle[edge, direction],
                    )
                size += 1
        for edge in edges:
            if independent.position[old.head[edge]] >= 0:
                size = _add_shortcuts(rewrite, independent, node, edge, size)
                new.depth[number] = max(new.depth[number], old.depth[old.head[edge]] + 1)
                rewrite.touched[number] = True
        new.first_out[number + 1] = size
    return size


def contract_set(old: RemainingGraph, independent: IndependentSet) -> tuple[RemainingGraph, Flags]:
    """Contract an independent set. Return the graph that remains, and which of its nodes lost a neighbour."""
    stays = independent.position < 0
    count, room = int(stays.sum()), len(old.head) + 2 * int(np.count_nonzero(independent.needed))
    new = RemainingGraph(
        first_out=np.zeros(count + 1, np.int64),
        head=np.empty(room, np.uint32),
        cost=np.empty((room, old.cost.shape[1])),
        middle=np.empty((room, old.cost.shape[1]), np.int32),
        hops=np.empty(room),
        node=old.node[stays],
        depth=old.depth[stays],
    )
    rewrite = Rewrite(old, new, np.cumsum(stays, dtype=np.uint32) - 1, np.full(count, -1), np.zeros(count, bool))
    size = _rewrite(rewrite, independent)
    trimmed = new._replace(head=new.head[:size], cost=new.cost[:size], middle=new.middle[:size], hops=new.hops[:size])
    return trimmed, rewrite.touched
