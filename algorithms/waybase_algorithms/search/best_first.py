"""The engine of `dijkstra` and `astar`: one run of the loop."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

from waybase_algorithms.graphs.geometry.geometric_bound import IN_SPACE, NO_BOUND, GeometricBound
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import implements
from waybase_algorithms.search.engine import EngineInputs, solve
from waybase_algorithms.search.loop import Space, search
from waybase_algorithms.search.policies import begin_query, take_expansions
from waybase_algorithms.search.state.path import PathBuffer, append_forward_leg, count_expansions
from waybase_algorithms.search.state.workspace import Workspace, new_workspace


class BestFirst(NamedTuple):
    space: Space
    heuristic: Any
    work: Workspace


@implements(solve, BestFirst)
def _solve_best_first(engine: BestFirst, source: int, goal: int, path: PathBuffer) -> bool:
    begin_query(engine.heuristic, source, goal)
    begin_query(engine.space.pruner, source, goal)
    found = search(engine.space, engine.heuristic, engine.work, source, goal)
    count_expansions(path, engine.work)
    path.state[0].expanded += take_expansions(engine.heuristic)
    if found:
        append_forward_leg(path, engine.work, goal)
    return found


def buckets_for(search_graph: SearchGraph, heuristic: Any) -> float:
    """The buckets per unit of cost for a consistent heuristic, or 0 if the search must use the heap.

    A bucket queue needs every `f` to be a multiple of the bucket width, and within one ring of the least `f`.
    """
    if heuristic is NO_BOUND:
        return search_graph.buckets_per_cost
    bounded = search_graph.symmetric or isinstance(heuristic, GeometricBound)
    return search_graph.buckets_per_cost if bounded and search_graph.geometry.kind != IN_SPACE else 0.0


def _keeps_bound_without_reopening(inputs: EngineInputs) -> bool:
    """Weighted A* does if its heuristic is consistent, or misses that by less than the weight allows on any arc."""
    if not inputs.consistent or not inputs.rounding_error:
        return inputs.consistent
    cost = inputs.search_graph.forward.cost
    return bool(inputs.rounding_error < (inputs.weight - 1) * cost.min(where=cost > 0, initial=math.inf))


def astar_engine(inputs: EngineInputs) -> BestFirst:
    search_graph, exact = inputs.search_graph, inputs.weight == 1
    work = new_workspace(
        search_graph.node_count,
        buckets_per_cost=buckets_for(search_graph, inputs.heuristic) if exact and inputs.consistent else 0.0,
        weight=inputs.weight,
        reopens=exact or not _keeps_bound_without_reopening(inputs),
    )
    return BestFirst(Space(search_graph.forward, inputs.pruner), inputs.heuristic, work)


def dijkstra_engine(inputs: EngineInputs) -> BestFirst:
    return astar_engine(replace(inputs, heuristic=NO_BOUND))
