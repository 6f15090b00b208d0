"""Search with the perfect portal heuristic: pick the best exit and entry, then follow exact distances from gate to
gate.

Only a start and a goal in one region need a search. It stays inside, guided by the differential heuristic over the
region's gates, and stops if the best path through a portal is no worse.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Int64s
from waybase_algorithms.graphs.geometry.geometric_bound import GeometricBound, straight_line
from waybase_algorithms.jit.compiler import implements, inline, kernel
from waybase_algorithms.partition.portal_table import NO_REGION, between
from waybase_algorithms.partition.regions import InsideRegion, Regions, gate_node, portal_at
from waybase_algorithms.portals.index import open_regions
from waybase_algorithms.portals.links import (
    PortalLinks,
    PortalPath,
    append_direct_link,
    find_portal_path,
    new_portal_path,
    open_links,
    trace_back,
)
from waybase_algorithms.portals.perfect.index import GateDistances, gate_distance, open_gate_distances
from waybase_algorithms.search.engine import EngineInputs, solve
from waybase_algorithms.search.loop import Space, begin, expand, relax, search, settle_next
from waybase_algorithms.search.policies import estimate
from waybase_algorithms.search.state.path import COST_ONLY, PathBuffer, append, append_forward_leg, count_expansions
from waybase_algorithms.search.state.workspace import NO_ARC, NO_NODES, Workspace, closed_nodes, new_workspace

NO_GATE = -1


class ExactGateHeuristic(NamedTuple):
    """The exact distance to one gate, as a heuristic."""

    regions: Regions
    gate_distances: GateDistances
    region: int
    gate: int


class GateDifferences(NamedTuple):
    """The differential heuristic inside the goal's region, with its gates as the landmarks."""

    regions: Regions
    outward: GateDistances
    inward: GateDistances
    to_goal: Costs  # from each gate
    from_goal: Costs
    geometry: GeometricBound
    shrink: float


class PerfectSearch(NamedTuple):
    regions: Regions
    outward: GateDistances
    inward: GateDistances
    differences: GateDifferences
    links: PortalLinks
    portal_path: PortalPath
    work: Workspace


@implements(estimate, ExactGateHeuristic)
def _estimate_exactly(exact: ExactGateHeuristic, node: int, goal: int) -> float:
    if exact.regions.region[node] != exact.region:
        return 0.0  # the gate itself, or the portal that a walk starts from
    return gate_distance(exact.regions, exact.gate_distances, node, exact.region, exact.gate)


@implements(estimate, GateDifferences)
def _estimate_by_gates(heuristic: GateDifferences, node: int, goal: int) -> float:
    regions, bound = heuristic.regions, straight_line(heuristic.geometry, node, goal)
    region, shrink = regions.region[goal], heuristic.shrink
    for gate in range(regions.first_gate[region], regions.first_gate[region + 1]):
        ahead = gate_distance(regions, heuristic.outward, node, region, gate) * shrink - heuristic.from_goal[gate]
        behind = heuristic.to_goal[gate] * shrink - gate_distance(regions, heuristic.inward, node, region, gate)
        bound = ahead if ahead > bound else bound  # inf - inf is NaN, which fails the comparison
        bound = behind if behind > bound else bound
    return bound


@inline
def _next_arc(exact: ExactGateHeuristic, node: int, left: float) -> tuple[int, float]:
    """The first arc of a shortest path from a node that is `left` away, and the distance after it."""
    regions, gate_distances, region, gate = exact
    arcs, best, best_arc, best_left = gate_distances.arcs, np.inf, NO_ARC, left
    for arc in range(np.int64(arcs.first_out[node]), np.int64(arcs.first_out[node + 1])):
        after = gate_distance(regions, gate_distances, arcs.head[arc], region, gate)
        if after + arcs.cost[arc] < best:
            best, best_arc, best_left = after + arcs.cost[arc], arc, after
            if best == left:
                break
    return best_arc, best_left


@kernel
def _walk(path: PathBuffer, exact: ExactGateHeuristic, work: Workspace, start: int) -> int:
    """Put the arcs from `start` to the gate into `path.pending`, and return their number."""
    arcs, end = exact.gate_distances.arcs, np.int64(gate_node(exact.regions, exact.gate))
    count, node, left = 0, start, gate_distance(exact.regions, exact.gate_distances, start, exact.region, exact.gate)
    while node != end:
        arc, after = _next_arc(exact, node, left)
        if after >= left:
            return _search_instead(path, exact, work, start)
        path.pending[count], node, left = arc, arcs.head[arc], after
        count += 1
        path.state[0].expanded += 1
    return count


@inline
def _search_instead(path: PathBuffer, exact: ExactGateHeuristic, work: Workspace, start: int) -> int:
    """Find the path by A*. Across arcs that cost nothing the distance does not fall, so a greedy walk could loop."""
    arcs, end = exact.gate_distances.arcs, gate_node(exact.regions, exact.gate)
    search(Space(arcs, InsideRegion(exact.regions.region, exact.region)), exact, work, start, end)
    count_expansions(path, work)
    return trace_back(arcs, work, end, path.pending)


@inline
def _walk_out(path: PathBuffer, engine: PerfectSearch, start: int, region: int, gate: int) -> None:
    for position in range(
        _walk(path, ExactGateHeuristic(engine.regions, engine.outward, region, gate), engine.work, start)
    ):
        append(path, path.pending[position])


@inline
def _walk_in(path: PathBuffer, engine: PerfectSearch, goal: int, region: int, gate: int) -> None:
    count = _walk(path, ExactGateHeuristic(engine.regions, engine.inward, region, gate), engine.work, goal)
    for position in range(count - 1, -1, -1):
        append(path, path.forward_arc[path.pending[position]])


@inline
def _gates(regions: Regions, node: int) -> tuple[int, int]:
    """The range of the gates of a node's region. A portal is its own exit and entry, and has only `NO_GATE`."""
    region = regions.region[node]
    if region < 0:
        return NO_GATE, NO_GATE + 1
    return np.int64(regions.first_gate[region]), np.int64(regions.first_gate[region + 1])  # type: ignore[return-value]


@inline
def _portal(regions: Regions, node: int, gate: int) -> int:
    return portal_at(regions, node) if gate == NO_GATE else regions.gate_portal[gate]


@inline
def _to_or_from_gate(regions: Regions, gate_distances: GateDistances, node: int, gate: int) -> float:
    return 0.0 if gate == NO_GATE else gate_distance(regions, gate_distances, node, regions.region[node], gate)


@inline
def _best_gates(engine: PerfectSearch, source: int, goal: int) -> tuple[float, int, int]:
    """The cost of the best path that touches a portal, the gate that it leaves by, and the gate that it enters by."""
    regions, to_goal = engine.regions, engine.differences.to_goal
    first_exit, exits_end = _gates(regions, source)
    first_entry, entries_end = _gates(regions, goal)
    for entry in range(first_entry, entries_end):
        to_goal[entry] = _to_or_from_gate(regions, engine.inward, goal, entry)
        engine.differences.from_goal[entry] = _to_or_from_gate(regions, engine.outward, goal, entry)
    best = (np.inf, 0, 0)
    for exit_gate in range(first_exit, exits_end):
        there, portal = (
            _to_or_from_gate(regions, engine.outward, source, exit_gate),
            _portal(regions, source, exit_gate),
        )
        for entry in range(first_entry, entries_end):
            cost = there + between(engine.portal_path.table, portal, _portal(regions, goal, entry)) + to_goal[entry]
            if cost < best[0]:
                best = (cost, exit_gate, entry)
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


@inline
def _append_links(path: PathBuffer, engine: PerfectSearch, start: int, end: int) -> None:
    links, count = engine.links, find_portal_path(engine.portal_path, start, end)
    count_expansions(path, engine.portal_path.work)
    for position in range(count):
        link = engine.portal_path.links[position]
        if links.region[link] == NO_REGION:
            append_direct_link(path, engine.regions, links, link)
        else:
            tail = engine.regions.portal_node[links.arcs.tail[link]]
            _walk_out(path, engine, tail, links.region[link], links.head_gate[link])


@implements(solve, PerfectSearch)
def _solve_perfectly(engine: PerfectSearch, source: int, goal: int, path: PathBuffer) -> bool:
    regions, work = engine.regions, engine.work
    cost, exit_gate, entry = _best_gates(engine, source, goal)
    if regions.region[source] == regions.region[goal] >= 0:
        space = Space(path.graph, InsideRegion(regions.region, regions.region[goal]))
        found = _search_inside(space, engine.differences, work, source, goal, cost)
        count_expansions(path, work)
        if found:
            append_forward_leg(path, work, goal)
            return True
    if cost == np.inf or path.state[0].wanted == COST_ONLY:
        path.state[0].cost = cost
        return cost < np.inf
    if exit_gate != NO_GATE:
        _walk_out(path, engine, source, regions.region[source], exit_gate)
    _append_links(path, engine, _portal(regions, source, exit_gate), _portal(regions, goal, entry))
    if entry != NO_GATE:
        _walk_in(path, engine, goal, regions.region[goal], entry)
    return True


def pph_engine(inputs: EngineInputs) -> PerfectSearch:
    search_graph, index = inputs.search_graph, inputs.index
    (regions, table), (outward, inward) = open_regions(search_graph, index), open_gate_distances(search_graph, index)
    to_goal, from_goal = np.zeros((2, len(regions.gate_portal) + 1))  # the last is for NO_GATE
    differences = GateDifferences(
        regions, outward, inward, to_goal, from_goal, search_graph.geometry, 1 - search_graph.tolerance
    )
    links, work = open_links(index), new_workspace(search_graph.node_count)
    return PerfectSearch(regions, outward, inward, differences, links, new_portal_path(links, table), work)


def expanded_by_pph(engine: PerfectSearch, cost: float) -> tuple[Int64s, Int64s]:
    portals = engine.regions.portal_node[closed_nodes(engine.portal_path.work)]
    return np.union1d(closed_nodes(engine.work), portals), NO_NODES
