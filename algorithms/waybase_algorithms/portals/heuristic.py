"""The portal heuristic: to an exit of the region, through the table to an entry of the goal's, and on to the goal.

It is admissible but not consistent. Both of the paper's run-time optimisations are here. The bound from a portal to the
goal is computed once for each query, and an exit is ignored if going on through another exit is no worse.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Int64s, NamedArrays, Records, UInt32s
from waybase_algorithms.graphs.geometry.geometric_bound import straight_line
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.heuristics.landmarks.bounds import landmark_bound
from waybase_algorithms.jit.compiler import implements, inline, kernel
from waybase_algorithms.partition.portal_table import between
from waybase_algorithms.partition.regions import gate_node, portal_at
from waybase_algorithms.portals.index import Portals, open_portals
from waybase_algorithms.portals.local import gate_row, local_bound
from waybase_algorithms.search.policies import begin_query, estimate
from waybase_algorithms.search.state.workspace import aligned_zeros

STATE = np.dtype([("query", "i8"), ("entries", "i8")], align=True)
EXIT = np.dtype([("onward", "f8"), ("node", "u4"), ("row", "u4")], align=True)


class PortalHeuristic(NamedTuple):
    portals: Portals
    state: Records
    entry_portal: UInt32s  # the portals of the goal's region, or the goal if it is one
    entry_bound: Costs  # from each of them to the goal
    onward: Costs  # from each portal to the goal
    onward_query: Int64s  # the query for which each `onward` was computed
    exits: Records  # the undominated exits, from `first_gate[region]` up to `exits_end[region]`
    exits_end: UInt32s
    exits_query: Int64s


def portal_heuristic(search_graph: SearchGraph, index: NamedArrays) -> PortalHeuristic:
    portals = open_portals(search_graph, index)
    count, region_count = portals.table.side, len(portals.regions.first_gate)
    return PortalHeuristic(
        portals,
        aligned_zeros(1, STATE),
        entry_portal=np.zeros(count, np.uint32),
        entry_bound=np.zeros(count),
        onward=np.zeros(count),
        onward_query=np.zeros(count, np.int64),
        exits=np.zeros(len(portals.regions.gate_portal), EXIT),
        exits_end=np.zeros(region_count, np.uint32),
        exits_query=np.zeros(region_count, np.int64),
    )


@inline
def _add_entry(heuristic: PortalHeuristic, portal: int, bound: float) -> None:
    """Add an entry portal. The local bound obeys the triangle inequality, so no other entry can lower its bound."""
    state = heuristic.state[0]
    heuristic.entry_portal[state.entries], heuristic.entry_bound[state.entries] = portal, bound
    heuristic.onward[portal], heuristic.onward_query[portal] = bound, state.query
    state.entries += 1


@implements(begin_query, PortalHeuristic)
def _list_entries(heuristic: PortalHeuristic, source: int, goal: int) -> None:
    regions, local, state = heuristic.portals.regions, heuristic.portals.local, heuristic.state[0]
    state.query += 1
    state.entries, region = 0, regions.region[goal]
    if region < 0:
        _add_entry(heuristic, portal_at(regions, goal), 0.0)
        return
    for gate in range(regions.first_gate[region], regions.first_gate[region + 1]):
        bound = local_bound(local, gate_node(regions, gate), gate_row(regions, gate), goal, goal)
        _add_entry(heuristic, regions.gate_portal[gate], bound)


@inline
def _onward(heuristic: PortalHeuristic, portal: int) -> float:
    """The bound from a portal to the goal."""
    state = heuristic.state[0]
    if heuristic.onward_query[portal] != state.query:
        best = np.inf
        for entry in range(state.entries):
            through = between(heuristic.portals.table, portal, heuristic.entry_portal[entry])
            best = min(best, through + heuristic.entry_bound[entry])
        heuristic.onward[portal], heuristic.onward_query[portal] = best, state.query
    return heuristic.onward[portal]


@kernel
def _choose_exits(heuristic: PortalHeuristic, region: int) -> None:
    """Sort the region's portals by their bound to the goal, and keep each that no kept one dominates."""
    regions, exits = heuristic.portals.regions, heuristic.exits
    first, stop = np.int64(regions.first_gate[region]), np.int64(regions.first_gate[region + 1])
    for gate in range(first, stop):
        onward, position = _onward(heuristic, regions.gate_portal[gate]), gate
        while position > first and exits[position - 1].onward > onward:
            exits[position] = exits[position - 1]
            position -= 1
        exits[position].onward, exits[position].node, exits[position].row = (
            onward,
            gate_node(regions, gate),
            gate_row(regions, gate),
        )
    end = first
    for candidate in range(first, stop):
        portal, onward = portal_at(regions, exits[candidate].node), exits[candidate].onward
        matters, kept = onward < np.inf, first
        while matters and kept < end:
            matters = (
                between(heuristic.portals.table, portal, portal_at(regions, exits[kept].node)) + exits[kept].onward
                > onward
            )
            kept += 1
        if matters:
            exits[end] = exits[candidate]
            end += 1
    heuristic.exits_end[region], heuristic.exits_query[region] = end, heuristic.state[0].query


@inline
def _by_best_exit(heuristic: PortalHeuristic, node: int, region: int) -> float:
    local, best = heuristic.portals.local, np.inf
    for position in range(heuristic.portals.regions.first_gate[region], heuristic.exits_end[region]):
        exit_record = heuristic.exits[position]
        if exit_record.onward >= best:
            break
        geometric = straight_line(local.geometry, node, exit_record.node)
        if geometric + exit_record.onward < best:  # geometry alone rules out most exits on a wide border
            best = min(best, landmark_bound(local.landmarks, node, exit_record.row, geometric) + exit_record.onward)
    return best


@implements(estimate, PortalHeuristic)
def _estimate_by_portals(heuristic: PortalHeuristic, node: int, goal: int) -> float:
    regions, local = heuristic.portals.regions, heuristic.portals.local
    region = regions.region[node]
    if region < 0:
        return _onward(heuristic, portal_at(regions, node))
    if region == regions.region[goal]:
        return local_bound(local, node, node, goal, goal)
    if heuristic.exits_query[region] != heuristic.state[0].query:
        _choose_exits(heuristic, region)
    return _by_best_exit(heuristic, node, region)
