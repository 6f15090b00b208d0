"""One pruner type for any set of pruners, so that a search compiles once for them all. An unused pruner is empty.

They combine exactly because only swamps choose among equally short paths. The others keep every shortest path that
repeats no node, and so keep the one that the swamps left.
"""

from typing import Any, NamedTuple

import numpy as np

from waybase_algorithms.arrays import NamedArrays
from waybase_algorithms.graphs.geometry.geometric_bound import NO_BOUND
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import implements
from waybase_algorithms.pruning.deadends import DeadEnds, leads_nowhere, new_dead_ends, note_ends
from waybase_algorithms.pruning.mah import MahThresholds, exceeds_threshold
from waybase_algorithms.pruning.swamps.query import Swamps, in_closed_swamp, new_swamps, no_swamps, open_swamps
from waybase_algorithms.search.policies import begin_query, is_arc_pruned, is_pruned


class Pruners(NamedTuple):
    swamps: Swamps
    dead_ends: DeadEnds
    thresholds: MahThresholds
    beyond_swamps: bool  # one test for the other two, so that swamps alone pay almost nothing for them


def _as_pruners(policy: Any, search_graph: SearchGraph) -> Pruners:
    if isinstance(policy, Pruners):
        return policy
    no_dead_ends = new_dead_ends({"span": np.zeros((0, 2), np.uint32)})
    return Pruners(no_swamps(search_graph), no_dead_ends, MahThresholds(np.zeros(0, np.float32), NO_BOUND), False)


def add_swamps(policy: Any, search_graph: SearchGraph, index: NamedArrays) -> Pruners:
    return _as_pruners(policy, search_graph)._replace(swamps=new_swamps(index))


def add_dead_ends(policy: Any, search_graph: SearchGraph, index: NamedArrays) -> Pruners:
    return _as_pruners(policy, search_graph)._replace(dead_ends=new_dead_ends(index), beyond_swamps=True)


def add_thresholds(policy: Any, search_graph: SearchGraph, index: NamedArrays) -> Pruners:
    return _as_pruners(policy, search_graph)._replace(
        thresholds=MahThresholds(index["limit"], search_graph.geometry), beyond_swamps=True
    )


@implements(begin_query, Pruners)
def _begin_query_for_pruners(pruners: Pruners, source: int, goal: int) -> None:
    open_swamps(pruners.swamps, source, goal)
    if len(pruners.dead_ends.span):
        note_ends(pruners.dead_ends, source, goal)


@implements(is_pruned, Pruners)
def _is_pruned_by_any(pruners: Pruners, node: int, goal: int) -> bool:
    if in_closed_swamp(pruners.swamps, node):
        return True
    return pruners.beyond_swamps and len(pruners.dead_ends.span) > 0 and leads_nowhere(pruners.dead_ends, node)


@implements(is_arc_pruned, Pruners)
def _is_arc_pruned_by_threshold(pruners: Pruners, arc: int, tail: int, goal: int) -> bool:
    return (
        pruners.beyond_swamps
        and len(pruners.thresholds.threshold) > 0
        and exceeds_threshold(pruners.thresholds, arc, tail, goal)
    )
