"""Step 3 of portal-based search: the path behind one link.

The link's region is searched from the end that the direction bit says is cheaper, unless the budget had room to record
what that search finds.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from waybase_algorithms.arrays import Flags, UInt32s
from waybase_algorithms.graphs.arcs import Arcs
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.heuristics.landmarks.bounds import mirror
from waybase_algorithms.jit.compiler import implements, kernel, step
from waybase_algorithms.partition.portal_table import NO_REGION
from waybase_algorithms.partition.regions import InsideRegion, Regions
from waybase_algorithms.portals.links import Links, append_direct_link
from waybase_algorithms.portals.local import LocalHeuristic, gate_row, local_bound
from waybase_algorithms.search.best_first import buckets_for
from waybase_algorithms.search.loop import Space, search
from waybase_algorithms.search.path import PathBuffer, append_backward_leg, append_forward_leg, count_expansions
from waybase_algorithms.search.policies import estimate
from waybase_algorithms.search.workspace import Workspace, new_workspace


class Hints(NamedTuple):
    """What the build learnt about each link."""

    backward: Flags  # the direction bit
    first_turn: UInt32s  # a link's recorded path runs up to `first_turn[link + 1]`, and may be empty
    turns: NDArray[np.uint8]  # which of a node's arcs the path takes, packed from each byte's low end
    turn_bits: int  # 2, 4 or 8


class Crossing(NamedTuple):
    """All that one thread needs to search across a region."""

    backward: Arcs
    regions: Regions
    local: LocalHeuristic
    links: Links
    work: Workspace


class Leg(NamedTuple):
    """The local heuristic from one gate to another."""

    local: LocalHeuristic
    source: int
    source_row: int
    goal_row: int


def new_crossing(search_graph: SearchGraph, regions: Regions, local: LocalHeuristic, links: Links) -> Crossing:
    work = new_workspace(search_graph.node_count, buckets_per_cost=buckets_for(search_graph, local))
    return Crossing(search_graph.backward, regions, local, links, work)


@implements(estimate, Leg)
def _estimate_on_leg(leg: Leg, node: int, goal: int) -> float:
    row = leg.source_row if node == leg.source else leg.goal_row if node == goal else node
    return local_bound(leg.local, node, row, goal, leg.goal_row)


@kernel
def search_link(trail: PathBuffer, crossing: Crossing, link: int, backward: bool) -> None:
    """Search a link's region from one end, and add the path."""
    regions, links, local, arcs = crossing.regions, crossing.links, crossing.local, trail.graph
    source, source_row = regions.portal_node[links.arcs.tail[link]], gate_row(regions, links.tail_gate[link])
    goal, goal_row = regions.portal_node[links.arcs.head[link]], gate_row(regions, links.head_gate[link])
    if backward:
        arcs, local = crossing.backward, LocalHeuristic(local.geometry, mirror(local.landmarks))
        source, source_row, goal, goal_row = goal, goal_row, source, source_row
    space = Space(arcs, InsideRegion(regions.region, links.region[link]))
    search(space, Leg(local, source, source_row, goal_row), crossing.work, source, goal)
    count_expansions(trail, crossing.work)
    if backward:
        append_backward_leg(trail, crossing.work, goal)
    else:
        append_forward_leg(trail, crossing.work, goal)


@step
def _recorded_length(hints: Hints, link: int) -> int:
    return np.int64(hints.first_turn[link + 1]) - np.int64(hints.first_turn[link])  # type: ignore[return-value]


@step
def _turn(hints: Hints, link: int, place: int) -> int:
    bit = (hints.first_turn[link] + place) * hints.turn_bits
    return (int(hints.turns[bit >> 3]) >> (bit & 7)) & ((1 << hints.turn_bits) - 1)


@step
def _replay(trail: PathBuffer, crossing: Crossing, hints: Hints, links: UInt32s) -> None:
    """Follow recorded paths. None has a free arc, so unlike `append` this need not look out for a cycle.

    Each arc is known only once the one before has come from memory, so the paths advance side by side.
    """
    graph, state, longest, total = trail.graph, trail.state[0], 0, 0
    for link in links:
        longest, total = max(longest, _recorded_length(hints, link)), total + _recorded_length(hints, link)
    for place in range(longest):
        at = state.size + place
        for link in links:
            if place < _recorded_length(hints, link):
                if place:
                    node = graph.head[trail.arcs[at - 1]]
                else:
                    node = crossing.regions.portal_node[crossing.links.arcs.tail[link]]
                trail.arcs[at] = graph.first_out[node] + _turn(hints, link, place)
            at += _recorded_length(hints, link)
    state.size += total
    state.expanded += total  # so that the count still measures the work


@step
def append_links(trail: PathBuffer, crossing: Crossing, hints: Hints, links: UInt32s) -> None:
    """Add the paths behind a chain of links."""
    done = 0
    for place in range(len(links)):
        link = links[place]
        if not _recorded_length(hints, link):
            _replay(trail, crossing, hints, links[done:place])
            done = place + 1
            if crossing.links.region[link] == NO_REGION:
                append_direct_link(trail, crossing.regions, crossing.links, link)
            else:
                search_link(trail, crossing, link, hints.backward[link])
    _replay(trail, crossing, hints, links[done:])
