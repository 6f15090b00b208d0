"""A cost is the least sum over the hubs that two labels share. A path comes from the hierarchy behind the labels."""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs
from waybase_algorithms.hierarchies.ch.queries.search import (
    HierarchySearch,
    new_hierarchy_search,
    search_from_seeds,
    search_hierarchy,
)
from waybase_algorithms.hierarchies.ch.upward_graph import DOWN, UP
from waybase_algorithms.hierarchies.hub_labels.index import HubLabels, hub_labels
from waybase_algorithms.jit.compiler import implements, inline
from waybase_algorithms.jit.intrinsics import prefetch
from waybase_algorithms.search.batch_runner import EngineSpec
from waybase_algorithms.search.engine import EngineInputs, Seeds, solve, solve_seeded
from waybase_algorithms.search.state.path import COST_ONLY, PathBuffer
from waybase_algorithms.search.state.workspace import CACHE_LINE


class LabelSearch(NamedTuple):
    outward: HubLabels
    inward: HubLabels
    to_hub: Costs  # all inf between queries
    hierarchy: HierarchySearch


def label_engine(inputs: EngineInputs) -> EngineSpec:
    index, to_hub = inputs.index, np.full(inputs.search_graph.node_count, np.inf)
    engine = LabelSearch(hub_labels(index, UP), hub_labels(index, DOWN), to_hub, new_hierarchy_search(index))
    return EngineSpec(engine, reports_true_cost=True, takes_seeds=True)


@inline
def _fetch(labels: HubLabels, node: int) -> tuple[np.uint64, np.uint64]:
    """Prefetch all of a label's cache lines, and return its span."""
    start, stop = labels.span[node, 0], labels.span[node, 1]
    for entry in range(start, stop, CACHE_LINE // 8):
        prefetch(labels.hub, entry)
        prefetch(labels.cost, entry)
    return np.uint64(start), np.uint64(stop)


@inline
def _cheapest_shared_hub(engine: LabelSearch, source: int, goal: int) -> float:
    """Scatter one label into an array and read it at the other's hubs.

    Unlike a merge, this has no serial dependency.
    """
    outward, inward, to_hub, best = engine.outward, engine.inward, engine.to_hub, np.inf
    (out, out_stop), (into, into_stop) = _fetch(outward, source), _fetch(inward, goal)
    for entry in range(out, out_stop):
        to_hub[np.uint32(outward.hub[entry])] = outward.cost[entry]
    for entry in range(into, into_stop):
        best = min(best, to_hub[np.uint32(inward.hub[entry])] + inward.cost[entry])
    for entry in range(out, out_stop):
        to_hub[np.uint32(outward.hub[entry])] = np.inf
    return best


@implements(solve, LabelSearch)
def _solve_by_labels(engine: LabelSearch, source: int, goal: int, path: PathBuffer) -> bool:
    if path.state[0].wanted != COST_ONLY:
        return search_hierarchy(engine.hierarchy, source, goal, path)
    path.state[0].cost = _cheapest_shared_hub(engine, source, goal)
    return path.state[0].cost < np.inf


@implements(solve_seeded, LabelSearch)
def _solve_seeded_by_labels(engine: LabelSearch, sources: Seeds, goals: Seeds, query: int, path: PathBuffer) -> bool:
    if path.state[0].wanted != COST_ONLY:
        return search_from_seeds(engine.hierarchy, sources, goals, query, path)
    best = np.inf
    for pair in range(4):
        to_source, from_goal = sources.cost[query, pair >> 1], goals.cost[query, pair & 1]
        if to_source + from_goal < best:
            between = _cheapest_shared_hub(engine, sources.node[query, pair >> 1], goals.node[query, pair & 1])
            best = min(best, to_source + between + from_goal)
    path.state[0].cost = best
    return best < np.inf
