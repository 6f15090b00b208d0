"""The interfaces of heuristics and pruners. Each is a `NamedTuple` of arrays, whose class selects the code."""

from typing import Any, NamedTuple

from waybase_algorithms.graphs.geometry.geometric_bound import GeometricBound, straight_line
from waybase_algorithms.jit.compiler import implements, interface


@interface
def begin_query(policy: Any, source: int, goal: int) -> None:
    """Prepare a heuristic or a pruner for one query. By default it does nothing."""
    raise NotImplementedError


@interface
def estimate(heuristic: Any, node: int, goal: int) -> float:
    """A lower bound on the cost from `node` to `goal`; inf only if there is no path."""
    raise NotImplementedError


@interface
def is_pruned(pruner: Any, node: int, goal: int) -> bool:
    """Whether the search may leave `node` out."""
    raise NotImplementedError


@interface
def is_arc_pruned(pruner: Any, arc: int, tail: int, goal: int) -> bool:
    """Whether the search may leave out this forward arc, which starts at `tail`."""
    raise NotImplementedError


@interface
def take_expansions(heuristic: Any) -> int:
    """Return and reset the number of nodes that a heuristic's own searches have expanded."""
    raise NotImplementedError


class NoPruner(NamedTuple):
    unused: int = 0  # numba takes no empty NamedTuple


@implements(begin_query, object)
def _begin_nothing(policy: Any, source: int, goal: int) -> None:
    return


@implements(take_expansions, object)
def _no_expansions(heuristic: Any) -> int:
    return 0


@implements(estimate, GeometricBound)
def _estimate_by_geometry(heuristic: GeometricBound, node: int, goal: int) -> float:
    return straight_line(heuristic, node, goal)


@implements(is_arc_pruned, object)
def _prune_no_arc(pruner: Any, arc: int, tail: int, goal: int) -> bool:
    return False


@implements(is_pruned, NoPruner)
def _prune_nothing(pruner: NoPruner, node: int, goal: int) -> bool:
    return False
