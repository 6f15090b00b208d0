"""Step 2 of portal-based search: the portals that lie between two others.

The next portal is the one that minimises the link's cost plus the remaining distance. Where links cost nothing that
rule could loop forever, so A* with the table as its heuristic takes over.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Flags, Int32s, Int64s, NamedArrays, UInt32s
from waybase_algorithms.graphs.arcs import Arcs, pack_arcs, sorted_arcs, unpack_arcs
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import implements, inline, kernel
from waybase_algorithms.partition.portal_table import DistanceTable, Overlay, between
from waybase_algorithms.partition.regions import Regions, gates_of
from waybase_algorithms.search.loop import Space, search
from waybase_algorithms.search.policies import NoPruner, estimate
from waybase_algorithms.search.state.path import PathBuffer, append
from waybase_algorithms.search.state.workspace import NO_ARC, Workspace, new_workspace


class PortalLinks(NamedTuple):
    """The links that some shortest path needs."""

    arcs: Arcs
    region: Int32s
    tail_gate: Int64s
    head_gate: Int64s


class PortalPath(NamedTuple):
    """One thread's workspace for step 2."""

    arcs: Arcs
    table: DistanceTable
    work: Workspace
    links: UInt32s  # the links of the last path found


def new_portal_path(links: PortalLinks, table: DistanceTable) -> PortalPath:
    return PortalPath(links.arcs, table, new_workspace(table.side, reopens=False), np.zeros(table.side, np.uint32))


@implements(estimate, DistanceTable)
def _estimate_by_table(table: DistanceTable, portal: int, goal: int) -> float:
    return between(table, portal, goal)


@inline
def trace_back(arcs: Arcs, work: Workspace, end: int, path: UInt32s) -> int:
    """Put the arcs by which the last search reached `end` into `path`, in order, and return their number."""
    count, arc = 0, work.nodes[end].parent
    while arc != NO_ARC:
        path[count], arc = arc, work.nodes[arcs.tail[arc]].parent
        count += 1
    for position in range(count // 2):
        path[position], path[count - 1 - position] = path[count - 1 - position], path[position]
    return count


@inline
def _next_link(portal_path: PortalPath, portal: int, end: int, left: float) -> tuple[int, float]:
    """The first link of a shortest path from a portal that is `left` away from `end`, and the distance after it."""
    arcs, best, best_link, best_left = portal_path.arcs, np.inf, NO_ARC, left
    for link in range(np.int64(arcs.first_out[portal]), np.int64(arcs.first_out[portal + 1])):
        after = between(portal_path.table, arcs.head[link], end)
        if after + arcs.cost[link] < best:
            best, best_link, best_left = after + arcs.cost[link], link, after
            if best <= left:
                break
    return best_link, best_left


@kernel
def find_portal_path(portal_path: PortalPath, start: int, end: int) -> int:
    """Find the links from one portal to another that it can reach, and return their number."""
    count, portal, left = 0, start, between(portal_path.table, start, end)
    while portal != end:
        link, after = _next_link(portal_path, portal, end, left)
        if after >= left:
            search(Space(portal_path.arcs, NoPruner(0)), portal_path.table, portal_path.work, start, end)
            return trace_back(portal_path.arcs, portal_path.work, end, portal_path.links)
        portal_path.links[count], portal, left = link, portal_path.arcs.head[link], after
        count += 1
        portal_path.work.state[0].expanded += 1
    return count


@inline
def append_direct_link(path: PathBuffer, regions: Regions, links: PortalLinks, link: int) -> None:
    """Add the arc that joins two neighbouring portals. Of parallel arcs the cheapest comes first."""
    arc = path.graph.first_out[regions.portal_node[links.arcs.tail[link]]]
    while path.graph.head[arc] != regions.portal_node[links.arcs.head[link]]:
        arc += 1
    append(path, arc)


@kernel
def _mark_needed(links: Arcs, table: DistanceTable, grow: float, needed: Flags) -> None:
    """A link is needed unless it is a detour or a repeat, or two strictly shorter paths do as well."""
    for link in range(len(links.head)):
        start, end, cost = links.tail[link], links.head[link], links.cost[link]
        repeated = link > links.first_out[start] and links.head[link - 1] == end
        needed[link] = not repeated and cost <= between(table, start, end) * grow
        other = links.first_out[start]
        while needed[link] and other < links.first_out[start + 1]:
            there, onward = between(table, start, links.head[other]), between(table, links.head[other], end)
            needed[link] = not (there + onward <= cost and max(there, onward) * grow < cost)
            other += 1


def needed_links(search_graph: SearchGraph, overlay: Overlay, table: DistanceTable) -> Overlay:
    every = overlay.links
    needed = np.zeros(len(every.head), bool)
    _mark_needed(every, table, 1 + search_graph.tolerance, needed)
    links, order = sorted_arcs(table.side, every.tail[needed], every.head[needed], every.cost[needed])
    return Overlay(links, overlay.region[needed][order])


def store_links(overlay: Overlay) -> NamedArrays:
    return pack_arcs("links", overlay.links) | {"links.region": overlay.region}


def load_links(regions: Regions, arrays: NamedArrays) -> NamedArrays:
    """Add the gates at the ends of each link."""
    gates = {
        f"links.{end}_gate": gates_of(regions, arrays["links.region"], arrays[f"links.{end}"])
        for end in ("tail", "head")
    }
    return arrays | gates


def open_links(index: NamedArrays) -> PortalLinks:
    return PortalLinks(
        unpack_arcs("links", index), index["links.region"], index["links.tail_gate"], index["links.head_gate"]
    )
