"""The search loop. Dijkstra's algorithm, A* and weighted A* differ only in the heuristic and its weight.

After Hart, Nilsson and Raphael, *A Formal Basis for the Heuristic Determination of Minimum Cost Paths*.
"""

from typing import Any, NamedTuple

import numpy as np

from waybase_algorithms.graphs.arcs import Arcs
from waybase_algorithms.jit.compiler import implements, inline, interface, kernel
from waybase_algorithms.jit.intrinsics import prefetch
from waybase_algorithms.search.policies import estimate, is_arc_pruned, is_pruned
from waybase_algorithms.search.state import buckets, heap
from waybase_algorithms.search.state.workspace import CLOSED, NO_ARC, Workspace, is_reached

LAST_STAMP = 2**32 - 1


@interface
def expand(space: Any, heuristic: Any, work: Workspace, node: int, goal: int) -> None:
    """Call `relax` for each successor of `node` in the search space."""
    raise NotImplementedError


class Space(NamedTuple):
    """The usual search space: a graph's arcs, less the nodes that a pruner leaves out."""

    arcs: Arcs
    pruner: Any


@inline
def begin(work: Workspace) -> None:
    """Start a new search. Raising the stamp makes every node unreached."""
    state = work.state[0]
    if state.stamp == LAST_STAMP:
        for node in range(len(work.nodes)):
            work.nodes[node].stamp = 0
        state.stamp = 0
    state.stamp += 1
    state.size = 0
    if work.buckets_per_cost:
        buckets.clear(work)
    else:
        heap.clear(work)


@inline
def relax(work: Workspace, heuristic: Any, node: int, g: float, parent: int, goal: int) -> None:
    """Record and queue a path of cost `g` to `node`, if it is cheaper than the best so far."""
    record = work.nodes[node]
    if not is_reached(work, node):
        record.stamp, record.slot = work.state[0].stamp, CLOSED
        record.h = work.weight * estimate(heuristic, node, goal)
    elif g >= record.g or (record.slot == CLOSED and not work.reopens):
        return
    if record.h < np.inf:
        if work.buckets_per_cost:
            if record.slot != CLOSED:
                buckets.remove(work, node, record.g + record.h)
            buckets.push(work, node, g + record.h)
        elif record.slot == CLOSED:
            heap.push(work, node, g + record.h, record.h)
        else:
            heap.decrease(work, node, g + record.h, record.h)
    record.g, record.parent = g, parent


@inline
def settle_next(work: Workspace) -> int:
    """Remove the node with the least `f` from the queue, close it and return it."""
    node = np.uint32(buckets.pop(work) if work.buckets_per_cost else heap.pop(work))
    work.nodes[node].slot = CLOSED
    work.state[0].expanded += 1
    return node  # type: ignore[return-value]


@implements(expand, Space)
def _follow_arcs(space: Space, heuristic: Any, work: Workspace, node: int, goal: int) -> None:
    arcs, g = space.arcs, work.nodes[node].g
    for arc in range(arcs.first_out[node], arcs.first_out[node + 1]):
        head = arcs.head[arc]
        if not (is_pruned(space.pruner, head, goal) or is_arc_pruned(space.pruner, arc, node, goal)):
            prefetch(arcs.head, arcs.first_out[head])  # on a large graph, waiting for memory is most of the time
            prefetch(arcs.cost, arcs.first_out[head])
            relax(work, heuristic, head, g + arcs.cost[arc], arc, goal)


@kernel
def resume(space: Any, heuristic: Any, work: Workspace, goal: int) -> bool:
    """Expand nodes until `goal` is closed or none is left. With `NO_NODE` as the goal it grows a whole tree."""
    while work.state[0].size > 0:
        node = settle_next(work)
        if node == goal:
            return True
        expand(space, heuristic, work, node, goal)
    return False


@inline
def search(space: Any, heuristic: Any, work: Workspace, source: int, goal: int) -> bool:
    """Search from `source`. The caller has run `begin_query` on the heuristic and the pruner."""
    begin(work)
    relax(work, heuristic, source, 0.0, NO_ARC, goal)
    return resume(space, heuristic, work, goal)
