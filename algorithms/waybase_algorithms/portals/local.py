"""The local heuristic: geometry, raised by true distances to a few of the region's own portals.

On roads a straight line says little about travel time. Landmarks on a region's own border say much, and they cost one
entry a node each however many regions there are.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Int64s
from waybase_algorithms.graphs.arcs import Arcs
from waybase_algorithms.graphs.geometry.geometric_bound import NO_BOUND, GeometricBound, straight_line
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.heuristics.landmarks.bounds import Landmarks, landmark_bound
from waybase_algorithms.jit.compiler import inline, kernel
from waybase_algorithms.parallel import Progress, Worker, in_parallel
from waybase_algorithms.partition.portal_table import DistanceTable, table_positions
from waybase_algorithms.partition.regions import InsideRegion, Regions, gate_node, members_of
from waybase_algorithms.search.loop import Space, begin, relax, resume
from waybase_algorithms.search.state.workspace import NO_ARC, NO_NODE, Workspace, distance_to, new_workspace


class LocalHeuristic(NamedTuple):
    geometry: GeometricBound
    landmarks: Landmarks  # a row for each node, then one for each gate; rows of different regions do not compare


@inline
def gate_row(regions: Regions, gate: int) -> int:
    return len(regions.region) + gate


@inline
def local_bound(local: LocalHeuristic, start: int, start_row: int, end: int, end_row: int) -> float:
    """A lower bound on the true distance between two nodes or gates of one region. A node is its own row."""
    return landmark_bound(local.landmarks, start_row, end_row, straight_line(local.geometry, start, end))


@kernel
def spread_from_gates(
    arcs: Arcs,
    regions: Regions,
    zero: GeometricBound,
    work: Workspace,
    region: int,
    at_gate: Costs,
    nodes: Int64s,
    out: Costs,
) -> None:
    """Given the true distance from somewhere to each gate of a region, find it for the region's nodes."""
    begin(work)
    for position in range(len(at_gate)):
        if at_gate[position] < np.inf:
            relax(
                work,
                zero,
                gate_node(regions, regions.first_gate[region] + position),
                at_gate[position],
                NO_ARC,
                NO_NODE,
            )
    resume(Space(arcs, InsideRegion(regions.region, region)), zero, work, NO_NODE)
    for position in range(len(nodes)):
        out[position] = distance_to(work, nodes[position])


def gate_distances(regions: Regions, table: DistanceTable, region: int) -> Costs:
    """The table cut down to one region, as [from gate, to gate]."""
    portals = regions.gate_portal[regions.first_gate[region] : regions.first_gate[region + 1]].astype(np.int64)
    return table.distances[table_positions(table, portals[:, None], portals[None, :])]


def _far_apart(distances: Costs, count: int) -> list[int]:
    """Choose gates, each the farthest from those before it. Gates with few paths to the others come last."""
    apart = np.minimum(distances, distances.T)
    apart[np.isinf(apart)] = 0
    chosen = [int(np.argmax(apart.sum(axis=1)))]
    while len(chosen) < count:
        chosen.append(int(np.argmax(apart[chosen].min(axis=0))))
    return chosen


def measure_landmarks(
    search_graph: SearchGraph, regions: Regions, table: DistanceTable, count: int, progress: Progress
) -> Landmarks:
    """Give each region `count` landmarks among its portals."""
    from_landmark = np.zeros((search_graph.node_count + len(regions.gate_portal), count))
    to_landmark = from_landmark if search_graph.symmetric else np.zeros_like(from_landmark)
    members, gated = members_of(regions), np.flatnonzero(np.diff(regions.first_gate))

    def measure(work: Workspace, region: int) -> None:
        nodes = members.node[members.first[region] : members.first[region + 1]]
        distances, column = gate_distances(regions, table, region), np.empty(len(nodes))
        gate_rows = search_graph.node_count + int(regions.first_gate[region]) + np.arange(len(distances))
        directions = [
            (search_graph.forward, distances, from_landmark),
            (search_graph.backward, distances.T.copy(), to_landmark),
        ]
        for landmark, gate in enumerate(_far_apart(distances, count)):
            for arcs, at_gates, rows in directions[: 1 if search_graph.symmetric else 2]:
                spread_from_gates(arcs, regions, NO_BOUND, work, region, at_gates[gate], nodes, column)
                rows[nodes, landmark], rows[gate_rows, landmark] = column, at_gates[gate]

    def make_worker(_: int) -> Worker:
        work = new_workspace(search_graph.node_count)

        def measure_each(first: int, stop: int) -> None:
            for region in gated[first:stop]:
                measure(work, region)

        return measure_each

    if count:
        in_parallel(len(gated), make_worker, progress=progress, stage="Placing landmarks")
    return Landmarks(to_landmark, from_landmark, 1 - search_graph.tolerance)
