"""The upward graph of a hierarchy, and the steps of a search in it."""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, NamedArrays, UInt32s
from waybase_algorithms.hierarchies.ch.sparse_workspace import SparseWorkspace, new_sparse_workspace, note, offer
from waybase_algorithms.jit.compiler import inline
from waybase_algorithms.jit.intrinsics import prefetch

UP, DOWN = 0, 1  # a CH arc is one direction of an edge, and its number is 2 × the edge + the direction


class UpwardGraph(NamedTuple):
    """The upward edges, with the costs of the forward or of the backward search."""

    first_up: UInt32s
    head: UInt32s  # ascending for each node
    cost: Costs  # in the search's direction; inf where the edge only runs the other way
    opposite_cost: Costs


class UpwardSearch(NamedTuple):
    """One direction of a query."""

    edges: UpwardGraph
    space: SparseWorkspace
    found: UInt32s  # room for the nodes that the search keeps


def upward_graph(index: NamedArrays, direction: int) -> UpwardGraph:
    """The forward search's edges for UP, and the backward search's for DOWN."""
    costs = index["cost"][0], index["cost"][-1]
    return UpwardGraph(index["first_up"], index["head"], costs[direction], costs[1 - direction])


def new_upward_search(index: NamedArrays, direction: int) -> UpwardSearch:
    count = len(index["rank"])
    return UpwardSearch(upward_graph(index, direction), new_sparse_workspace(count), np.empty(count, np.uint32))


@inline
def is_stalled(upward: UpwardSearch, node: int) -> bool:
    """Stall-on-demand: whether a path down from a higher node is cheaper, so that `node` need not be expanded."""
    edges, nodes, from_above = upward.edges, upward.space.nodes, np.inf
    for edge in range(edges.first_up[node], edges.first_up[node + 1]):
        from_above = min(from_above, nodes[edges.head[edge]].cost + edges.opposite_cost[edge])
    return from_above < nodes[node].cost


@inline
def arrive(upward: UpwardSearch, node: int, cost: float, edge: int, top_size: int) -> None:
    """Record a cheaper path. The `top_size` highest nodes are recorded but not queued."""
    if node >= top_size:
        offer(upward.space, node, cost, edge)
        prefetch(upward.edges.head, upward.edges.first_up[node])
        prefetch(upward.edges.cost, upward.edges.first_up[node])
    else:
        note(upward.space, node, cost, edge)


@inline
def relax_upward(upward: UpwardSearch, node: int, bound: float, top_size: int) -> None:
    edges, nodes = upward.edges, upward.space.nodes
    so_far = nodes[node].cost
    for edge in range(edges.first_up[node], edges.first_up[node + 1]):
        head, cost = edges.head[edge], so_far + edges.cost[edge]
        if cost < min(nodes[head].cost, bound):
            arrive(upward, head, cost, edge, top_size)
