"""The `perfect-portals` index: the table, and the distance between each node and each gate of its region.

Those distances are measured inside the region, so a path that follows them stays there. Only the nodes of a vertex
cover store them. Every other node derives its own from its neighbours, which halves the memory on a map with four
moves.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Flags, Int64s, NamedArrays
from waybase_algorithms.errors import NotApplicable
from waybase_algorithms.graphs.arcs import Arcs
from waybase_algorithms.graphs.geometry.geometric_bound import NO_BOUND, GeometricBound
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.heuristics.landmarks.budget import too_little_memory
from waybase_algorithms.heuristics.landmarks.trees import tree_workspace
from waybase_algorithms.jit.compiler import inline, kernel
from waybase_algorithms.option_names import option
from waybase_algorithms.parallel import Progress, Worker, in_parallel
from waybase_algorithms.partition.cover import cut_cover
from waybase_algorithms.partition.partitioners.catalogue import PARTITIONERS
from waybase_algorithms.partition.portal_table import link_portals, measure_portals, table_entries
from waybase_algorithms.partition.regions import InsideRegion, Regions, gate_node, members_of, region_sizes, separate
from waybase_algorithms.partition.sequence import finest_step
from waybase_algorithms.partition.undirected_graph import UndirectedGraph
from waybase_algorithms.portals.index import load_portals, open_regions, store_regions
from waybase_algorithms.portals.links import needed_links
from waybase_algorithms.search.loop import Space, search
from waybase_algorithms.search.spec_types import memory_option
from waybase_algorithms.search.state.workspace import NO_NODE, Workspace, distance_to
from waybase_algorithms.stored import StoredIndex

MEMORY = memory_option(32.0)
MAX_MEMORY = MEMORY.most
NO_ROW = -1
MAX_SHARING = 0.25  # the highest chance of a start and a goal in one region, where the heuristic is not perfect
RARE_SHARING = 0.01  # below this a finer partition gains nothing
STEPS_AT_ONCE = 10
USUAL_MEMORY = 8  # sets how fine the partitions get; it is fixed, so that the least budget that works is fixed too


class GateDistances(NamedTuple):
    """The distances from nodes to the gates of their regions, along `arcs`."""

    arcs: Arcs
    row: Int64s  # where a node's distances start, or NO_ROW
    distances: Costs


@inline
def _known_distance(regions: Regions, known: GateDistances, node: int, region: int, gate: int) -> float:
    """The stored distance from a node to a gate of `region`, or inf if the node stores none."""
    if regions.region[node] == region and known.row[node] != NO_ROW:
        return known.distances[known.row[node] + gate - regions.first_gate[region]]
    return 0.0 if node == gate_node(regions, gate) else np.inf


@inline
def gate_distance(regions: Regions, known: GateDistances, node: int, region: int, gate: int) -> float:
    """The distance from a node to a gate of `region`, inside that region."""
    if regions.region[node] != region or known.row[node] != NO_ROW:
        return _known_distance(regions, known, node, region, gate)
    arcs, best = known.arcs, np.inf
    for arc in range(arcs.first_out[node], arcs.first_out[node + 1]):
        best = min(best, arcs.cost[arc] + _known_distance(regions, known, arcs.head[arc], region, gate))
    return best


@kernel
def _mark_cover(first: Int64s, second: Int64s, has_row: Flags) -> None:
    """Give a row to one end of each edge. The edges come in order, so a checkerboard results where there is one."""
    for edge in range(len(first)):
        if not has_row[first[edge]]:
            has_row[second[edge]] = True


def _row_widths(regions: Regions, has_row: Flags) -> Int64s:
    gate_counts = np.append(np.diff(regions.first_gate).astype(np.int64), 0)
    return gate_counts[np.where(has_row, np.maximum(regions.region, -1), -1)]


def _rows(regions: Regions, has_row: Flags) -> Int64s:
    widths = _row_widths(regions, has_row)
    return np.where(widths > 0, np.cumsum(widths) - widths, NO_ROW)


def _entries(search_graph: SearchGraph, regions: Regions, has_row: Flags) -> int:
    to_gates = int(_row_widths(regions, has_row).sum()) * (1 if search_graph.symmetric else 2)
    return to_gates + table_entries(len(regions.portal_node), search_graph.symmetric)


def _sharing(search_graph: SearchGraph, sizes: Int64s) -> float:
    """The chance that two nodes of one component are in the same one of parts of these sizes."""
    together, connected = (
        np.square(counts, dtype=float).sum() for counts in (sizes, np.bincount(search_graph.component))
    )
    return float(together / max(connected, 1))


def _useful_partitions(
    search_graph: SearchGraph, undirected: UndirectedGraph, partitioner: str, seed: int
) -> Iterator[Regions]:
    """Ever finer partitions, from the first that separates most pairs of nodes, or else only the finest that exists."""
    sequence = PARTITIONERS[partitioner](undirected, math.isqrt(2 * USUAL_MEMORY * search_graph.node_count) + 1, seed)
    coarse = finest_step(sequence, lambda parts: _sharing(search_graph, np.bincount(parts)) > MAX_SHARING)
    for step in itertools.count(coarse + (sequence.parts(coarse + 1) is not None), STEPS_AT_ONCE):
        if (parts := sequence.parts(step)) is None:
            return
        yield separate(search_graph, cut_cover(undirected, parts))


def _choose_regions(search_graph: SearchGraph, partitions: Iterator[Regions], has_row: Flags, memory: float) -> Regions:
    """The finest useful partition that fits.

    A finer one can need less memory, so go on until the table alone is too large.
    """
    chosen, least, count = None, math.inf, max(search_graph.node_count, 1)
    for regions in partitions:
        if table_entries(len(regions.portal_node), search_graph.symmetric) / count > max(memory, least):
            break
        needed = _entries(search_graph, regions, has_row) / count
        chosen, least = regions if needed <= memory else chosen, min(least, needed)
        if chosen is regions and _sharing(search_graph, region_sizes(regions)) <= RARE_SHARING:
            break
    if least > MAX_MEMORY:
        raise NotApplicable(
            f"A perfect-portals index does not fit this graph: it has no narrow cuts, so it would need {least:,.0f} "
            f"entries a node. Build portals, which keep to any {option('memory')}."
        )
    if chosen is None:
        raise too_little_memory("perfect-portals", memory, least)
    return chosen


@kernel
def _fill_region(
    arcs: Arcs,
    regions: Regions,
    zero: GeometricBound,
    work: Workspace,
    region: int,
    nodes: Int64s,
    row: Int64s,
    out: Costs,
) -> None:
    first_gate = np.int64(regions.first_gate[region])
    for gate in range(first_gate, np.int64(regions.first_gate[region + 1])):
        search(Space(arcs, InsideRegion(regions.region, region)), zero, work, gate_node(regions, gate), NO_NODE)
        for node in nodes:
            if row[node] != NO_ROW:
                out[row[node] + gate - first_gate] = distance_to(work, node)


def _measure_gate_distances(
    search_graph: SearchGraph, arcs: Arcs, regions: Regions, has_row: Flags, progress: Progress
) -> Costs:
    """The distances from the gates along `arcs`."""
    row, members = _rows(regions, has_row), members_of(regions)
    distances, gated = np.empty(_row_widths(regions, has_row).sum()), np.flatnonzero(np.diff(regions.first_gate))

    def make_worker(_: int) -> Worker:
        work = tree_workspace(search_graph)

        def fill(first: int, stop: int) -> None:
            for region in gated[first:stop]:
                nodes = members.node[members.first[region] : members.first[region + 1]]
                _fill_region(arcs, regions, NO_BOUND, work, region, nodes, row, distances)

        return fill

    in_parallel(len(gated), make_worker, progress=progress, stage="Measuring regions")
    return distances


def build_perfect_portals(
    search_graph: SearchGraph, progress: Progress, *, memory: float, partitioner: str, seed: int
) -> StoredIndex:
    progress("Partitioning", 0, 1)
    undirected, has_row = UndirectedGraph.of(search_graph), np.zeros(search_graph.node_count, bool)
    _mark_cover(undirected.first, undirected.second, has_row)
    regions = _choose_regions(
        search_graph, _useful_partitions(search_graph, undirected, partitioner, seed), has_row, memory
    )
    progress("Partitioning", 1, 1)
    overlay = link_portals(search_graph, regions, progress)
    table = measure_portals(overlay, search_graph.symmetric, progress)
    stored = store_regions(search_graph, regions, table, needed_links(search_graph, overlay, table))
    stored.arrays["has_row"] = has_row
    stored.arrays["from_gate"] = _measure_gate_distances(search_graph, search_graph.forward, regions, has_row, progress)
    if not search_graph.symmetric:
        stored.arrays["to_gate"] = _measure_gate_distances(
            search_graph, search_graph.backward, regions, has_row, progress
        )
    stored.facts["entries"] = _entries(search_graph, regions, has_row)
    return stored


def load_perfect_portals(search_graph: SearchGraph, stored: StoredIndex) -> NamedArrays:
    index = load_portals(search_graph, stored)
    return index | {"row": _rows(open_regions(search_graph, index)[0], index["has_row"])}


def open_gate_distances(search_graph: SearchGraph, index: NamedArrays) -> tuple[GateDistances, GateDistances]:
    """The distances from the nodes to the gates, and from the gates to the nodes."""
    outward = GateDistances(search_graph.forward, index["row"], index.get("to_gate", index["from_gate"]))
    return outward, GateDistances(search_graph.backward, index["row"], index["from_gate"])
