"""Landmark selection: spread out more candidates than are needed, and keep those that bound sample pairs best."""

import numpy as np

from waybase_algorithms.arrays import Costs, Int64s
from waybase_algorithms.graphs.geometry.geometric_bound import GeometricBound, straight_line
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.heuristics.landmarks.trees import best_of_each, both_trees, core_nodes, tree_workspace
from waybase_algorithms.jit.compiler import kernel
from waybase_algorithms.parallel import Progress

SPARE_CANDIDATES = 16
SAMPLED_PAIRS = 4000


@kernel
def _straight_lines(geometry: GeometricBound, starts: Int64s, ends: Int64s, bounds: Costs) -> None:
    for pair in range(len(bounds)):
        bounds[pair] = straight_line(geometry, starts[pair], ends[pair])


def _best_columns(bounds: Costs, floor: Costs, count: int) -> list[int]:
    """Choose rows of [candidate, pair] greedily for the highest sum of maxima, then reconsider each choice twice."""
    chosen: list[int] = []
    for _ in range(3 * count):
        if len(chosen) == count:
            chosen.pop(0)
        total = np.maximum(bounds, np.vstack([floor, bounds[chosen]]).max(axis=0)).sum(axis=1)
        total[chosen] = -np.inf
        chosen.append(int(np.argmax(total)))
    return chosen


def place_landmarks(search_graph: SearchGraph, count: int, seed: int, progress: Progress) -> list[Int64s]:
    """For each of `count` columns, one landmark in every component."""
    if not count:
        return []
    core, work = core_nodes(search_graph), tree_workspace(search_graph)
    component = search_graph.component[core]
    sample = np.random.default_rng(seed).choice(core, SAMPLED_PAIRS + 1)
    sample = sample[np.argsort(search_graph.component[sample], kind="stable")]
    together = search_graph.component[sample[:-1]] == search_graph.component[sample[1:]]
    starts, ends = sample[:-1][together], sample[1:][together]

    candidates, bounds = [], []
    nearest = np.add(*both_trees(search_graph, work, core[best_of_each(component, np.zeros(len(core)))]))[core]
    for number in range(count + SPARE_CANDIDATES):
        progress("Placing landmarks", number, count + SPARE_CANDIDATES)
        candidates.append(core[best_of_each(component, nearest)])
        inward, outward = both_trees(search_graph, work, candidates[-1])
        bounds.append(np.maximum(inward[starts] - inward[ends], outward[ends] - outward[starts]))
        round_trip = (inward + outward)[core]
        nearest = np.minimum(nearest, round_trip) if number else round_trip

    floor = np.empty(len(starts))
    _straight_lines(search_graph.geometry, starts, ends, floor)
    return [candidates[column] for column in _best_columns(np.array(bounds), floor, count)]
