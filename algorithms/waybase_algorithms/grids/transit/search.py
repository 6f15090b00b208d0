"""A* over the gates, from those of the start's rectangle to the first of the goal's. It counts in moves, not costs."""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Int32s, Int64s, UInt32s
from waybase_algorithms.graphs.arcs import unpack_arcs
from waybase_algorithms.graphs.geometry.geometric_bound import GeometricBound, grid_geometry
from waybase_algorithms.jit.compiler import implements, inline, kernel
from waybase_algorithms.search.engine import EngineInputs, solve
from waybase_algorithms.search.loop import Space, begin, expand, relax, settle_next
from waybase_algorithms.search.policies import NoPruner
from waybase_algorithms.search.state.path import WAYPOINTS, WHOLE_PATH, PathBuffer, append, count_expansions
from waybase_algorithms.search.state.workspace import NO_ARC, NO_NODE, NO_NODES, Workspace, closed_nodes, new_workspace

BUCKETS_PER_MOVE = 0.5  # a move changes `f` by 0 or 2


class Transit(NamedTuple):
    links: Space
    first_gate: Int64s  # by rectangle
    gate_node: UInt32s
    rectangle: Int32s  # by node
    cells: Int32s  # [node, (x, y)]
    move_cost: float
    manhattan: GeometricBound  # over the gates, followed by this query's start and goal
    work: Workspace
    route: UInt32s  # nodes, from the goal back to the start
    entered_at: Int32s  # for a rectangle on the route, the position of its node that is nearest the start


def transit_engine(inputs: EngineInputs) -> Transit:
    index, geometry, exact = inputs.index, inputs.search_graph.geometry, inputs.weight == 1
    gate_cells = np.concatenate([geometry.cells[index["gate_node"]], np.zeros((2, 2), np.int32)])
    return Transit(
        Space(unpack_arcs("links", index), NoPruner()),
        index["first_gate"],
        index["gate_node"],
        index["rectangle"],
        geometry.cells,
        move_cost=geometry.unit_cost,
        manhattan=grid_geometry(gate_cells, cheapest_cell=1.0, moves=4),
        work=new_workspace(
            len(gate_cells), buckets_per_cost=BUCKETS_PER_MOVE if exact else 0.0, weight=inputs.weight, reopens=False
        ),
        route=np.zeros(len(gate_cells), np.uint32),
        entered_at=np.zeros(len(index["first_gate"]), np.int32),
    )


@inline
def _moves_between(cells: Int32s, first: int, second: int) -> int:
    return abs(cells[first, 0] - cells[second, 0]) + abs(cells[first, 1] - cells[second, 1])


@kernel
def _find_entrance(transit: Transit, source: int, goal: int) -> int:
    """The gate by which the path enters the goal's rectangle. The estimate is exact from there, so the search ends."""
    work, manhattan, first_gate = transit.work, transit.manhattan, transit.first_gate
    start, end = len(transit.gate_node), len(transit.gate_node) + 1
    for axis in range(2):
        manhattan.cells[start, axis], manhattan.cells[end, axis] = (
            transit.cells[source, axis],
            transit.cells[goal, axis],
        )
    begin(work)
    relax(work, manhattan, start, 0.0, NO_ARC, end)
    settle_next(work)
    for gate in range(first_gate[transit.rectangle[source]], first_gate[transit.rectangle[source] + 1]):
        relax(work, manhattan, gate, float(_moves_between(manhattan.cells, start, gate)), NO_ARC, end)
    first_entrance, stop = first_gate[transit.rectangle[goal]], first_gate[transit.rectangle[goal] + 1]
    while work.state[0].size > 0:
        nearest = settle_next(work)
        if first_entrance <= nearest < stop:
            return nearest
        expand(transit.links, manhattan, work, nearest, end)
    return NO_NODE


@inline
def _trace_route(transit: Transit, source: int, entrance: int, goal: int) -> int:
    """List the goal, the gates on the way to it, and the start. Return the position of the start."""
    route, last, gate = transit.route, 1, entrance
    while gate != NO_NODE:
        route[last], link = transit.gate_node[gate], transit.work.nodes[gate].parent
        gate = NO_NODE if link == NO_ARC else transit.links.arcs.tail[link]
        last += 1
    route[0], route[last] = goal, source
    return last


@inline
def _keep_waypoints(transit: Transit, last: int) -> int:
    """Keep only the first and the last node in each rectangle. Even a weighted route then cannot cross itself."""
    route = transit.route
    for position in range(last + 1):
        transit.entered_at[transit.rectangle[route[position]]] = position
    kept, position = 0, 0
    while position <= last:
        last_node = route[position]
        position = transit.entered_at[transit.rectangle[last_node]]
        route[kept] = last_node
        if route[position] != last_node:
            kept += 1
            route[kept] = route[position]
        kept, position = kept + 1, position + 1
    return kept - 1


@inline
def _walk(path: PathBuffer, cells: Int32s, node: int, waypoint: int) -> None:
    """Add the arcs along the row and then along the column. A cell's arcs go up, left, right and down, in order."""
    graph = path.graph
    while node != waypoint:
        first, last = np.int64(graph.first_out[node]), np.int64(graph.first_out[node + 1]) - 1
        if cells[node, 0] > cells[waypoint, 0]:
            arc = first + (graph.head[first] != node - 1)
        elif cells[node, 0] < cells[waypoint, 0]:
            arc = last - (graph.head[last] != node + 1)
        else:
            arc = first if node > waypoint else last
        append(path, arc)
        node = graph.head[arc]


@implements(solve, Transit)
def _solve_by_transit(transit: Transit, source: int, goal: int, path: PathBuffer) -> bool:
    entrance, route, state = NO_NODE, transit.route, path.state[0]
    if transit.rectangle[source] != transit.rectangle[goal]:
        entrance = _find_entrance(transit, source, goal)
        count_expansions(path, transit.work)
        if entrance == NO_NODE:
            return False
    last, moves = _keep_waypoints(transit, _trace_route(transit, source, entrance, goal)), 0
    for position in range(last, 0, -1):
        moves += _moves_between(transit.cells, route[position], route[position - 1])
        if state.wanted == WHOLE_PATH:
            _walk(path, transit.cells, route[position], route[position - 1])
    state.cost = moves * transit.move_cost
    if state.wanted == WAYPOINTS:
        state.size = last + 1
        for position in range(last + 1):
            path.arcs[position] = route[last - position]
    return True


def expanded_nodes(engine: Transit, cost: float) -> tuple[Int64s, Int64s]:
    gates = closed_nodes(engine.work)  # the two records after the gates stand for the source and the goal
    return engine.gate_node[gates[gates < len(engine.gate_node)]].astype(np.int64), NO_NODES
