"""Step 3 of portal-based search: refine a link into the graph's arcs.

If the link's path is not cached, its region is searched from the end that the direction bit names as cheaper.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from waybase_algorithms.arrays import Flags, UInt32s
from waybase_algorithms.graphs.arcs import Arcs
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.heuristics.landmarks.bounds import mirror
from waybase_algorithms.jit.compiler import implements, inline, kernel
from waybase_algorithms.partition.portal_table import NO_REGION
from waybase_algorithms.partition.regions import InsideRegion, Regions
from waybase_algorithms.portals.links import PortalLinks, append_direct_link
from waybase_algorithms.portals.local import LocalHeuristic, gate_row, local_bound
from waybase_algorithms.search.best_first import buckets_for
from waybase_algorithms.search.loop import Space, search
from waybase_algorithms.search.policies import estimate
from waybase_algorithms.search.state.path import PathBuffer, append_backward_leg, append_forward_leg, count_expansions
from waybase_algorithms.search.state.workspace import Workspace, new_workspace


class LinkCache(NamedTuple):
    """Each link's direction bit, and its cached path if it has one."""

    backward: Flags  # the direction bit
    first_offset: UInt32s  # a link's path runs up to `first_offset[link + 1]`, and may be empty
    arc_offsets: NDArray[np.uint8]  # which of a node's arcs the path takes, packed from each byte's low end
    offset_bits: int  # 2, 4 or 8


class Refinement(NamedTuple):
    """All that one thread needs to search across a region."""

    backward: Arcs
    regions: Regions
    local: LocalHeuristic
    links: PortalLinks
    work: Workspace


class GateHeuristic(NamedTuple):
    """The local heuristic from one gate to another."""

    local: LocalHeuristic
    source: int
    source_row: int
    goal_row: int


def new_refinement(
    search_graph: SearchGraph, regions: Regions, local: LocalHeuristic, links: PortalLinks
) -> Refinement:
    work = new_workspace(search_graph.node_count, buckets_per_cost=buckets_for(search_graph, local))
    return Refinement(search_graph.backward, regions, local, links, work)


@implements(estimate, GateHeuristic)
def _estimate_between_gates(heuristic: GateHeuristic, node: int, goal: int) -> float:
    row = heuristic.source_row if node == heuristic.source else heuristic.goal_row if node == goal else node
    return local_bound(heuristic.local, node, row, goal, heuristic.goal_row)


@kernel
def search_link(path: PathBuffer, refinement: Refinement, link: int, backward: bool) -> None:
    """Search a link's region from one end, and add the path."""
    regions, links, local, arcs = refinement.regions, refinement.links, refinement.local, path.graph
    source, source_row = regions.portal_node[links.arcs.tail[link]], gate_row(regions, links.tail_gate[link])
    goal, goal_row = regions.portal_node[links.arcs.head[link]], gate_row(regions, links.head_gate[link])
    if backward:
        arcs, local = refinement.backward, LocalHeuristic(local.geometry, mirror(local.landmarks))
        source, source_row, goal, goal_row = goal, goal_row, source, source_row
    space = Space(arcs, InsideRegion(regions.region, links.region[link]))
    search(space, GateHeuristic(local, source, source_row, goal_row), refinement.work, source, goal)
    count_expansions(path, refinement.work)
    if backward:
        append_backward_leg(path, refinement.work, goal)
    else:
        append_forward_leg(path, refinement.work, goal)


@inline
def _recorded_length(cache: LinkCache, link: int) -> int:
    return np.int64(cache.first_offset[link + 1]) - np.int64(cache.first_offset[link])  # type: ignore[return-value]


@inline
def _arc_offset(cache: LinkCache, link: int, position: int) -> int:
    bit = (cache.first_offset[link] + position) * cache.offset_bits
    return (int(cache.arc_offsets[bit >> 3]) >> (bit & 7)) & ((1 << cache.offset_bits) - 1)


@inline
def _replay(path: PathBuffer, refinement: Refinement, cache: LinkCache, links: UInt32s) -> None:
    """Append cached paths. None has an arc of negligible cost, so unlike `append` this need not check for cycles.

    Each arc depends on a memory read for the one before, so the paths are advanced in lockstep to overlap the reads.
    """
    graph, state, longest, total = path.graph, path.state[0], 0, 0
    for link in links:
        longest, total = max(longest, _recorded_length(cache, link)), total + _recorded_length(cache, link)
    for position in range(longest):
        at = state.size + position
        for link in links:
            if position < _recorded_length(cache, link):
                if position:
                    node = graph.head[path.arcs[at - 1]]
                else:
                    node = refinement.regions.portal_node[refinement.links.arcs.tail[link]]
                path.arcs[at] = graph.first_out[node] + _arc_offset(cache, link, position)
            at += _recorded_length(cache, link)
    state.size += total
    state.expanded += total  # so that the count still measures the work


@inline
def append_links(path: PathBuffer, refinement: Refinement, cache: LinkCache, links: UInt32s) -> None:
    """Add the paths behind a chain of links."""
    done = 0
    for position in range(len(links)):
        link = links[position]
        if not _recorded_length(cache, link):
            _replay(path, refinement, cache, links[done:position])
            done = position + 1
            if refinement.links.region[link] == NO_REGION:
                append_direct_link(path, refinement.regions, refinement.links, link)
            else:
                search_link(path, refinement, link, cache.backward[link])
    _replay(path, refinement, cache, links[done:])
