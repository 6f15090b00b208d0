"""The true distance between every two portals, from searches inside regions and then over the portals alone."""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Ids, Int32s, Int64s, NamedArrays
from waybase_algorithms.graphs.arcs import Arcs, sorted_arcs
from waybase_algorithms.graphs.geometry.geometric_bound import NO_BOUND, GeometricBound
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import inline, kernel
from waybase_algorithms.parallel import Progress, Worker, in_parallel
from waybase_algorithms.partition.regions import InsideRegion, Regions, gate_node, gate_regions
from waybase_algorithms.search.loop import Space, search
from waybase_algorithms.search.policies import NoPruner
from waybase_algorithms.search.state.workspace import NO_NODE, Workspace, distance_to, new_workspace

NO_REGION = -1


class DistanceTable(NamedTuple):
    distances: Costs  # row by row; only the lower triangle when symmetric
    side: int  # the number of rows, and of columns
    symmetric: bool


class Overlay(NamedTuple):
    """Links between portals: the shortest way across one region, or an arc from portal to portal."""

    links: Arcs
    region: Int32s  # what each link crosses, or NO_REGION


def table_entries(portal_count: int, symmetric: bool) -> int:
    """The paper's measure of memory: the distances, plus three entries a portal for its node and its two gates."""
    return portal_count * (portal_count - 1) // (2 if symmetric else 1) + 3 * portal_count


@inline
def _table_position(table: DistanceTable, start: int, end: int) -> int:
    if table.symmetric:
        row = max(start, end)
        return np.uint64((row * (row + 1) >> 1) + min(start, end))  # type: ignore[return-value]
    return np.uint64(start * table.side + end)  # type: ignore[return-value]


@inline
def between(table: DistanceTable, start: int, end: int) -> float:
    """The distance from one portal to another."""
    return table.distances[_table_position(table, start, end)]


def table_rows(table: DistanceTable, portal_ids: Ids) -> NamedArrays:
    """One row for each pair of different portals with a path; only one way round when symmetric."""
    start, end = np.tril_indices(table.side) if table.symmetric else np.indices((table.side,) * 2).reshape(2, -1)
    kept = (start != end) & np.isfinite(table.distances)
    return {"source": portal_ids[start[kept]], "target": portal_ids[end[kept]], "distance": table.distances[kept]}


def table_from_rows(rows: NamedArrays, portal_ids: Ids, symmetric: bool) -> DistanceTable:
    table, every = empty_table(len(portal_ids), symmetric), np.arange(len(portal_ids))
    start, end = (np.append(np.searchsorted(portal_ids, rows[column]), every) for column in ("source", "target"))
    table.distances[table_positions(table, start, end)] = np.append(rows["distance"], np.zeros(len(every)))
    return table


def table_positions(table: DistanceTable, start: Int64s, end: Int64s) -> Int64s:
    """The positions in `distances` of many pairs at once."""
    start, end = start.astype(np.int64), end.astype(np.int64)
    row = np.maximum(start, end)
    return row * (row + 1) // 2 + np.minimum(start, end) if table.symmetric else start * table.side + end


def empty_table(count: int, symmetric: bool) -> DistanceTable:
    return DistanceTable(np.full(count * (count + 1) // 2 if symmetric else count * count, np.inf), count, symmetric)


@kernel
def _cross_region(
    forward: Arcs,
    backward: Arcs,
    regions: Regions,
    zero: GeometricBound,
    work: Workspace,
    region: int,
    gate: int,
    row: Costs,
) -> None:
    """Fill `row` with the cost from one gate to each gate of its region, without leaving the region."""
    search(Space(forward, InsideRegion(regions.region, region)), zero, work, gate_node(regions, gate), NO_NODE)
    for position in range(len(row)):
        end = gate_node(regions, regions.first_gate[region] + position)
        for arc in range(backward.first_out[end], backward.first_out[end + 1]):
            row[position] = min(row[position], distance_to(work, backward.head[arc]) + backward.cost[arc])


def link_portals(search_graph: SearchGraph, regions: Regions, progress: Progress) -> Overlay:
    """Link every two portals that one region or one arc joins."""
    region_of = gate_regions(regions)
    width = np.diff(regions.first_gate).astype(np.int64)[region_of]
    first_link = np.append(0, np.cumsum(width))
    cost = np.full(first_link[-1], np.inf)

    def make_worker(_: int) -> Worker:
        work = new_workspace(search_graph.node_count, buckets_per_cost=search_graph.buckets_per_cost)

        def cross(first: int, stop: int) -> None:
            for gate in range(first, stop):
                row = cost[first_link[gate] : first_link[gate + 1]]
                _cross_region(
                    search_graph.forward, search_graph.backward, regions, NO_BOUND, work, region_of[gate], gate, row
                )

        return cross

    in_parallel(len(region_of), make_worker, progress=progress, stage="Crossing regions")
    start = np.repeat(np.arange(len(width)), width)
    end = regions.first_gate[region_of[start]] + np.arange(len(cost)) - first_link[start]
    arcs = search_graph.forward
    direct = np.flatnonzero((regions.region[arcs.tail] < 0) & (regions.region[arcs.head] < 0))
    tail = np.append(-1 - regions.region[arcs.tail[direct]], regions.gate_portal[start])
    head = np.append(-1 - regions.region[arcs.head[direct]], regions.gate_portal[end])
    cost, region = np.append(arcs.cost[direct], cost), np.append(np.full(len(direct), NO_REGION), region_of[start])
    real = (tail != head) & np.isfinite(cost)
    links, order = sorted_arcs(len(regions.portal_node), tail[real], head[real], cost[real])
    return Overlay(links, region[real][order].astype(np.int32))


@kernel
def _fill_rows(
    space: Space, zero: GeometricBound, work: Workspace, table: DistanceTable, first: int, stop: int
) -> None:
    for start in range(first, stop):
        search(space, zero, work, start, NO_NODE)
        for end in range(start + 1 if table.symmetric else table.side):
            table.distances[_table_position(table, start, end)] = distance_to(work, end)


def measure_portals(overlay: Overlay, symmetric: bool, progress: Progress) -> DistanceTable:
    table, space = empty_table(len(overlay.links.first_out) - 1, symmetric), Space(overlay.links, NoPruner())

    def make_worker(_: int) -> Worker:
        work = new_workspace(table.side)
        return lambda first, stop: _fill_rows(space, NO_BOUND, work, table, first, stop)

    in_parallel(table.side, make_worker, progress=progress, stage="Measuring portals")
    return table
