"""The edges of a hierarchy, and the steps of a search that climbs them."""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, NamedArrays, UInt32s
from waybase_algorithms.hierarchies.ch.sparse_workspace import Frontier, new_frontier, note, offer
from waybase_algorithms.jit.compiler import step
from waybase_algorithms.jit.intrinsics import prefetch

UP, DOWN = 0, 1  # a link is one way along an edge, and its number is 2 × the edge + the way


class Upward(NamedTuple):
    """The edges that a search climbs, from the source or towards the goal."""

    first_up: UInt32s
    head: UInt32s  # ascending for each node
    cost: Costs  # in the search's direction; inf where the edge only runs the other way
    opposite_cost: Costs


class Climb(NamedTuple):
    """One direction of a query."""

    edges: Upward
    frontier: Frontier
    found: UInt32s  # room for the nodes that the search keeps


def upward(index: NamedArrays, way: int) -> Upward:
    """The forward search's edges for UP, and the backward search's for DOWN."""
    costs = index["cost"][0], index["cost"][-1]
    return Upward(index["first_up"], index["head"], costs[way], costs[1 - way])


def new_climb(index: NamedArrays, way: int) -> Climb:
    count = len(index["rank"])
    return Climb(upward(index, way), new_frontier(count), np.empty(count, np.uint32))


@step
def is_stalled(climb: Climb, node: int) -> bool:
    """Whether a path down from a higher node is cheaper, so that no shortest path climbs on from here."""
    edges, nodes, from_above = climb.edges, climb.frontier.nodes, np.inf
    for edge in range(edges.first_up[node], edges.first_up[node + 1]):
        from_above = min(from_above, nodes[edges.head[edge]].cost + edges.opposite_cost[edge])
    return from_above < nodes[node].cost


@step
def arrive(climb: Climb, node: int, cost: float, edge: int, top_size: int) -> None:
    """Record a cheaper path. The `top_size` highest nodes wait outside the queue."""
    if node >= top_size:
        offer(climb.frontier, node, cost, edge)
        prefetch(climb.edges.head, climb.edges.first_up[node])
        prefetch(climb.edges.cost, climb.edges.first_up[node])
    else:
        note(climb.frontier, node, cost, edge)


@step
def climb_from(climb: Climb, node: int, bound: float, top_size: int) -> None:
    edges, nodes = climb.edges, climb.frontier.nodes
    so_far = nodes[node].cost
    for edge in range(edges.first_up[node], edges.first_up[node + 1]):
        head, cost = edges.head[edge], so_far + edges.cost[edge]
        if cost < min(nodes[head].cost, bound):
            arrive(climb, head, cost, edge, top_size)
