"""The engine of `jps`: A* over the corners, until it closes one from which the goal is in plain reach."""

import math
from typing import Any, NamedTuple

import numpy as np

from waybase_algorithms.arrays import Ids, Int32s, Records
from waybase_algorithms.graphs.geometric_bound import NO_BOUND
from waybase_algorithms.grids.jps.directions import STRAIGHT, legs, octile, opposite
from waybase_algorithms.grids.jps.jumps import LONGEST_SIDE, Jumps, free_run, offset, room_for_successors
from waybase_algorithms.grids.jps.layout import lay_leg
from waybase_algorithms.grids.jps.links import Links, cell_at, leave_start, onward_links
from waybase_algorithms.jit.compiler import implements, step
from waybase_algorithms.search.batch_runner import EngineSpec
from waybase_algorithms.search.engine import EngineInputs, solve
from waybase_algorithms.search.loop import relax, settle_next
from waybase_algorithms.search.path import COST_ONLY, PathBuffer, count_expansions
from waybase_algorithms.search.policies import aim, estimate
from waybase_algorithms.search.workspace import NO_NODE, Workspace, aligned_zeros, new_workspace

GOAL = np.dtype([("node", "i8"), ("x", "i8"), ("y", "i8"), ("approach", "i8", 8)], align=True)


class Guide(NamedTuple):
    """The heuristic for corners. The search counts in lengths, so that its sums are exact whatever a cell costs."""

    corners: Records
    goal: Records  # one record; `approach` is the longest straight run that ends there, by direction
    named: Any  # a heuristic for nodes, in costs
    length_per_cost: float


class JumpSearch(NamedTuple):
    jumps: Jumps
    graph: Links
    exits: Records
    cells: Int32s  # each node's x and y
    cell_cost: float
    guide: Guide
    work: Workspace
    found: Ids


@implements(estimate, Guide)
def _estimate_for_corner(guide: Guide, corner: int, _: int) -> float:
    here, goal = guide.corners[corner], guide.goal[0]
    named = estimate(guide.named, here.node, goal.node) * guide.length_per_cost
    return max(octile(goal.x - here.x, goal.y - here.y), named)


@step
def _aim_at(engine: JumpSearch, source: int, node: int) -> None:
    goal = engine.guide.goal[0]
    goal.node, goal.x, goal.y = node, engine.cells[node, 0], engine.cells[node, 1]
    for direction in STRAIGHT:
        cell = cell_at(engine.jumps, goal.x, goal.y)
        goal.approach[direction] = free_run(engine.jumps, cell, opposite(direction), LONGEST_SIDE)
    aim(engine.guide.named, source, node)


@step
def _reaches_goal(engine: JumpSearch, x: int, y: int) -> bool:
    """Whether a diagonal run and then a straight one lead to the goal."""
    jumps, goal = engine.jumps, engine.guide.goal[0]
    diagonal, diagonal_moves, straight, straight_moves = legs(goal.x - x, goal.y - y)
    return (
        straight_moves <= goal.approach[straight]
        and free_run(jumps, cell_at(jumps, x, y), diagonal, diagonal_moves) >= diagonal_moves
    )


@step
def _find_last_corner(engine: JumpSearch, x: int, y: int) -> int:
    graph, guide, work, goal = engine.graph, engine.guide, engine.work, engine.guide.goal[0]
    leave_start(graph, engine.jumps, guide, work, x, y, engine.found)
    while work.state[0].size > 0:
        corner = settle_next(work)
        if _reaches_goal(engine, graph.corners[corner].x, graph.corners[corner].y):
            return corner
        g = work.nodes[corner].g
        for place in onward_links(graph, work, corner):
            link = graph.links[place]
            box = link.box
            if (box[0] <= goal.x) & (goal.x <= box[1]) & (box[2] <= goal.y) & (goal.y <= box[3]):
                relax(work, guide, link.corner, g + link.length, 4 * corner + link.arrival, 0)
    return NO_NODE


@step
def _follow(engine: JumpSearch, x: int, y: int, last_corner: int, trail: PathBuffer) -> None:
    """Go from (x, y) by way of the corners to the goal. A shortest path on a map cannot cross itself."""
    state, corners, goal = trail.state[0], engine.graph.corners, engine.guide.goal[0]
    count, corner = 0, last_corner
    while corner >= 0:
        trail.pending[count] = corner
        count, corner = count + 1, engine.work.nodes[corner].parent >> 2
    diagonal_total = straight_total = 0
    for place in range(count - 1, -2, -1):
        to_x, to_y = goal.x, goal.y
        if place >= 0:
            to_x, to_y = corners[trail.pending[place]].x, corners[trail.pending[place]].y
        diagonal, diagonal_moves, straight, straight_moves = legs(to_x - x, to_y - y)
        if state.wanted != COST_ONLY:
            cell = cell_at(engine.jumps, x, y)
            for direction, moves in ((diagonal, diagonal_moves), (straight, straight_moves)):
                arcs = trail.arcs[state.size : state.size + moves]
                cell = lay_leg(engine.exits, cell, direction, offset(engine.jumps, direction), arcs)
                state.size += moves
        x, y, diagonal_total, straight_total = (
            to_x,
            to_y,
            diagonal_total + diagonal_moves,
            straight_total + straight_moves,
        )
    state.cost = engine.cell_cost * (straight_total + diagonal_total * math.sqrt(2))


@implements(solve, JumpSearch)
def _solve_by_jumps(engine: JumpSearch, source: int, goal: int, trail: PathBuffer) -> bool:
    x, y, last_corner = engine.cells[source, 0], engine.cells[source, 1], NO_NODE
    _aim_at(engine, source, goal)
    if not _reaches_goal(engine, x, y):
        last_corner = _find_last_corner(engine, x, y)
        count_expansions(trail, engine.work)
        if last_corner == NO_NODE:
            return False
    _follow(engine, x, y, last_corner, trail)
    return True


def jps_engine(inputs: EngineInputs) -> EngineSpec:
    search_graph, index = inputs.search_graph, inputs.index
    jumps = Jumps(search_graph.cells.shape[1] + 2, index["distance"], index["corner_at"])
    graph, cell_cost = Links(*(index[name] for name in Links._fields)), search_graph.geometry.straight
    named = NO_BOUND if inputs.heuristic is search_graph.geometry else inputs.heuristic
    guide = Guide(graph.corners, aligned_zeros(1, GOAL), named, 1 / cell_cost if cell_cost > 1e-300 else 0.0)
    work, found = new_workspace(len(graph.corners)), room_for_successors(jumps)
    engine = JumpSearch(jumps, graph, index["exits"], search_graph.geometry.cells, cell_cost, guide, work, found)
    return EngineSpec(engine, measures_diagonals=True)
