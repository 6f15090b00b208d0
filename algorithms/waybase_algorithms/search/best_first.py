"""The engine of `dijkstra` and `astar`: one run of the loop."""

from dataclasses import replace
from typing import Any, NamedTuple

from waybase_algorithms.graphs.geometric_bound import IN_SPACE, NO_GEOMETRY, Geometry
from waybase_algorithms.graphs.search_graph import Network
from waybase_algorithms.jit.compiler import implements
from waybase_algorithms.search.engine import Recipe, solve
from waybase_algorithms.search.loop import Space, search
from waybase_algorithms.search.path import Trail, append_forward_leg, count_expansions
from waybase_algorithms.search.policies import aim, take_expansions
from waybase_algorithms.search.workspace import Workspace, new_workspace


class BestFirst(NamedTuple):
    space: Space
    heuristic: Any
    work: Workspace


@implements(solve, BestFirst)
def _solve_best_first(engine: BestFirst, source: int, goal: int, trail: Trail) -> bool:
    aim(engine.heuristic, source, goal)
    aim(engine.space.pruner, source, goal)
    found = search(engine.space, engine.heuristic, engine.work, source, goal)
    count_expansions(trail, engine.work)
    trail.state[0].expanded += take_expansions(engine.heuristic)
    if found:
        append_forward_leg(trail, engine.work, goal)
    return found


def buckets_for(network: Network, heuristic: Any) -> float:
    """The bucket width that suits a consistent heuristic, or 0 if `f` could leave the ring or fall between buckets."""
    if heuristic is NO_GEOMETRY:
        return network.buckets_per_cost
    bounded = network.symmetric or isinstance(heuristic, Geometry)
    return network.buckets_per_cost if bounded and network.geometry.kind != IN_SPACE else 0.0


def astar_engine(recipe: Recipe) -> BestFirst:
    network, exact = recipe.network, recipe.weight == 1
    work = new_workspace(
        network.node_count,
        buckets_per_cost=buckets_for(network, recipe.heuristic) if exact and recipe.consistent else 0.0,
        weight=recipe.weight,
        reopens=exact or not recipe.consistent,  # a consistent heuristic keeps the weight's bound without reopening
    )
    return BestFirst(Space(network.forward, recipe.pruner), recipe.heuristic, work)


def dijkstra_engine(recipe: Recipe) -> BestFirst:
    return astar_engine(replace(recipe, heuristic=NO_GEOMETRY))
