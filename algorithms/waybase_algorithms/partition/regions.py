"""Regions and the portals on their borders."""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Int32s, Int64s, UInt32s
from waybase_algorithms.graphs.components import components
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import implements, inline
from waybase_algorithms.search.policies import is_pruned


class Regions(NamedTuple):
    """No arc joins two regions. A *gate* is one portal as seen from one region that it borders."""

    region: Int32s  # each node's; a portal is in none, and has -1 - its own number here
    portal_node: UInt32s
    first_gate: UInt32s  # a region's gates are `first_gate[region]` up to `first_gate[region + 1]`
    gate_portal: UInt32s  # ascending within a region


class InsideRegion(NamedTuple):
    """The pruner that keeps a search to one region and its goal."""

    region: Int32s
    inside: int


@implements(is_pruned, InsideRegion)
def _is_outside_region(pruner: InsideRegion, node: int, goal: int) -> bool:
    return pruner.region[node] != pruner.inside and node != goal


@inline
def portal_at(regions: Regions, node: int) -> int:
    """The number of the portal at `node`; negative if it is none."""
    return -1 - regions.region[node]


@inline
def gate_node(regions: Regions, gate: int) -> int:
    return regions.portal_node[regions.gate_portal[gate]]


def separate(search_graph: SearchGraph, portal_nodes: Int64s) -> Regions:
    """The regions are what stays connected without the portals."""
    arcs, inner = search_graph.forward, np.ones(search_graph.node_count, bool)
    inner[portal_nodes] = False
    kept = inner[arcs.tail] & inner[arcs.head]
    piece = components(search_graph.node_count, arcs.tail[kept], arcs.head[kept])[inner]
    renumbered = np.cumsum(np.bincount(piece) > 0) - 1
    return assemble_regions(search_graph, portal_nodes, np.flatnonzero(inner), renumbered[piece])


def assemble_regions(
    search_graph: SearchGraph, portal_nodes: Int64s, inner_nodes: Int64s, inner_region: Int64s
) -> Regions:
    portal_nodes, count = np.sort(portal_nodes), len(portal_nodes)
    region = np.empty(search_graph.node_count, np.int32)
    region[inner_nodes], region[portal_nodes] = inner_region, -1 - np.arange(count)
    tail, head = region[search_graph.forward.tail], region[search_graph.forward.head]
    border = np.flatnonzero((tail < 0) != (head < 0))
    inside, portal = np.maximum(tail[border], head[border]), -1 - np.minimum(tail[border], head[border])
    gates = np.unique(inside.astype(np.int64) * count + portal)
    first_gate = np.searchsorted(gates, np.arange(region.max(initial=-1) + 2, dtype=np.int64) * count)
    return Regions(region, *(part.astype(np.uint32) for part in (portal_nodes, first_gate, gates % max(count, 1))))


def region_sizes(regions: Regions) -> Int64s:
    return np.bincount(regions.region[regions.region >= 0], minlength=len(regions.first_gate) - 1)


def gate_regions(regions: Regions) -> Int64s:
    """The region of each gate."""
    return np.repeat(np.arange(len(regions.first_gate) - 1), np.diff(regions.first_gate))


def gates_of(regions: Regions, region: Int64s, portal: Int64s) -> Int64s:
    """The gate by which each region sees each portal."""
    count = len(regions.portal_node)
    return np.searchsorted(
        gate_regions(regions) * count + regions.gate_portal, region.astype(np.int64) * count + portal
    )


class Members(NamedTuple):
    """The nodes of a region are `node[first[region] : first[region + 1]]`."""

    first: Int64s
    node: Int64s


def members_of(regions: Regions) -> Members:
    node = np.argsort(regions.region, kind="stable")
    return Members(np.searchsorted(regions.region[node], np.arange(len(regions.first_gate))), node)
