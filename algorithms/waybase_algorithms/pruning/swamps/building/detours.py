"""The search that tells which paths across a candidate set have no detour.

One run of Dijkstra's algorithm from a node on the boundary stands for all of the paper's pairs that start there. A path
is *crossing* while it is on its first stretch through the set. Later stretches start at other nodes of the boundary,
which get their own runs, so the search ends as soon as no crossing path is left in its queue.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Flags, Records, UInt32s
from waybase_algorithms.graphs.arcs import Arcs
from waybase_algorithms.jit.compiler import inline
from waybase_algorithms.pruning.swamps.building.build_state import CANDIDATE, FREE, BuildState, arcs_of, degree_of
from waybase_algorithms.search.loop import begin
from waybase_algorithms.search.state import heap
from waybase_algorithms.search.state.workspace import CLOSED, Workspace, is_reached

COUNTS = np.dtype([("candidates", "i8"), ("boundary", "i8"), ("crossing", "i8")])


class Detours(NamedTuple):
    work: Workspace  # a record's parent is a node here
    crossing: Flags  # for each queued node, whether its best path is crossing
    boundary: UInt32s  # the nodes to search from; trimming adds to them
    counts: Records  # one record
    negligible: float  # a cost that rounding could hide


@inline
def _relax(detours: Detours, node: int, cost: float, parent: int, crossing: bool) -> None:
    work, counts = detours.work, detours.counts[0]
    record = work.nodes[node]
    if not is_reached(work, node):
        record.stamp = work.state[0].stamp
        heap.push(work, node, cost, np.float64(crossing))
    elif cost < record.g:
        counts.crossing -= detours.crossing[node]
        heap.decrease(work, node, cost, np.float64(crossing))
    else:
        return
    record.g, record.parent = cost, parent
    detours.crossing[node] = crossing
    counts.crossing += crossing


@inline
def _may_pass(build: BuildState, source: int, tail: int, head: int) -> bool:
    """A path stays in any swamp of this level that it enters, other than the source's."""
    swamp = build.swamp
    return (swamp[tail] >= CANDIDATE) | (swamp[tail] == swamp[source]) | (swamp[tail] == swamp[head])


@inline
def _has_tie_outside(build: BuildState, work: Workspace, against: Arcs, source: int, node: int) -> bool:
    """Whether a nearer node outside the set leads to `node` at no extra cost."""
    for arc in arcs_of(against, node):
        other = against.head[arc]
        record = work.nodes[other]
        if (
            record.g + against.cost[arc] <= work.nodes[node].g
            and is_reached(work, other)
            and record.slot == CLOSED
            and record.g < work.nodes[node].g
            and build.swamp[other] != CANDIDATE
            and _may_pass(build, source, other, node)
        ):
            return True
    return False


@inline
def _trim_path(build: BuildState, detours: Detours, against: Arcs, source: int, end: int) -> None:
    """Remove the path to `end` from the set, back to the point where a path that avoids the set is as short."""
    work, counts, node = detours.work, detours.counts[0], end
    while build.swamp[work.nodes[node].parent] == CANDIDATE:
        if _has_tie_outside(build, work, against, source, node):
            return
        node = work.nodes[node].parent
        build.swamp[node] = FREE
        detours.boundary[counts.boundary] = node
        counts.boundary += 1
        counts.candidates -= 1


@inline
def _enters_set(build: BuildState, arcs: Arcs, source: int) -> bool:
    enters = False
    for arc in arcs_of(arcs, source):
        enters |= build.swamp[arcs.head[arc]] == CANDIDATE
    return enters


@inline
def trim_needed_paths(
    build: BuildState, detours: Detours, along: Arcs, against: Arcs, source: int, arc_budget: int
) -> None:
    """Trim the shortest paths from `source` that have no detour.

    Look at no more than `arc_budget` arcs outside the set.
    """
    if not _enters_set(build, along, source):
        return
    work, counts, counters = detours.work, detours.counts[0], build.counters[0]
    begin(work)
    counts.crossing = 0
    _relax(detours, source, 0.0, source, True)
    while work.state[0].size and counts.candidates:
        node = heap.pop(work)
        cost, inside = work.nodes[node].g, build.swamp[node] == CANDIDATE
        # Otherwise two nodes at distance zero could each leave a crossing path to the other's search.
        starts_crossing = not inside and cost <= detours.negligible
        if counts.crossing == 0 and not starts_crossing:
            return
        work.nodes[node].slot = CLOSED
        counts.crossing -= detours.crossing[node]
        degree = degree_of(along, node)
        if not inside:
            _trim_path(build, detours, against, source, node)
            if degree > arc_budget:
                continue
            arc_budget -= degree
        counters.effort += degree
        for arc in arcs_of(along, node):
            head = along.head[arc]
            if build.swamp[head] >= counters.first_of_level and _may_pass(build, source, node, head):
                crossing = detours.crossing[node] if inside else starts_crossing & (build.swamp[head] == CANDIDATE)
                _relax(detours, head, cost + along.cost[arc], node, crossing)
