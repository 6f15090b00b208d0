"""The query. Both ends climb the hierarchy as far as its top, which is a summit to look up or a core to search."""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import NamedArrays, UInt32s
from waybase_algorithms.hierarchies.ch.sparse_workspace import clear, nearest_cost, offer, take_nearest
from waybase_algorithms.hierarchies.ch.top_table import Summit, unpack_summit
from waybase_algorithms.hierarchies.ch.unpacking import Shortcuts, append_links, unpack_shortcuts
from waybase_algorithms.hierarchies.ch.upward import DOWN, UP, Climb, arrive, climb_from, is_stalled, new_climb
from waybase_algorithms.jit.compiler import implements, kernel, step
from waybase_algorithms.search.batch_runner import EngineSpec
from waybase_algorithms.search.engine import EngineInputs, solve
from waybase_algorithms.search.path import COST_ONLY, PathBuffer
from waybase_algorithms.search.workspace import NO_ARC, NO_NODE


class Meeting(NamedTuple):
    """The best path so far. Its halves end at one node, or at two nodes of the summit."""

    cost: float
    forward_end: int
    backward_end: int


class HierarchySearch(NamedTuple):
    forward: Climb
    backward: Climb
    rank: UInt32s
    tail: UInt32s  # of each edge
    core_size: int
    summit: Summit
    shortcuts: Shortcuts


def hierarchy_engine(inputs: EngineInputs) -> EngineSpec:
    return EngineSpec(new_hierarchy_search(inputs.index), measures_diagonals=True)


def new_hierarchy_search(index: NamedArrays) -> HierarchySearch:
    return HierarchySearch(
        new_climb(index, UP),
        new_climb(index, DOWN),
        index["rank"],
        index["tail"],
        int(index["core_size"]),
        unpack_summit(index),
        unpack_shortcuts(index),
    )


@step
def _cheaper(best: Meeting, cost: float, forward_end: int, backward_end: int) -> Meeting:
    return Meeting(cost, forward_end, backward_end) if cost < best.cost else best


@step
def _meet_at(best: Meeting, climb: Climb, other: Climb, node: int) -> Meeting:
    return _cheaper(best, climb.frontier.nodes[node].cost + other.frontier.nodes[node].cost, node, node)


@step
def _advance(climb: Climb, other: Climb, best: Meeting, top_size: int, trail: PathBuffer) -> Meeting:
    if nearest_cost(climb.frontier) < best.cost:
        node = take_nearest(climb.frontier)
        trail.state[0].expanded += 1
        best = _meet_at(best, climb, other, node)
        if not is_stalled(climb, node):
            climb_from(climb, node, best.cost, top_size)
    return best


@step
def _find_entrances(climb: Climb, top_size: int, bound: float) -> int:
    """List the nodes by which a shortest path may enter the top, and count them."""
    frontier, count = climb.frontier, 0
    for place in range(frontier.state[0].reached):
        node = frontier.reached[place]
        if node < top_size and frontier.nodes[node].cost < bound and not is_stalled(climb, node):
            climb.found[count] = node
            count += 1
    return count


@step
def _cross_summit(engine: HierarchySearch, best: Meeting) -> Meeting:
    forward, backward, table = engine.forward, engine.backward, engine.summit.cost
    exit_count = _find_entrances(backward, len(table), best.cost)
    for place in range(_find_entrances(forward, len(table), best.cost)):
        first = forward.found[place]
        so_far = forward.frontier.nodes[first].cost
        for exit_place in range(exit_count):
            last = backward.found[exit_place]
            best = _cheaper(best, so_far + table[first, last] + backward.frontier.nodes[last].cost, first, last)
    return best


@kernel
def _enter_core(climb: Climb, core_size: int) -> None:
    frontier = climb.frontier
    while frontier.state[0].size > 0:
        take_nearest(frontier)
    for place in range(frontier.state[0].reached):
        node = frontier.reached[place]
        if node < core_size:
            offer(frontier, node, frontier.nodes[node].cost, frontier.nodes[node].parent)


@kernel
def _advance_in_core(climb: Climb, other: Climb, best: Meeting) -> Meeting:
    edges, node = climb.edges, take_nearest(climb.frontier)
    best = _meet_at(best, climb, other, node)
    climb_from(climb, node, best.cost, 0)
    for edge in range(edges.first_up[node], edges.first_up[node + 1]):
        best = _meet_at(best, climb, other, edges.head[edge])
    return best


@step
def _cross_core(engine: HierarchySearch, best: Meeting, trail: PathBuffer) -> Meeting:
    """Bidirectional Dijkstra, from the core's nodes that each side reached."""
    forward, backward = engine.forward, engine.backward
    _enter_core(forward, engine.core_size)
    _enter_core(backward, engine.core_size)
    while nearest_cost(forward.frontier) + nearest_cost(backward.frontier) < best.cost:
        if forward.frontier.state[0].size <= backward.frontier.state[0].size:
            best = _advance_in_core(forward, backward, best)
        else:
            best = _advance_in_core(backward, forward, best)
        trail.state[0].expanded += 1
    return best


@step
def _append_path(engine: HierarchySearch, best: Meeting, trail: PathBuffer) -> None:
    stack, count = trail.pending, 0
    edge = engine.forward.frontier.nodes[best.forward_end].parent
    while edge != NO_ARC:
        stack[count] = 2 * edge + UP
        count, edge = count + 1, engine.forward.frontier.nodes[engine.tail[edge]].parent
    append_links(trail, engine.shortcuts, 0, count)

    # Across the summit the lower end moves up each time. The links that descend are found last to first.
    first, last, count = best.forward_end, best.backward_end, 0
    while first != last:
        link = stack[count] = engine.summit.link[first, last]
        if first > last:
            append_links(trail, engine.shortcuts, count, count + 1)
            first = engine.forward.edges.head[link >> 1]
        else:
            last, count = engine.forward.edges.head[link >> 1], count + 1
    append_links(trail, engine.shortcuts, 0, count)

    edge = engine.backward.frontier.nodes[best.backward_end].parent
    while edge != NO_ARC:
        stack[0] = 2 * edge + DOWN
        append_links(trail, engine.shortcuts, 0, 1)
        edge = engine.backward.frontier.nodes[engine.tail[edge]].parent


@kernel
def search_hierarchy(engine: HierarchySearch, source: int, goal: int, trail: PathBuffer) -> bool:
    forward, backward, top_size = engine.forward, engine.backward, engine.core_size + len(engine.summit.cost)
    clear(forward.frontier)
    clear(backward.frontier)
    arrive(forward, engine.rank[source], 0.0, NO_ARC, top_size)
    arrive(backward, engine.rank[goal], 0.0, NO_ARC, top_size)
    best = Meeting(np.inf, NO_NODE, NO_NODE)
    while min(nearest_cost(forward.frontier), nearest_cost(backward.frontier)) < best.cost:
        best = _advance(forward, backward, best, top_size, trail)
        best = _advance(backward, forward, best, top_size, trail)
    best = _cross_core(engine, best, trail) if engine.core_size else _cross_summit(engine, best)
    trail.state[0].cost = best.cost
    if best.cost < np.inf and trail.state[0].wanted != COST_ONLY:
        _append_path(engine, best, trail)
    return best.cost < np.inf


@implements(solve, HierarchySearch)
def _solve_by_hierarchy(engine: HierarchySearch, source: int, goal: int, trail: PathBuffer) -> bool:
    return search_hierarchy(engine, source, goal, trail)
