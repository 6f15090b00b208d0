"""Portal-based search. Step 1 is A* on the start's and the goal's regions, joined by macro-edges from the table."""

from typing import Any, NamedTuple

import numpy as np

from waybase_algorithms.arrays import Int64s
from waybase_algorithms.graphs.arcs import Arcs
from waybase_algorithms.jit.compiler import implements, inline
from waybase_algorithms.jit.intrinsics import prefetch
from waybase_algorithms.partition.portal_table import between
from waybase_algorithms.partition.regions import portal_at
from waybase_algorithms.portals.heuristic import PortalHeuristic, portal_heuristic
from waybase_algorithms.portals.index import open_link_cache
from waybase_algorithms.portals.links import PortalPath, find_portal_path, new_portal_path, open_links
from waybase_algorithms.portals.refinement import LinkCache, Refinement, append_links, new_refinement
from waybase_algorithms.search.engine import EngineInputs, solve
from waybase_algorithms.search.loop import expand, relax, search
from waybase_algorithms.search.policies import begin_query, is_pruned
from waybase_algorithms.search.state.path import COST_ONLY, PathBuffer, append_forward_leg, count_expansions
from waybase_algorithms.search.state.workspace import (
    NO_ARC,
    NO_NODES,
    Workspace,
    closed_nodes,
    jump_from,
    new_workspace,
)


class Collapsed(NamedTuple):
    """The graph with every region left out but the start's and the goal's."""

    arcs: Arcs
    pruner: Any
    source_region: int


class PortalSearch(NamedTuple):
    pruner: Any
    heuristic: PortalHeuristic
    work: Workspace
    portal_path: PortalPath
    refinement: Refinement
    cache: LinkCache
    leg_ends: Int64s
    has_diagonals: bool  # if so, the true cost must be taken from the path


@inline
def _follow_macro_edges(space: Collapsed, heuristic: PortalHeuristic, work: Workspace, node: int, goal: int) -> None:
    """Relax the macro-edges to the goal's region.

    They are needed even from that region, as the best path may leave it.
    """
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
            prefetch(arcs.head, arcs.first_out[head])  # a query's regions are seldom in the processor's cache
            prefetch(arcs.cost, arcs.first_out[head])
            relax(work, heuristic, head, g + arcs.cost[arc], arc, goal)


@inline
def _leg_start(path: PathBuffer, work: Workspace, node: int) -> int:
    """Go back along arcs to the source or to the head of a macro-edge."""
    while work.nodes[node].parent >= 0:
        node = path.graph.tail[work.nodes[node].parent]
    return node


@inline
def _append_macro_edge(path: PathBuffer, engine: PortalSearch, start: int, end: int) -> None:
    """Steps 2 and 3: add a shortest path from one portal to another."""
    count = find_portal_path(engine.portal_path, start, end)
    count_expansions(path, engine.portal_path.work)
    append_links(path, engine.refinement, engine.cache, engine.portal_path.links[:count])


@implements(solve, PortalSearch)
def _solve_by_portals(engine: PortalSearch, source: int, goal: int, path: PathBuffer) -> bool:
    regions, work, leg_ends = engine.heuristic.portals.regions, engine.work, engine.leg_ends
    begin_query(engine.heuristic, source, goal)
    begin_query(engine.pruner, source, goal)
    found = search(Collapsed(path.graph, engine.pruner, regions.region[source]), engine.heuristic, work, source, goal)
    count_expansions(path, work)
    if not found:
        return False
    if not engine.has_diagonals:
        path.state[0].cost = work.nodes[goal].g
    if path.state[0].wanted == COST_ONLY:
        return True
    last, leg_ends[0] = 0, goal
    start = _leg_start(path, work, goal)
    while start != source:
        last += 1
        leg_ends[last] = jump_from(work.nodes[start].parent)
        start = _leg_start(path, work, leg_ends[last])
    append_forward_leg(path, work, leg_ends[last])
    for leg in range(last - 1, -1, -1):
        start = _leg_start(path, work, leg_ends[leg])
        _append_macro_edge(path, engine, portal_at(regions, leg_ends[leg + 1]), portal_at(regions, start))
        append_forward_leg(path, work, leg_ends[leg])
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
        new_portal_path(links, table),
        new_refinement(search_graph, regions, local, links),
        open_link_cache(inputs.index),
        leg_ends=np.zeros(table.side + 1, np.int64),
        has_diagonals=search_graph.moves == 8,
    )


def expanded_by_pbs(engine: PortalSearch, cost: float) -> tuple[Int64s, Int64s]:
    portals = engine.refinement.regions.portal_node[closed_nodes(engine.portal_path.work)]
    return np.union1d(np.append(closed_nodes(engine.work), closed_nodes(engine.refinement.work)), portals), NO_NODES
