"""The gateway heuristic: to a gate of the zone, through a table to a gate of the goal's zone, and on to the goal.

After Björnsson and Halldórsson, *Improved Heuristics for Optimal Path-Finding on Game Maps*. A gate here is the cells
on one side of a border, and serves both zones: every step across the border starts or ends on it.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Int32s, Int64s, NamedArrays, Records
from waybase_algorithms.errors import NotApplicable
from waybase_algorithms.graphs.components import components
from waybase_algorithms.graphs.geometry.geometric_bound import GeometricBound, straight_line
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.heuristics.landmarks.budget import entries_in
from waybase_algorithms.heuristics.true_distance.flooding import flood_zones
from waybase_algorithms.heuristics.true_distance.group_distances import measure_group_distances, open_group_distances
from waybase_algorithms.jit.compiler import implements, inline
from waybase_algorithms.option_names import option
from waybase_algorithms.parallel import Progress
from waybase_algorithms.partition.portal_table import DistanceTable, between
from waybase_algorithms.search.policies import begin_query, estimate
from waybase_algorithms.search.state.workspace import aligned_zeros
from waybase_algorithms.stored import StoredIndex

MAX_GATES = 15_000  # their table takes 900 MB
# Moving along a gate counts as free, so borders are cut where they cross a square mesh.
MESHES_ACROSS = 32
FINEST_MESH = 8  # in cells


class Gateway(NamedTuple):
    geometry: GeometricBound
    zone: Int32s
    first_gate: Int64s  # a zone's gates are `zone_gates[first_gate[zone] : first_gate[zone + 1]]`
    zone_gates: Int64s
    box: Int32s  # [gate, (least x, least y, most x, most y)]
    table: DistanceTable
    to_goal: Costs  # from each gate of the goal's zone
    onward: Costs  # from each gate to the goal
    onward_query: Int64s  # the query for which each `onward` was computed
    query: Records  # one number


@inline
def _to_gate(heuristic: Gateway, node: int, gate: int) -> float:
    geometry, box = heuristic.geometry, heuristic.box
    across = max(box[gate, 0] - geometry.cells[node, 0], geometry.cells[node, 0] - box[gate, 2], 0)
    down = max(box[gate, 1] - geometry.cells[node, 1], geometry.cells[node, 1] - box[gate, 3], 0)
    return geometry.unit_cost * max(across, down) + geometry.diagonal_extra * min(across, down)


@implements(begin_query, Gateway)
def _measure_goal_gates(heuristic: Gateway, source: int, goal: int) -> None:
    heuristic.query[0] += 1
    zone = heuristic.zone[goal]
    for position in range(heuristic.first_gate[zone], heuristic.first_gate[zone + 1]):
        heuristic.to_goal[position] = _to_gate(heuristic, goal, heuristic.zone_gates[position])


@inline
def _onward(heuristic: Gateway, gate: int, goal_zone: int) -> float:
    if heuristic.onward_query[gate] != heuristic.query[0]:
        best = np.inf
        for position in range(heuristic.first_gate[goal_zone], heuristic.first_gate[goal_zone + 1]):
            best = min(
                best, between(heuristic.table, gate, heuristic.zone_gates[position]) + heuristic.to_goal[position]
            )
        heuristic.onward[gate], heuristic.onward_query[gate] = best, heuristic.query[0]
    return heuristic.onward[gate]


@implements(estimate, Gateway)
def _estimate_by_gates(heuristic: Gateway, node: int, goal: int) -> float:
    zone, goal_zone, bound = heuristic.zone[node], heuristic.zone[goal], straight_line(heuristic.geometry, node, goal)
    if zone == goal_zone:
        return bound
    best = np.inf
    for position in range(heuristic.first_gate[zone], heuristic.first_gate[zone + 1]):
        gate = heuristic.zone_gates[position]
        best = min(best, _to_gate(heuristic, node, gate) + _onward(heuristic, gate, goal_zone))
    return max(bound, best)


def _find_gates(search_graph: SearchGraph, zone: Int32s) -> tuple[Int64s, Int64s, Int32s]:
    """A gate is a run of cells next to the same higher-numbered zone. Return each cell's gate, node and that zone."""
    arcs, count = search_graph.forward, search_graph.node_count
    crossing = zone[arcs.tail] < zone[arcs.head]
    keys = np.unique(zone[arcs.head[crossing]].astype(np.int64) * count + arcs.tail[crossing])
    faced, nodes = np.divmod(keys, max(count, 1))
    first, second = [], []
    mesh = max(max(search_graph.cells.shape) // MESHES_ACROSS, FINEST_MESH)
    for axis, stride in enumerate((1, search_graph.cells.shape[1])):
        beside = search_graph.positions(search_graph.ids[nodes] + stride)
        found = np.minimum(np.searchsorted(keys, faced * count + beside), len(keys) - 1)
        joined = (nodes[found] == beside) & (faced[found] == faced) & (zone[beside] == zone[nodes])
        joined &= search_graph.geometry.cells[beside, axis] % mesh != 0
        first.append(np.flatnonzero(joined))
        second.append(found[joined])
    gate = components(len(keys), np.concatenate(first), np.concatenate(second))
    return gate.astype(np.int64), nodes, faced


def build_gateway(search_graph: SearchGraph, progress: Progress) -> StoredIndex:
    zone = flood_zones(search_graph)
    gate, nodes, faced = _find_gates(search_graph, zone)
    count = int(gate.max(initial=-1)) + 1
    if count > MAX_GATES:
        raise NotApplicable(
            f"A gateway index does not fit this map: it has {count:,} gates, and the table of their distances can hold "
            f"{MAX_GATES:,}. Build portals, which keep to any {option('memory')}."
        )
    sides, box = np.empty((count, 2), np.int32), np.empty((count, 4), np.int32)
    sides[gate], box[gate] = np.column_stack([zone[nodes], faced]), np.tile(search_graph.geometry.cells[nodes], 2)
    np.minimum.at(box[:, :2], gate, search_graph.geometry.cells[nodes])
    np.maximum.at(box[:, 2:], gate, search_graph.geometry.cells[nodes])
    table = measure_group_distances(search_graph, gate, nodes, progress)
    arrays: NamedArrays = {"zone": zone, "sides": sides, "box": box, "gaps": table.distances}
    zone_count = int(zone.max(initial=-1)) + 1
    return StoredIndex(arrays=arrays, facts={"zones": zone_count, "gates": count, "entries": entries_in(arrays)})


def load_gateway(search_graph: SearchGraph, stored: StoredIndex) -> NamedArrays:
    sides, zone_count = stored.arrays["sides"].ravel(), stored.arrays["zone"].max(initial=-1) + 1
    order = np.argsort(sides, kind="stable")
    first_gate = np.searchsorted(sides[order], np.arange(zone_count + 1))
    return stored.arrays | {"first_gate": first_gate, "zone_gates": order // 2}


def gateway_heuristic(search_graph: SearchGraph, index: NamedArrays) -> Gateway:
    table = open_group_distances(search_graph, index)
    return Gateway(
        search_graph.geometry,
        index["zone"],
        index["first_gate"],
        index["zone_gates"],
        index["box"],
        table,
        to_goal=np.zeros(2 * table.side),
        onward=np.zeros(table.side),
        onward_query=np.zeros(table.side, np.int64),
        query=aligned_zeros(1, np.dtype("i8")),
    )
