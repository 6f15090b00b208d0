"""An engine is a `NamedTuple` that holds the indexes and workspaces with which one thread runs one method."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from waybase_algorithms.arrays import Costs, Int64s, NamedArrays
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import interface
from waybase_algorithms.search.state.path import PathBuffer


@interface
def solve(engine: Any, source: int, goal: int, path: PathBuffer) -> bool:
    """Put the path and the number of expansions into the empty `path`, and return whether there is a path."""
    raise NotImplementedError


class Seeds(NamedTuple):
    """For each query, two nodes at which it may start or end, each with a cost to add. An unused seed costs inf."""

    node: Int64s  # [query, seed]
    cost: Costs


@interface
def solve_seeded(engine: Any, sources: Seeds, goals: Seeds, query: int, path: PathBuffer) -> bool:
    """Like `solve`, for the best pair of seeds in one search. The engine sets the cost, with the seeds' included.

    Implementing this is optional: see `EngineSpec.takes_seeds`.
    """
    raise NotImplementedError


@dataclass(frozen=True)
class EngineInputs:
    """The arguments of a search's engine factory."""

    search_graph: SearchGraph
    index: NamedArrays  # the search's own index; empty if it has none
    heuristic: Any
    make_heuristic: Callable[[], Any]  # makes another instance of the heuristic, for a second thread
    make_backward_heuristic: Callable[[], Any]  # for a search from the goal over the backward arcs
    consistent: bool  # whether the heuristic is consistent
    pruner: Any
    weight: float
    rounding_error: float = 0.0  # as a cost: the most by which a consistent heuristic may fail to be
