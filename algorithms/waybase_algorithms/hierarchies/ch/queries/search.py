"""The query.

Both ends search upwards to the top nodes, which are crossed by table look-up or by a search of the core.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import NamedArrays, UInt32s
from waybase_algorithms.hierarchies.ch.sparse_workspace import clear, nearest_cost, offer, settle_nearest
from waybase_algorithms.hierarchies.ch.top_table import TopDistanceTable, unpack_top_table
from waybase_algorithms.hierarchies.ch.unpacking import Shortcuts, append_ch_arcs, unpack_shortcuts
from waybase_algorithms.hierarchies.ch.upward_graph import (
    DOWN,
    UP,
    UpwardSearch,
    arrive,
    is_stalled,
    new_upward_search,
    relax_upward,
)
from waybase_algorithms.jit.compiler import implements, inline, kernel
from waybase_algorithms.search.batch_runner import EngineSpec
from waybase_algorithms.search.engine import EngineInputs, Seeds, solve, solve_seeded
from waybase_algorithms.search.state.path import COST_ONLY, PathBuffer
from waybase_algorithms.search.state.workspace import NO_ARC, NO_NODE


class Meeting(NamedTuple):
    """The best path so far. Its halves end at one node, or at two nodes of the top table."""

    cost: float
    forward_end: int
    backward_end: int


class HierarchySearch(NamedTuple):
    forward: UpwardSearch
    backward: UpwardSearch
    rank: UInt32s
    tail: UInt32s  # of each edge
    core_size: int
    top: TopDistanceTable
    shortcuts: Shortcuts


def hierarchy_engine(inputs: EngineInputs) -> EngineSpec:
    return EngineSpec(new_hierarchy_search(inputs.index), reports_true_cost=True, takes_seeds=True)


def new_hierarchy_search(index: NamedArrays) -> HierarchySearch:
    return HierarchySearch(
        new_upward_search(index, UP),
        new_upward_search(index, DOWN),
        index["rank"],
        index["tail"],
        int(index["core_size"]),
        unpack_top_table(index),
        unpack_shortcuts(index),
    )


@inline
def _cheaper(best: Meeting, cost: float, forward_end: int, backward_end: int) -> Meeting:
    return Meeting(cost, forward_end, backward_end) if cost < best.cost else best


@inline
def _meet_at(best: Meeting, upward: UpwardSearch, other: UpwardSearch, node: int) -> Meeting:
    return _cheaper(best, upward.space.nodes[node].cost + other.space.nodes[node].cost, node, node)


@inline
def _advance(upward: UpwardSearch, other: UpwardSearch, best: Meeting, top_size: int, path: PathBuffer) -> Meeting:
    if nearest_cost(upward.space) < best.cost:
        node = settle_nearest(upward.space)
        path.state[0].expanded += 1
        best = _meet_at(best, upward, other, node)
        if not is_stalled(upward, node):
            relax_upward(upward, node, best.cost, top_size)
    return best


@inline
def _find_entrances(upward: UpwardSearch, top_size: int, bound: float) -> int:
    """List the nodes by which a shortest path may enter the top, and return their number."""
    space, count = upward.space, 0
    for position in range(space.state[0].reached):
        node = space.reached[position]
        if node < top_size and space.nodes[node].cost < bound and not is_stalled(upward, node):
            upward.found[count] = node
            count += 1
    return count


@inline
def _cross_top_table(engine: HierarchySearch, best: Meeting) -> Meeting:
    forward, backward, table = engine.forward, engine.backward, engine.top.cost
    exit_count = _find_entrances(backward, len(table), best.cost)
    for position in range(_find_entrances(forward, len(table), best.cost)):
        first = forward.found[position]
        so_far = forward.space.nodes[first].cost
        for exit_place in range(exit_count):
            last = backward.found[exit_place]
            best = _cheaper(best, so_far + table[first, last] + backward.space.nodes[last].cost, first, last)
    return best


@kernel
def _enter_core(upward: UpwardSearch, core_size: int) -> None:
    space = upward.space
    while space.state[0].size > 0:
        settle_nearest(space)
    for position in range(space.state[0].reached):
        node = space.reached[position]
        if node < core_size:
            offer(space, node, space.nodes[node].cost, space.nodes[node].parent)


@kernel
def _advance_in_core(upward: UpwardSearch, other: UpwardSearch, best: Meeting) -> Meeting:
    edges, node = upward.edges, settle_nearest(upward.space)
    best = _meet_at(best, upward, other, node)
    relax_upward(upward, node, best.cost, 0)
    for edge in range(edges.first_up[node], edges.first_up[node + 1]):
        best = _meet_at(best, upward, other, edges.head[edge])
    return best


@inline
def _cross_core(engine: HierarchySearch, best: Meeting, path: PathBuffer) -> Meeting:
    """Bidirectional Dijkstra, from the core's nodes that each side reached."""
    forward, backward = engine.forward, engine.backward
    _enter_core(forward, engine.core_size)
    _enter_core(backward, engine.core_size)
    while nearest_cost(forward.space) + nearest_cost(backward.space) < best.cost:
        if forward.space.state[0].size <= backward.space.state[0].size:
            best = _advance_in_core(forward, backward, best)
        else:
            best = _advance_in_core(backward, forward, best)
        path.state[0].expanded += 1
    return best


@inline
def _append_path(engine: HierarchySearch, best: Meeting, path: PathBuffer) -> None:
    stack, count = path.pending, 0
    edge = engine.forward.space.nodes[best.forward_end].parent
    while edge != NO_ARC:
        stack[count] = 2 * edge + UP
        count, edge = count + 1, engine.forward.space.nodes[engine.tail[edge]].parent
    append_ch_arcs(path, engine.shortcuts, 0, count)

    # In the top table, each step moves the lower end up by one CH arc. Downward arcs are found in reverse order.
    first, last, count = best.forward_end, best.backward_end, 0
    while first != last:
        ch_arc = stack[count] = engine.top.ch_arc[first, last]
        if first > last:
            append_ch_arcs(path, engine.shortcuts, count, count + 1)
            first = engine.forward.edges.head[ch_arc >> 1]
        else:
            last, count = engine.forward.edges.head[ch_arc >> 1], count + 1
    append_ch_arcs(path, engine.shortcuts, 0, count)

    edge = engine.backward.space.nodes[best.backward_end].parent
    while edge != NO_ARC:
        stack[0] = 2 * edge + DOWN
        append_ch_arcs(path, engine.shortcuts, 0, 1)
        edge = engine.backward.space.nodes[engine.tail[edge]].parent


@kernel
def _search(engine: HierarchySearch, path: PathBuffer) -> bool:
    """Search from the nodes that have been put into the two workspaces."""
    forward, backward, top_size = engine.forward, engine.backward, engine.core_size + len(engine.top.cost)
    best = Meeting(np.inf, NO_NODE, NO_NODE)
    while min(nearest_cost(forward.space), nearest_cost(backward.space)) < best.cost:
        best = _advance(forward, backward, best, top_size, path)
        best = _advance(backward, forward, best, top_size, path)
    best = _cross_core(engine, best, path) if engine.core_size else _cross_top_table(engine, best)
    path.state[0].cost = best.cost
    if best.cost < np.inf and path.state[0].wanted != COST_ONLY:
        _append_path(engine, best, path)
    return best.cost < np.inf


@inline
def _add_seed(engine: HierarchySearch, search: UpwardSearch, node: int, cost: float) -> None:
    if cost < search.space.nodes[engine.rank[node]].cost:
        arrive(search, engine.rank[node], cost, NO_ARC, engine.core_size + len(engine.top.cost))


@implements(solve, HierarchySearch)
def search_hierarchy(engine: HierarchySearch, source: int, goal: int, path: PathBuffer) -> bool:
    clear(engine.forward.space)
    clear(engine.backward.space)
    _add_seed(engine, engine.forward, source, 0.0)
    _add_seed(engine, engine.backward, goal, 0.0)
    return _search(engine, path)


@implements(solve_seeded, HierarchySearch)
def search_from_seeds(engine: HierarchySearch, sources: Seeds, goals: Seeds, query: int, path: PathBuffer) -> bool:
    clear(engine.forward.space)
    clear(engine.backward.space)
    for seed in range(2):
        _add_seed(engine, engine.forward, sources.node[query, seed], sources.cost[query, seed])
        _add_seed(engine, engine.backward, goals.node[query, seed], goals.cost[query, seed])
    return _search(engine, path)
