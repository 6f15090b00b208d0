"""Step 2 of portal-based search: the portals that lie between two others.

Each next portal is the one that makes the link plus the rest of the way least. Where links cost nothing that rule could
circle, and A* with the table as its heuristic takes over.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Flags, Ids, Int32s, NamedArrays, UInt32s
from waybase_algorithms.graphs.arcs import Arcs, pack_arcs, sorted_arcs, unpack_arcs
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import implements, kernel, step
from waybase_algorithms.partition.portal_table import Overlay, Table, between
from waybase_algorithms.partition.regions import Regions, gates_of
from waybase_algorithms.search.loop import Space, search
from waybase_algorithms.search.path import PathBuffer, append
from waybase_algorithms.search.policies import NoPruner, estimate
from waybase_algorithms.search.workspace import NO_ARC, Workspace, new_workspace


class Links(NamedTuple):
    """The links that some shortest path needs."""

    arcs: Arcs
    region: Int32s
    tail_gate: Ids
    head_gate: Ids


class Chain(NamedTuple):
    """One thread's room for step 2."""

    arcs: Arcs
    table: Table
    work: Workspace
    links: UInt32s  # those of the last path found


def new_chain(links: Links, table: Table) -> Chain:
    return Chain(links.arcs, table, new_workspace(table.side, reopens=False), np.zeros(table.side, np.uint32))


@implements(estimate, Table)
def _estimate_by_table(table: Table, portal: int, goal: int) -> float:
    return between(table, portal, goal)


@step
def trace_back(arcs: Arcs, work: Workspace, end: int, path: UInt32s) -> int:
    """Put the arcs by which the last search reached `end` into `path`, in order, and count them."""
    count, arc = 0, work.nodes[end].parent
    while arc != NO_ARC:
        path[count], arc = arc, work.nodes[arcs.tail[arc]].parent
        count += 1
    for place in range(count // 2):
        path[place], path[count - 1 - place] = path[count - 1 - place], path[place]
    return count


@step
def _next_link(chain: Chain, portal: int, end: int, left: float) -> tuple[int, float]:
    """The first link of a shortest path from a portal that is `left` away from `end`, and the distance after it."""
    arcs, best, best_link, best_left = chain.arcs, np.inf, NO_ARC, left
    for link in range(np.int64(arcs.first_out[portal]), np.int64(arcs.first_out[portal + 1])):
        after = between(chain.table, arcs.head[link], end)
        if after + arcs.cost[link] < best:
            best, best_link, best_left = after + arcs.cost[link], link, after
            if best <= left:
                break
    return best_link, best_left


@kernel
def find_chain(chain: Chain, start: int, end: int) -> int:
    """Find the links from one portal to another that it can reach, and count them."""
    count, portal, left = 0, start, between(chain.table, start, end)
    while portal != end:
        link, after = _next_link(chain, portal, end, left)
        if after >= left:
            search(Space(chain.arcs, NoPruner(0)), chain.table, chain.work, start, end)
            return trace_back(chain.arcs, chain.work, end, chain.links)
        chain.links[count], portal, left = link, chain.arcs.head[link], after
        count += 1
        chain.work.state[0].expanded += 1
    return count


@step
def append_direct_link(trail: PathBuffer, regions: Regions, links: Links, link: int) -> None:
    """Add the arc that joins two neighbouring portals. Of parallel arcs the cheapest comes first."""
    arc = trail.graph.first_out[regions.portal_node[links.arcs.tail[link]]]
    while trail.graph.head[arc] != regions.portal_node[links.arcs.head[link]]:
        arc += 1
    append(trail, arc)


@kernel
def _mark_needed(links: Arcs, table: Table, grow: float, needed: Flags) -> None:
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


def needed_links(search_graph: SearchGraph, overlay: Overlay, table: Table) -> Overlay:
    every = overlay.links
    needed = np.zeros(len(every.head), bool)
    _mark_needed(every, table, 1 + search_graph.tolerance, needed)
    links, order = sorted_arcs(table.side, every.tail[needed], every.head[needed], every.cost[needed])
    return Overlay(links, overlay.region[needed][order])


def store_links(overlay: Overlay) -> NamedArrays:
    return pack_arcs("links", overlay.links) | {"links.region": overlay.region}


def restore_links(regions: Regions, arrays: NamedArrays) -> NamedArrays:
    """Add the gates at the ends of each link."""
    gates = {
        f"links.{end}_gate": gates_of(regions, arrays["links.region"], arrays[f"links.{end}"])
        for end in ("tail", "head")
    }
    return arrays | gates


def open_links(index: NamedArrays) -> Links:
    return Links(unpack_arcs("links", index), index["links.region"], index["links.tail_gate"], index["links.head_gate"])
