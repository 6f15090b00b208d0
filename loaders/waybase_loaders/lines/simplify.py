"""Merging the chains of edges between junctions, so that every cost between the nodes that remain stays the same.

An edge `e` has two *sides*: `2 * e` at its source and `2 * e + 1` at its target. At a node that is a mere bend, each
side is paired with the side by which a route goes on. A chain is what those pairs link.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Flags, Int64s
from waybase_algorithms.graphs.model import MAX_COST, EdgeList
from waybase_algorithms.stored import take_rows
from waybase_loaders.coordinates.polylines import concatenate, edge_lines, oriented, shapes_of
from waybase_loaders.lines.joining.near_misses import components
from waybase_loaders.lines.measures import additive_columns, edge_lengths

_UNPAIRED = -1


class _Chains(NamedTuple):
    sides: Int64s  # the side by which each edge is entered, chain after chain and in the order of travel
    chain: Int64s  # for each of those
    leader: Int64s  # each chain's earliest edge, which gives it its id, its direction and its attributes

    def sum(self, values: Costs) -> Costs:
        return np.asarray(np.bincount(self.chain, values), np.float64)


def simplify(graph: EdgeList) -> EdgeList:
    node = np.searchsorted(graph.node_ids, np.column_stack([graph.source, graph.target]).ravel())
    mate = _pair_sides(graph, node)
    if (mate == _UNPAIRED).all():
        return graph
    mate = _keep_nodes(mate, node, _one_node_of_each_ring(mate, node))
    chains = _follow(mate)
    # A loop would hide which way a route goes round it, so a chain that returns to its start keeps its middle.
    first, last = _bounds(chains)
    closed = (node[chains.sides[first]] == node[chains.sides[last] ^ 1]) & (last > first)
    if closed.any():
        mate = _keep_nodes(mate, node, node[chains.sides[(first + last + 1)[closed] // 2]])
        chains = _follow(mate)
    kept = np.ones(len(graph.node_ids), bool)
    kept[node[mate != _UNPAIRED]] = False
    return _merge(graph, node, chains, kept)


def _pair_sides(graph: EdgeList, node: Int64s) -> Int64s:
    costs = np.column_stack([graph.cost, graph.reverse_cost]).ravel()
    leaves = np.isfinite(costs)  # whether a route may leave the node by this side
    arrives = leaves[np.arange(len(node)) ^ 1]
    degree = np.bincount(node, minlength=len(graph.node_ids))
    first = np.cumsum(degree) - degree
    by_node = np.argsort(node, kind="stable")
    free = ~_pinned(graph, node)
    free[node[leaves & (costs > MAX_COST / max(len(node), 1))]] = False  # or a sum could pass the limit

    def can_pair(one: Int64s, other: Int64s) -> Flags:
        same_ways = (arrives[one] == leaves[other]) & (leaves[one] == arrives[other]) & (one != other ^ 1)
        return same_ways & _same_attributes(graph.attributes, one // 2, other // 2)

    mate = np.full(len(node), _UNPAIRED)
    one, other = by_node[first[free & (degree == 2)] + np.arange(2)[:, None]]
    fits = can_pair(one, other)
    mate[one[fits]], mate[other[fits]] = other[fits], one[fits]

    # Many sources list a two-way street as two one-way edges, so that a bend has four. Turning back from one to the
    # other never pays, except to get round a turn.
    if graph.turns is None or not len(graph.turns.ids):
        sides = by_node[first[free & (degree == 4)][:, None] + np.arange(4)]
        order = np.lexsort((node[sides ^ 1], leaves[sides]), axis=1)
        from_a, from_b, to_a, to_b = np.take_along_axis(sides, order, axis=1).T
        a, b = node[from_a ^ 1], node[from_b ^ 1]
        fits = (a == node[to_a ^ 1]) & (b == node[to_b ^ 1]) & (a != b) & (a != node[from_a]) & (b != node[from_a])
        fits &= (leaves[sides] != arrives[sides]).all(axis=1) & can_pair(from_a, to_b) & can_pair(from_b, to_a)
        for one, other in ((from_a[fits], to_b[fits]), (from_b[fits], to_a[fits])):
            mate[one], mate[other] = other, one
    return mate


def _pinned(graph: EdgeList, node: Int64s) -> Flags:
    """The nodes that have a label or lie on a turn. So a turn's edges are never merged, and keep their ids."""
    pinned = np.zeros(len(graph.node_ids), bool)
    if graph.labels is not None:
        pinned[:] = [label is not None for label in graph.labels]
    if graph.turns is not None:
        pinned[node.reshape(-1, 2)[np.isin(graph.edge_ids, graph.turns.edges.values)]] = True
    return pinned


def _same_attributes(attributes: Any, one: Int64s, other: Int64s) -> Flags:
    same = np.ones(len(one), bool)
    if attributes is None:
        return same
    import pyarrow as pa

    for column in attributes.drop_columns(additive_columns(attributes)).columns:
        if pa.types.is_nested(column.type) or pa.types.is_dictionary(column.type):
            column = pa.chunked_array([list(map(repr, column.to_pylist()))], pa.string())
        if not pa.types.is_null(column.type):
            codes = column.combine_chunks().dictionary_encode(null_encoding="encode").indices.to_numpy()
            same &= codes[one] == codes[other]
    return same


def _keep_nodes(mate: Int64s, node: Int64s, kept: Int64s) -> Int64s:
    return np.where(np.isin(node, kept), _UNPAIRED, mate)


def _one_node_of_each_ring(mate: Int64s, node: Int64s) -> Int64s:
    paired = np.flatnonzero(mate != _UNPAIRED)
    chain = np.repeat(components(len(node) // 2, paired // 2, mate[paired] // 2), 2)
    sides = np.flatnonzero(~np.isin(chain, chain[mate == _UNPAIRED]))
    sides = sides[np.argsort(node[sides], kind="stable")]
    return node[sides[np.unique(chain[sides], return_index=True)[1]]]


def _follow(mate: Int64s) -> _Chains:
    """Rank the edges of every chain at once, by doubling the stride back to its start."""
    sides = np.arange(len(mate))
    start, rank = np.where(mate == _UNPAIRED, sides, mate ^ 1), (mate != _UNPAIRED).astype(np.int64)
    while len(moving := np.flatnonzero(start != start[start])):
        rank[moving] += rank[start[moving]]
        start[moving] = start[start[moving]]
    # Each chain has been ranked from both of its ends. Keep the ranking in which its earliest edge runs forward.
    earliest = sides.copy()
    np.minimum.at(earliest, start, sides)
    sides = sides[earliest[start] % 2 == 0]
    sides = sides[np.lexsort((rank[sides], earliest[start[sides]]))]
    leader, chain = np.unique(earliest[start[sides]] // 2, return_inverse=True)
    return _Chains(sides, chain, leader)


def _bounds(chains: _Chains) -> tuple[Int64s, Int64s]:
    """The positions of each chain's first and last side."""
    counts = np.bincount(chains.chain)
    return np.cumsum(counts) - counts, np.cumsum(counts) - 1


def _merge(graph: EdgeList, node: Int64s, chains: _Chains, kept: Flags) -> EdgeList:
    sides, chain, leader = chains
    first, last = _bounds(chains)
    costs, lengths = np.column_stack([graph.cost, graph.reverse_cost]).ravel(), edge_lengths(graph)
    merged = replace(
        graph,
        node_ids=graph.node_ids[kept],
        labels=graph.labels and np.array(graph.labels, object)[kept].tolist(),
        x=None if graph.x is None else graph.x[kept],
        y=None if graph.y is None else graph.y[kept],
        edge_ids=graph.edge_ids[leader],
        source=graph.node_ids[node[sides[first]]],
        target=graph.node_ids[node[sides[last] ^ 1]],
        cost=chains.sum(costs[sides]),
        reverse_cost=chains.sum(costs[sides ^ 1]),
        length=None if np.isnan(lengths).all() else chains.sum(lengths[sides // 2]),
        attributes=None if graph.attributes is None else _merge_attributes(graph.attributes, chains),
    )
    lines = concatenate(oriented(take_rows(edge_lines(graph), sides // 2), sides % 2 == 1), chain, len(leader))
    return replace(merged, shapes=shapes_of(merged, lines))


def _merge_attributes(attributes: Any, chains: _Chains) -> Any:
    import pyarrow as pa

    merged = attributes.take(chains.leader)
    for name in additive_columns(attributes):
        sums = chains.sum(np.asarray(attributes[name], np.float64)[chains.sides // 2])
        merged = merged.set_column(merged.column_names.index(name), name, pa.array(sums, from_pandas=True))
    return merged
