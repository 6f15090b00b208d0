"""An engine is one method made ready for one thread: its indexes and its workspaces in a `NamedTuple`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from waybase_algorithms.arrays import NamedArrays
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import interface
from waybase_algorithms.search.path import PathBuffer


@interface
def solve(engine: Any, source: int, goal: int, trail: PathBuffer) -> bool:
    """Put the path and the number of expansions into the empty `trail`, and say whether there is a path."""
    raise NotImplementedError


@dataclass(frozen=True)
class EngineInputs:
    """What a search makes its engine from."""

    search_graph: SearchGraph
    index: NamedArrays  # the search's own, if it has one
    heuristic: Any
    make_heuristic: Callable[[], Any]  # another like it, for a second thread
    make_backward_heuristic: Callable[[], Any]  # for a search from the goal over the backward arcs
    consistent: bool  # whether the heuristic is
    pruner: Any
    weight: float
