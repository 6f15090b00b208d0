"""The search. The weights touch only the order of the queue, so `g` stays the true cost of the path found."""

from typing import NamedTuple

from waybase_algorithms.arrays import Costs, Int32s, NamedArrays
from waybase_algorithms.graphs.arcs import Arcs
from waybase_algorithms.graphs.geometry.geometric_bound import GeometricBound, straight_line
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import implements, inline, kernel
from waybase_algorithms.search.engine import solve
from waybase_algorithms.search.loop import begin, settle_next
from waybase_algorithms.search.state import heap
from waybase_algorithms.search.state.path import PathBuffer, append_forward_leg, count_expansions
from waybase_algorithms.search.state.workspace import CLOSED, NO_ARC, Workspace, is_reached, new_workspace

ON_G, ON_H, OFFSET = range(3)
MAX_REGIONS = 63  # a set of regions is the bits of one number


class RegionWeighted(NamedTuple):
    arcs: Arcs
    geometry: GeometricBound
    region: Int32s
    weights: Costs  # [region, (ON_G, ON_H, OFFSET)], none negative
    work: Workspace


def region_engine(search_graph: SearchGraph, index: NamedArrays) -> RegionWeighted:
    work = new_workspace(search_graph.node_count)
    return RegionWeighted(search_graph.forward, search_graph.geometry, index["region"], index["weights"], work)


@inline
def _relax(engine: RegionWeighted, node: int, g: float, parent: int, goal: int) -> None:
    """Record and queue a path to `node` if it is cheaper. A closed node is never reopened."""
    work, weights, region = engine.work, engine.weights, engine.region[node]
    record = work.nodes[node]
    if not is_reached(work, node):
        record.stamp = work.state[0].stamp
        record.h = weights[region, ON_H] * straight_line(engine.geometry, node, goal) + weights[region, OFFSET]
        heap.push(work, node, weights[region, ON_G] * g + record.h, record.h)
    elif g < record.g and record.slot != CLOSED:
        heap.decrease(work, node, weights[region, ON_G] * g + record.h, record.h)
    else:
        return
    record.g, record.parent = g, parent


@kernel
def search_by_regions(engine: RegionWeighted, source: int, goal: int) -> int:
    """Search until the goal is closed or no node is left. Return the set of regions whose weights were used."""
    arcs, work, regions_met = engine.arcs, engine.work, 0
    begin(work)
    _relax(engine, source, 0.0, NO_ARC, goal)
    while work.state[0].size > 0:
        node = settle_next(work)
        if node == goal:
            break
        for arc in range(arcs.first_out[node], arcs.first_out[node + 1]):
            regions_met |= 1 << engine.region[arcs.head[arc]]
            _relax(engine, arcs.head[arc], work.nodes[node].g + arcs.cost[arc], arc, goal)
    return regions_met


@implements(solve, RegionWeighted)
def _solve_by_regions(engine: RegionWeighted, source: int, goal: int, path: PathBuffer) -> bool:
    search_by_regions(engine, source, goal)
    count_expansions(path, engine.work)
    found = is_reached(engine.work, goal)
    if found:
        append_forward_leg(path, engine.work, goal)
    return found
