"""The maximum allowed heuristic (MAH): an arc is pruned if the estimate to the goal exceeds the arc's threshold.

After Moore, *Transit Search*. The thesis stores the length of the longest shortest path that starts with the arc. Here
the threshold is the largest estimate of any such path, which is tighter. Ties count, so every shortest path is kept.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from waybase_algorithms.arrays import Costs
from waybase_algorithms.graphs.arcs import Arcs
from waybase_algorithms.graphs.geometry.geometric_bound import NO_BOUND, GeometricBound, straight_line
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import inline, kernel
from waybase_algorithms.parallel import Progress, Worker, in_parallel
from waybase_algorithms.pruning.swamps.building.rounding import negligible_cost
from waybase_algorithms.search.loop import Space, begin, relax, resume
from waybase_algorithms.search.policies import NoPruner
from waybase_algorithms.search.state.workspace import NO_ARC, NO_NODE, Workspace, distance_to, is_reached, new_workspace
from waybase_algorithms.stored import StoredIndex

MAX_NODES = 2**16  # the build grows a shortest-path tree for each
NEVER_ALLOWED = -1.0


class MahThresholds(NamedTuple):
    threshold: NDArray[np.float32]  # for each forward arc
    geometry: GeometricBound


class _Trees(NamedTuple):
    """What one thread of a build reads and writes."""

    forward: Arcs
    backward: Space
    geometry: GeometricBound
    zero: GeometricBound
    negligible: float
    work: Workspace
    threshold: Costs


@inline
def _allow_paths_to(trees: _Trees, goal: int) -> None:
    arcs, work = trees.forward, trees.work
    begin(work)
    relax(work, trees.zero, goal, 0.0, NO_ARC, NO_NODE)
    resume(trees.backward, trees.zero, work, NO_NODE)
    for node in range(len(work.nodes)):
        if is_reached(work, node):
            estimate, shortest = straight_line(trees.geometry, node, goal), work.nodes[node].g + trees.negligible
            for arc in range(arcs.first_out[node], arcs.first_out[node + 1]):
                # Thresholds soon stop rising, so the first test is a well-predicted branch.
                if estimate > trees.threshold[arc] and arcs.cost[arc] + distance_to(work, arcs.head[arc]) <= shortest:
                    trees.threshold[arc] = estimate


@kernel
def raise_thresholds(trees: _Trees, first_goal: int, stop: int) -> None:
    for goal in range(first_goal, stop):
        _allow_paths_to(trees, goal)


def too_large(search_graph: SearchGraph) -> str | None:
    if search_graph.node_count <= MAX_NODES:
        return None
    return f"it has {search_graph.node_count:,} nodes, and the limit is {MAX_NODES:,}. Swamps suit a graph of any size"


def build_thresholds(search_graph: SearchGraph, progress: Progress) -> StoredIndex:
    found: list[Costs] = []

    def make_worker(_: int) -> Worker:
        work = new_workspace(search_graph.node_count, buckets_per_cost=search_graph.buckets_per_cost)
        threshold, backward = (
            np.full(len(search_graph.forward.head), NEVER_ALLOWED),
            Space(search_graph.backward, NoPruner()),
        )
        trees = _Trees(
            search_graph.forward,
            backward,
            search_graph.geometry,
            NO_BOUND,
            negligible_cost(search_graph),
            work,
            threshold,
        )
        found.append(threshold)
        return lambda first, stop: raise_thresholds(trees, first, stop)

    in_parallel(search_graph.node_count, make_worker, progress=progress, stage="Growing shortest-path trees")
    with np.errstate(over="ignore"):
        rounded_up = np.nextafter(np.max(found, axis=0).astype(np.float32), np.float32(np.inf))
    return StoredIndex(arrays={"limit": rounded_up})


@inline
def exceeds_threshold(thresholds: MahThresholds, arc: int, tail: int, goal: int) -> bool:
    return straight_line(thresholds.geometry, tail, goal) > thresholds.threshold[arc]
