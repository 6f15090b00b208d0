"""The graph that is left to contract. Each round writes it afresh, so it stays compact and threads only read it."""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Flags, Ids, Int32s, UInt32s
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import kernel, step

OUT, IN = 0, -1  # an edge's two ways, to its head and from it; on a symmetric graph they are the same column
ARC, ABSENT = -1, -2  # the middle of a way that is no shortcut


class Remainder(NamedTuple):
    """Two neighbours share one edge, which is listed at both."""

    first_out: Ids
    head: UInt32s
    cost: Costs  # [edge, way]
    middle: Int32s  # [edge, way]: the network's node that a shortcut passes over
    hops: Costs  # the arcs that an edge stands for
    node: UInt32s  # the network's number for each node
    depth: Int32s  # the longest chain of contracted nodes below each


class Round(NamedTuple):
    """Nodes that leave together, no two of them neighbours."""

    turn: Int32s  # each node's place in `chosen`, or -1 if it stays
    chosen: Ids
    first_pair: Ids  # where each chosen node's square of `needed` begins
    needed: Flags  # [from, to] over its neighbours: whether a shortcut must join them


def whole_graph(search_graph: SearchGraph) -> Remainder:
    """The network without its loops, and with the cheapest of parallel arcs."""
    count, ways = (
        search_graph.node_count,
        [search_graph.forward] if search_graph.symmetric else [search_graph.forward, search_graph.backward],
    )
    keys = [arcs.tail.astype(np.int64) * count + arcs.head for arcs in ways]
    pairs = np.sort(np.concatenate(keys), kind="stable")
    pairs = pairs[(np.diff(pairs, prepend=-1) > 0) & (pairs // count != pairs % count)]
    cost = np.full((len(pairs), len(ways)), np.inf)
    for way, (arcs, key) in enumerate(zip(ways, keys, strict=True)):
        cheapest = (np.diff(key, prepend=-1) > 0) & (arcs.tail != arcs.head)
        cost[np.searchsorted(pairs, key[cheapest]), way] = arcs.cost[cheapest]
    return Remainder(
        first_out=np.searchsorted(pairs, np.arange(count + 1) * count),
        head=(pairs % count).astype(np.uint32),
        cost=cost,
        middle=np.where(cost < np.inf, ARC, ABSENT).astype(np.int32),
        hops=np.ones(len(pairs)),
        node=np.arange(count, dtype=np.uint32),
        depth=np.zeros(count, np.int32),
    )


def new_round(graph: Remainder, chosen: Ids) -> Round:
    turn = np.full(len(graph.node), -1, np.int32)
    turn[chosen] = np.arange(len(chosen))
    first_pair = np.append(0, np.cumsum(np.diff(graph.first_out)[chosen] ** 2))
    return Round(turn, chosen, first_pair, np.empty(first_pair[-1], bool))


def ranges(start: Ids, stop: Ids) -> Ids:
    """The numbers from each start up to its stop, one range after another."""
    length = stop - start
    return np.arange(length.sum()) + np.repeat(stop - np.cumsum(length), length)


class Rewrite(NamedTuple):
    old: Remainder
    new: Remainder
    number: UInt32s  # each old node's in the new graph
    edge_to: Ids  # the last new edge that led to each new node
    touched: Flags  # the new nodes that lost a neighbour


@step
def _offer_way(new: Remainder, edge: int, way: int, cost: float, middle: int, hops: float) -> None:
    if cost < new.cost[edge, way]:
        new.cost[edge, way], new.middle[edge, way], new.hops[edge] = cost, middle, hops


@step
def _add_shortcuts(rewrite: Rewrite, leaving: Round, node: int, edge_in: int, size: int) -> int:
    """Give `node` the shortcuts over the head of `edge_in`, and return the new graph's number of edges."""
    old, new = rewrite.old, rewrite.new
    middle, own_edges = old.head[edge_in], new.first_out[rewrite.number[node]]
    first, degree = old.first_out[middle], old.first_out[middle + 1] - old.first_out[middle]
    square, own = leaving.first_pair[leaving.turn[middle]], 0
    while old.head[first + own] != node:
        own += 1
    for other in range(degree):
        outward, inward = leaving.needed[square + own * degree + other], leaving.needed[square + other * degree + own]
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
            _offer_way(new, edge, OUT, old.cost[edge_in, OUT] + old.cost[edge_out, OUT], old.node[middle], hops)
        if inward:
            _offer_way(new, edge, IN, old.cost[edge_in, IN] + old.cost[edge_out, IN], old.node[middle], hops)
    return size


@kernel
def _rewrite(rewrite: Rewrite, leaving: Round) -> int:
    old, new, size = rewrite.old, rewrite.new, 0
    for node in range(len(old.node)):
        if leaving.turn[node] >= 0:
            continue
        number, edges = rewrite.number[node], range(old.first_out[node], old.first_out[node + 1])
        for edge in edges:
            if leaving.turn[old.head[edge]] < 0:
                head = rewrite.number[old.head[edge]]
                rewrite.edge_to[head], new.head[size], new.hops[size] = size, head, old.hops[edge]
                for way in range(old.cost.shape[1]):
                    new.cost[size, way], new.middle[size, way] = old.cost[edge, way], old.middle[edge, way]
                size += 1
        for edge in edges:
            if leaving.turn[old.head[edge]] >= 0:
                size = _add_shortcuts(rewrite, leaving, node, edge, size)
                new.depth[number] = max(new.depth[number], old.depth[old.head[edge]] + 1)
                rewrite.touched[number] = True
        new.first_out[number + 1] = size
    return size


def without(old: Remainder, leaving: Round) -> tuple[Remainder, Flags]:
    """The graph after a round, and which of its nodes lost a neighbour."""
    stays = leaving.turn < 0
    count, room = int(stays.sum()), len(old.head) + 2 * int(np.count_nonzero(leaving.needed))
    new = Remainder(
        first_out=np.zeros(count + 1, np.int64),
        head=np.empty(room, np.uint32),
        cost=np.empty((room, old.cost.shape[1])),
        middle=np.empty((room, old.cost.shape[1]), np.int32),
        hops=np.empty(room),
        node=old.node[stays],
        depth=old.depth[stays],
    )
    rewrite = Rewrite(old, new, np.cumsum(stays, dtype=np.uint32) - 1, np.full(count, -1), np.zeros(count, bool))
    size = _rewrite(rewrite, leaving)
    trimmed = new._replace(head=new.head[:size], cost=new.cost[:size], middle=new.middle[:size], hops=new.hops[:size])
    return trimmed, rewrite.touched
