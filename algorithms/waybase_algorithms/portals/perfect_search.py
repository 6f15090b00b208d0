"""Search with the perfect portal heuristic: pick the best exit and entry, then walk downhill from gate to gate.

Only a start and a goal in one region need a search. It stays inside, guided by the differential heuristic over the
region's gates, and stops if the best path through a portal is no worse.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs
from waybase_algorithms.graphs.geometric_bound import GeometricBound, straight_line
from waybase_algorithms.jit.compiler import implements, kernel, step
from waybase_algorithms.partition.portal_table import NO_REGION, between
from waybase_algorithms.partition.regions import InsideRegion, Regions, gate_node, portal_at
from waybase_algorithms.portals.index import open_regions
from waybase_algorithms.portals.links import (
    Chain,
    Links,
    append_direct_link,
    find_chain,
    new_chain,
    open_links,
    trace_back,
)
from waybase_algorithms.portals.perfect import Spokes, gate_distance, open_spokes
from waybase_algorithms.search.engine import EngineInputs, solve
from waybase_algorithms.search.loop import Space, begin, expand, relax, search, settle_next
from waybase_algorithms.search.path import COST_ONLY, PathBuffer, append, append_forward_leg, count_expansions
from waybase_algorithms.search.policies import estimate
from waybase_algorithms.search.workspace import NO_ARC, Workspace, new_workspace

NO_GATE = -1


class Downhill(NamedTuple):
    """The distance to one gate, as a heuristic."""

    regions: Regions
    spokes: Spokes
    region: int
    gate: int


class GateDifferences(NamedTuple):
    """The differential heuristic inside the goal's region, with its gates as the landmarks."""

    regions: Regions
    outward: Spokes
    inward: Spokes
    to_goal: Costs  # from each gate
    from_goal: Costs
    geometry: GeometricBound
    shrink: float


class PerfectSearch(NamedTuple):
    regions: Regions
    outward: Spokes
    inward: Spokes
    differences: GateDifferences
    links: Links
    chain: Chain
    work: Workspace


@implements(estimate, Downhill)
def _estimate_downhill(slope: Downhill, node: int, goal: int) -> float:
    if slope.regions.region[node] != slope.region:
        return 0.0  # the gate itself, or the portal that a walk starts from
    return gate_distance(slope.regions, slope.spokes, node, slope.region, slope.gate)


@implements(estimate, GateDifferences)
def _estimate_by_gates(heuristic: GateDifferences, node: int, goal: int) -> float:
    regions, bound = heuristic.regions, straight_line(heuristic.geometry, node, goal)
    region, shrink = regions.region[goal], heuristic.shrink
    for gate in range(regions.first_gate[region], regions.first_gate[region + 1]):
        ahead = gate_distance(regions, heuristic.outward, node, region, gate) * shrink - heuristic.from_goal[gate]
        behind = heuristic.to_goal[gate] * shrink - gate_distance(regions, heuristic.inward, node, region, gate)
        bound = ahead if ahead > bound else bound  # two infinities give NaN, which raises nothing
        bound = behind if behind > bound else bound
    return bound


@step
def _step_down(slope: Downhill, node: int, left: float) -> tuple[int, float]:
    """The first arc of a shortest path from a node that is `left` away, and the distance after it."""
    regions, spokes, region, gate = slope
    arcs, best, best_arc, best_left = spokes.arcs, np.inf, NO_ARC, left
    for arc in range(np.int64(arcs.first_out[node]), np.int64(arcs.first_out[node + 1])):
        after = gate_distance(regions, spokes, arcs.head[arc], region, gate)
        if after + arcs.cost[arc] < best:
            best, best_arc, best_left = after + arcs.cost[arc], arc, after
            if best == left:
                break
    return best_arc, best_left


@kernel
def _walk(trail: PathBuffer, slope: Downhill, work: Workspace, start: int) -> int:
    """Put the arcs from `start` to the gate into `trail.pending`, and count them."""
    arcs, end = slope.spokes.arcs, np.int64(gate_node(slope.regions, slope.gate))
    count, node, left = 0, start, gate_distance(slope.regions, slope.spokes, start, slope.region, slope.gate)
    while node != end:
        arc, after = _step_down(slope, node, left)
        if after >= left:
            return _search_instead(trail, slope, work, start)
        trail.pending[count], node, left = arc, arcs.head[arc], after
        count += 1
        trail.state[0].expanded += 1
    return count


@step
def _search_instead(trail: PathBuffer, slope: Downhill, work: Workspace, start: int) -> int:
    """Where arcs cost nothing the ground is flat and a walk could circle. A* cannot."""
    arcs, end = slope.spokes.arcs, gate_node(slope.regions, slope.gate)
    search(Space(arcs, InsideRegion(slope.regions.region, slope.region)), slope, work, start, end)
    count_expansions(trail, work)
    return trace_back(arcs, work, end, trail.pending)


@step
def _walk_out(trail: PathBuffer, engine: PerfectSearch, start: int, region: int, gate: int) -> None:
    for place in range(_walk(trail, Downhill(engine.regions, engine.outward, region, gate), engine.work, start)):
        append(trail, trail.pending[place])


@step
def _walk_in(trail: PathBuffer, engine: PerfectSearch, goal: int, region: int, gate: int) -> None:
    count = _walk(trail, Downhill(engine.regions, engine.inward, region, gate), engine.work, goal)
    for place in range(count - 1, -1, -1):
        append(trail, trail.forward_arc[trail.pending[place]])


@step
def _gates(regions: Regions, node: int) -> tuple[int, int]:
    """The range of the gates of a node's region. A portal is its own way in and out, and has only `NO_GATE`."""
    region = regions.region[node]
    if region < 0:
        return NO_GATE, NO_GATE + 1
    return np.int64(regions.first_gate[region]), np.int64(regions.first_gate[region + 1])  # type: ignore[return-value]


@step
def _portal(regions: Regions, node: int, gate: int) -> int:
    return portal_at(regions, node) if gate == NO_GATE else regions.gate_portal[gate]


@step
def _spoke(regions: Regions, spokes: Spokes, node: int, gate: int) -> float:
    return 0.0 if gate == NO_GATE else gate_distance(regions, spokes, node, regions.region[node], gate)


@step
def _best_gates(engine: PerfectSearch, source: int, goal: int) -> tuple[float, int, int]:
    """The cost of the best path that touches a portal, the gate that it leaves by, and the gate that it enters by."""
    regions, to_goal = engine.regions, engine.differences.to_goal
    first_exit, exits_end = _gates(regions, source)
    first_entry, entries_end = _gates(regions, goal)
    for entry in range(first_entry, entries_end):
        to_goal[entry] = _spoke(regions, engine.inward, goal, entry)
        engine.differences.from_goal[entry] = _spoke(regions, engine.outward, goal, entry)
    best = (np.inf, 0, 0)
    for way_out in range(first_exit, exits_end):
        there, portal = _spoke(regions, engine.outward, source, way_out), _portal(regions, source, way_out)
        for entry in range(first_entry, entries_end):
            cost = there + between(engine.chain.table, portal, _portal(regions, goal, entry)) + to_goal[entry]
            if cost < best[0]:
                best = (cost, way_out, entry)
    return best


@kernel
def _search_inside(
    space: Space, heuristic: GateDifferences, work: Workspace, source: int, goal: int, limit: float
) -> bool:
    """A* that gives up on costs above `limit`."""
    begin(work)
    relax(work, heuristic, source, 0.0, NO_ARC, goal)
    while work.state[0].size > 0:
        node = settle_next(work)
        if work.nodes[node].g + work.nodes[node].h > limit:
            return False
        if node == goal:
            return True
        expand(space, heuristic, work, node, goal)
    return False


@step
def _append_links(trail: PathBuffer, engine: PerfectSearch, start: int, end: int) -> None:
    links, count = engine.links, find_chain(engine.chain, start, end)
    count_expansions(trail, engine.chain.work)
    for place in range(count):
        link = engine.chain.links[place]
        if links.region[link] == NO_REGION:
            append_direct_link(trail, engine.regions, links, link)
        else:
            tail = engine.regions.portal_node[links.arcs.tail[link]]
            _walk_out(trail, engine, tail, links.region[link], links.head_gate[link])


@implements(solve, PerfectSearch)
def _solve_perfectly(engine: PerfectSearch, source: int, goal: int, trail: PathBuffer) -> bool:
    regions, work = engine.regions, engine.work
    cost, way_out, entry = _best_gates(engine, source, goal)
    if regions.region[source] == regions.region[goal] >= 0:
        space = Space(trail.graph, InsideRegion(regions.region, regions.region[goal]))
        found = _search_inside(space, engine.differences, work, source, goal, cost)
        count_expansions(trail, work)
        if found:
            append_forward_leg(trail, work, goal)
            return True
    if cost == np.inf or trail.state[0].wanted == COST_ONLY:
        trail.state[0].cost = cost
        return cost < np.inf
    if way_out != NO_GATE:
        _walk_out(trail, engine, source, regions.region[source], way_out)
    _append_links(trail, engine, _portal(regions, source, way_out), _portal(regions, goal, entry))
    if entry != NO_GATE:
        _walk_in(trail, engine, goal, regions.region[goal], entry)
    return True


def pph_engine(inputs: EngineInputs) -> PerfectSearch:
    search_graph, index = inputs.search_graph, inputs.index
    (regions, table), (outward, inward) = open_regions(search_graph, index), open_spokes(search_graph, index)
    to_goal, from_goal = np.zeros((2, len(regions.gate_portal) + 1))  # the last is for NO_GATE
    differences = GateDifferences(
        regions, outward, inward, to_goal, from_goal, search_graph.geometry, 1 - search_graph.tolerance
    )
    links, work = open_links(index), new_workspace(search_graph.node_count)
    return PerfectSearch(regions, outward, inward, differences, links, new_chain(links, table), work)
