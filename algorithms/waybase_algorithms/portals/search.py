"""Portal-based search. Step 1 is A* on the start's and the goal's regions, joined by macro-edges from the table."""

from typing import Any, NamedTuple

import numpy as np

from waybase_algorithms.arrays import Ids
from waybase_algorithms.graphs.arcs import Arcs
from waybase_algorithms.jit.compiler import implements, step
from waybase_algorithms.jit.intrinsics import prefetch
from waybase_algorithms.partition.portal_table import between
from waybase_algorithms.partition.regions import portal_at
from waybase_algorithms.portals.heuristic import PortalHeuristic, portal_heuristic
from waybase_algorithms.portals.index import open_hints
from waybase_algorithms.portals.links import Chain, find_chain, new_chain, open_links
from waybase_algorithms.portals.refinement import Crossing, Hints, append_links, new_crossing
from waybase_algorithms.search.engine import EngineInputs, solve
from waybase_algorithms.search.loop import expand, relax, search
from waybase_algorithms.search.path import COST_ONLY, PathBuffer, append_forward_leg, count_expansions
from waybase_algorithms.search.policies import aim, is_pruned
from waybase_algorithms.search.workspace import NO_ARC, Workspace, jump_from, new_workspace


class Collapsed(NamedTuple):
    """The graph with every region left out but the start's and the goal's."""

    arcs: Arcs
    pruner: Any
    source_region: int


class PortalSearch(NamedTuple):
    pruner: Any
    heuristic: PortalHeuristic
    work: Workspace
    chain: Chain
    crossing: Crossing
    hints: Hints
    leg_ends: Ids
    has_diagonals: bool  # then only the path tells the true cost


@step
def _follow_macro_edges(space: Collapsed, heuristic: PortalHeuristic, work: Workspace, node: int, goal: int) -> None:
    """They are kept when start and goal share a region, because the best path may leave it."""
    regions, table, _ = heuristic.portals
    for entry in range(heuristic.state[0].entries):
        portal = heuristic.entry_portal[entry]
        g, head = work.nodes[node].g + between(table, portal_at(regions, node), portal), regions.portal_node[portal]
        if g < np.inf and not is_pruned(space.pruner, head, goal):
            relax(work, heuristic, head, g, jump_from(node), goal)


@implements(expand, Collapsed)
def _expand_collapsed(space: Collapsed, heuristic: PortalHeuristic, work: Workspace, node: int, goal: int) -> None:
    arcs, region, g = space.arcs, heuristic.portals.regions.region, work.nodes[node].g
    if region[node] < 0 and work.nodes[node].parent >= NO_ARC:  # two macro-edges in a row never beat one
        _follow_macro_edges(space, heuristic, work, node, goal)
    leaving = region[node] >= 0 and region[node] == space.source_region
    for arc in range(arcs.first_out[node], arcs.first_out[node + 1]):
        head = arcs.head[arc]
        if (leaving or region[head] == region[goal]) and not is_pruned(space.pruner, head, goal):
            prefetch(arcs.head, arcs.first_out[head])  # each query's regions are cold
            prefetch(arcs.cost, arcs.first_out[head])
            relax(work, heuristic, head, g + arcs.cost[arc], arc, goal)


@step
def _leg_start(trail: PathBuffer, work: Workspace, node: int) -> int:
    """Go back along arcs to the source or to the head of a macro-edge."""
    while work.nodes[node].parent >= 0:
        node = trail.graph.tail[work.nodes[node].parent]
    return node


@step
def _append_macro_edge(trail: PathBuffer, engine: PortalSearch, start: int, end: int) -> None:
    """Steps 2 and 3: add a shortest path from one portal to another."""
    count = find_chain(engine.chain, start, end)
    count_expansions(trail, engine.chain.work)
    append_links(trail, engine.crossing, engine.hints, engine.chain.links[:count])


@implements(solve, PortalSearch)
def _solve_by_portals(engine: PortalSearch, source: int, goal: int, trail: PathBuffer) -> bool:
    regions, work, leg_ends = engine.heuristic.portals.regions, engine.work, engine.leg_ends
    aim(engine.heuristic, source, goal)
    aim(engine.pruner, source, goal)
    found = search(Collapsed(trail.graph, engine.pruner, regions.region[source]), engine.heuristic, work, source, goal)
    count_expansions(trail, work)
    if not found:
        return False
    if not engine.has_diagonals:
        trail.state[0].cost = work.nodes[goal].g
    if trail.state[0].wanted == COST_ONLY:
        return True
    last, leg_ends[0] = 0, goal
    start = _leg_start(trail, work, goal)
    while start != source:
        last += 1
        leg_ends[last] = jump_from(work.nodes[start].parent)
        start = _leg_start(trail, work, leg_ends[last])
    append_forward_leg(trail, work, leg_ends[last])
    for leg in range(last - 1, -1, -1):
        start = _leg_start(trail, work, leg_ends[leg])
        _append_macro_edge(trail, engine, portal_at(regions, leg_ends[leg + 1]), portal_at(regions, start))
        append_forward_leg(trail, work, leg_ends[leg])
    return True


def pbs_engine(inputs: EngineInputs) -> PortalSearch:
    search_graph = inputs.search_graph
    heuristic = portal_heuristic(search_graph, inputs.index)
    regions, table, local = heuristic.portals
    links = open_links(inputs.index)
    return PortalSearch(
        inputs.pruner,
        heuristic,
        new_workspace(search_graph.node_count),
        new_chain(links, table),
        new_crossing(search_graph, regions, local, links),
        open_hints(inputs.index),
        leg_ends=np.zeros(table.side + 1, np.int64),
        has_diagonals=search_graph.moves == 8,
    )
