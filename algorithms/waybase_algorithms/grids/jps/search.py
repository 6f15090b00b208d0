"""The engine of `jps`: A* over the corners, until it closes one that a diagonal and a straight run join to the goal."""

import math
from typing import Any, NamedTuple

import numpy as np

from waybase_algorithms.arrays import Int32s, Int64s, Records
from waybase_algorithms.graphs.geometry.geometric_bound import NO_BOUND
from waybase_algorithms.grids.jps.directions import STRAIGHT, legs, octile, opposite
from waybase_algorithms.grids.jps.layout import write_leg
from waybase_algorithms.grids.jps.precomputed.jumps import MAX_SIDE, Jumps, free_run, offset, room_for_successors
from waybase_algorithms.grids.jps.precomputed.links import CornerGraph, begin_at_cell, cell_at, onward_links
from waybase_algorithms.jit.compiler import implements, inline
from waybase_algorithms.search.batch_runner import EngineSpec
from waybase_algorithms.search.engine import EngineInputs, solve
from waybase_algorithms.search.loop import relax, settle_next
from waybase_algorithms.search.policies import begin_query, estimate
from waybase_algorithms.search.state.path import COST_ONLY, PathBuffer, count_expansions
from waybase_algorithms.search.state.workspace import (
    NO_NODE,
    NO_NODES,
    Workspace,
    aligned_zeros,
    closed_nodes,
    new_workspace,
)

GOAL = np.dtype([("node", "i8"), ("x", "i8"), ("y", "i8"), ("approach", "i8", 8)], align=True)


class CornerHeuristic(NamedTuple):
    """The heuristic for corners. The search counts in lengths, so that its sums are exact whatever a cell costs."""

    corners: Records
    goal: Records  # one record; `approach` is the longest straight run that ends there, by direction
    named: Any  # the heuristic that the method names, if any; it works on nodes, in costs
    length_per_cost: float


class JumpSearch(NamedTuple):
    jumps: Jumps
    graph: CornerGraph
    exits: Records
    cells: Int32s  # each node's x and y
    cell_cost: float
    heuristic: CornerHeuristic
    work: Workspace
    found: Int64s


@implements(estimate, CornerHeuristic)
def _estimate_for_corner(heuristic: CornerHeuristic, corner: int, _: int) -> float:
    here, goal = heuristic.corners[corner], heuristic.goal[0]
    named = estimate(heuristic.named, here.node, goal.node) * heuristic.length_per_cost
    return max(octile(goal.x - here.x, goal.y - here.y), named)


@inline
def _begin_jump_query(engine: JumpSearch, source: int, node: int) -> None:
    goal = engine.heuristic.goal[0]
    goal.node, goal.x, goal.y = node, engine.cells[node, 0], engine.cells[node, 1]
    for direction in STRAIGHT:
        cell = cell_at(engine.jumps, goal.x, goal.y)
        goal.approach[direction] = free_run(engine.jumps, cell, opposite(direction), MAX_SIDE)
    begin_query(engine.heuristic.named, source, node)


@inline
def _reaches_goal(engine: JumpSearch, x: int, y: int) -> bool:
    """Whether a diagonal run and then a straight one lead to the goal."""
    jumps, goal = engine.jumps, engine.heuristic.goal[0]
    diagonal, diagonal_moves, straight, straight_moves = legs(goal.x - x, goal.y - y)
    return (
        straight_moves <= goal.approach[straight]
        and free_run(jumps, cell_at(jumps, x, y), diagonal, diagonal_moves) >= diagonal_moves
    )


@inline
def _find_last_corner(engine: JumpSearch, x: int, y: int) -> int:
    graph, heuristic, work, goal = engine.graph, engine.heuristic, engine.work, engine.heuristic.goal[0]
    begin_at_cell(graph, engine.jumps, heuristic, work, x, y, engine.found)
    while work.state[0].size > 0:
        corner = settle_next(work)
        if _reaches_goal(engine, graph.corners[corner].x, graph.corners[corner].y):
            return corner
        g = work.nodes[corner].g
        for position in onward_links(graph, work, corner):
            link = graph.links[position]
            box = link.box
            if (box[0] <= goal.x) & (goal.x <= box[1]) & (box[2] <= goal.y) & (goal.y <= box[3]):
                relax(work, heuristic, link.corner, g + link.length, 4 * corner + link.arrival, 0)
    return NO_NODE


@inline
def _follow(engine: JumpSearch, x: int, y: int, last_corner: int, path: PathBuffer) -> None:
    """Write the path from (x, y) through the corners to the goal. A shortest path on a map has no cycle to cut out."""
    state, corners, goal = path.state[0], engine.graph.corners, engine.heuristic.goal[0]
    count, corner = 0, last_corner
    while corner >= 0:
        path.pending[count] = corner
        count, corner = count + 1, engine.work.nodes[corner].parent >> 2
    diagonal_total = straight_total = 0
    for position in range(count - 1, -2, -1):
        to_x, to_y = goal.x, goal.y
        if position >= 0:
            to_x, to_y = corners[path.pending[position]].x, corners[path.pending[position]].y
        diagonal, diagonal_moves, straight, straight_moves = legs(to_x - x, to_y - y)
        if state.wanted != COST_ONLY:
            cell = cell_at(engine.jumps, x, y)
            for direction, moves in ((diagonal, diagonal_moves), (straight, straight_moves)):
                arcs = path.arcs[state.size : state.size + moves]
                cell = write_leg(engine.exits, cell, direction, offset(engine.jumps, direction), arcs)
                state.size += moves
        x, y, diagonal_total, straight_total = (
            to_x,
            to_y,
            diagonal_total + diagonal_moves,
            straight_total + straight_moves,
        )
    state.cost = engine.cell_cost * (straight_total + diagonal_total * math.sqrt(2))


@implements(solve, JumpSearch)
def _solve_by_jumps(engine: JumpSearch, source: int, goal: int, path: PathBuffer) -> bool:
    x, y, last_corner = engine.cells[source, 0], engine.cells[source, 1], NO_NODE
    _begin_jump_query(engine, source, goal)
    if not _reaches_goal(engine, x, y):
        last_corner = _find_last_corner(engine, x, y)
        count_expansions(path, engine.work)
        if last_corner == NO_NODE:
            return False
    _follow(engine, x, y, last_corner, path)
    return True


def jps_engine(inputs: EngineInputs) -> EngineSpec:
    search_graph, index = inputs.search_graph, inputs.index
    jumps = Jumps(search_graph.cells.shape[1] + 2, index["distance"], index["corner_at"])
    graph, cell_cost = CornerGraph(*(index[name] for name in CornerGraph._fields)), search_graph.geometry.unit_cost
    named = NO_BOUND if inputs.heuristic is search_graph.geometry else inputs.heuristic
    heuristic = CornerHeuristic(
        graph.corners, aligned_zeros(1, GOAL), named, 1 / cell_cost if cell_cost > 1e-300 else 0.0
    )
    work, found = new_workspace(len(graph.corners)), room_for_successors(jumps)
    engine = JumpSearch(jumps, graph, index["exits"], search_graph.geometry.cells, cell_cost, heuristic, work, found)
    return EngineSpec(engine, reports_true_cost=True)


def expanded_nodes(engine: JumpSearch, cost: float) -> tuple[Int64s, Int64s]:
    return np.unique(engine.graph.corners["node"][closed_nodes(engine.work)]).astype(np.int64), NO_NODES
