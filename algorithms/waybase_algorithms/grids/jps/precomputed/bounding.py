"""Goal bounds: for each link, a box around the cells to which it starts a shortest path.

After Rabin and Sturtevant, *Combining Bounding Boxes and JPS to Prune Grid Pathfinding*. Only corners have bounds, as
in Hu, Harabor, Qin and Yin, *Regarding Goal Bounding and Jump Point Search*. The search from a corner is Dijkstra's
algorithm on the links. Each corner that it closes labels the cells that it reaches without passing another corner.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from waybase_algorithms.arrays import Costs, Int32s, Int64s
from waybase_algorithms.graphs.geometry.geometric_bound import NO_BOUND, GeometricBound
from waybase_algorithms.graphs.moves import ROUNDED_DIAGONAL
from waybase_algorithms.grids.jps.directions import ALL_DIRECTIONS, DIAGONAL, STRAIGHT, straight_parts
from waybase_algorithms.grids.jps.neighbour_masks import NeighbourMasks
from waybase_algorithms.grids.jps.precomputed.jumps import Jumps, offset, room_for_successors
from waybase_algorithms.grids.jps.precomputed.links import EVERYWHERE, CornerGraph, begin_at_cell, cell_at, onward_links
from waybase_algorithms.jit.compiler import inline, kernel
from waybase_algorithms.parallel import Progress, Worker, in_parallel
from waybase_algorithms.search.loop import relax, settle_next
from waybase_algorithms.search.state.workspace import Workspace, new_workspace

NO_LINK = -1  # the cell is reached directly, or not at all


class GoalBoundingSearch(NamedTuple):
    masks: NeighbourMasks
    jumps: Jumps
    graph: CornerGraph
    no_heuristic: GeometricBound
    work: Workspace
    found: Int64s
    length: Costs  # for each cell, the length of the best path so far
    via: Int32s  # for each cell, the link with which that path starts
    corner_via: Int32s  # the same for each corner that is closed


@inline
def _label(search: GoalBoundingSearch, cell: int, length: float, via: int) -> bool:
    """Record a path to a cell if it is shorter. Return whether it is at least as short as the best so far."""
    known = search.length[np.uint64(cell)]
    if length < known:
        search.length[np.uint64(cell)], search.via[np.uint64(cell)] = length, via
    return length <= known


@inline
def _label_straight(search: GoalBoundingSearch, cell: int, direction: int, length: float, via: int) -> None:
    ahead = offset(search.jumps, direction)
    for _ in range(abs(search.jumps.distance[cell, direction])):
        cell, length = cell + ahead, length + 1
        if not _label(search, cell, length, via):
            break


@kernel
def _label_from(search: GoalBoundingSearch, start: int, directions: int, g: float, via: int) -> None:
    for direction in STRAIGHT:
        if directions >> direction & 1:
            _label_straight(search, start, direction, g, via)
    for diagonal in DIAGONAL:
        cell, length = start, g
        while (directions & search.masks.moves[cell]) >> diagonal & 1:
            cell, length = cell + offset(search.jumps, diagonal), length + ROUNDED_DIAGONAL
            if not _label(search, cell, length, via):
                break
            for direction in straight_parts(diagonal):
                _label_straight(search, cell, direction, length, via)


@inline
def _search_from(search: GoalBoundingSearch, source: int) -> None:
    graph, jumps, work = search.graph, search.jumps, search.work
    x, y = graph.corners[source].x, graph.corners[source].y
    _label(search, cell_at(jumps, x, y), 0.0, NO_LINK)
    _label_from(search, cell_at(jumps, x, y), ALL_DIRECTIONS, 0.0, NO_LINK)
    begin_at_cell(graph, jumps, search.no_heuristic, work, x, y, search.found)
    while work.state[0].size > 0:
        corner = settle_next(work)
        cell = cell_at(jumps, graph.corners[corner].x, graph.corners[corner].y)
        g, before, arrival = work.nodes[corner].g, work.nodes[corner].parent >> 2, work.nodes[corner].parent & 3
        if g <= search.length[cell]:  # else a shorter path passes it without turning
            via = search.corner_via[corner] = -1 - before if before < 0 else search.corner_via[before]
            _label_from(search, cell, 1 << STRAIGHT[arrival] | search.masks.forced[cell, STRAIGHT[arrival]], g, via)
            for position in onward_links(graph, work, corner):
                link = graph.links[position]
                relax(work, search.no_heuristic, link.corner, g + link.length, 4 * corner + link.arrival, 0)


@inline
def _grow_boxes_and_reset(search: GoalBoundingSearch, boxes: NDArray[np.int16]) -> None:
    """Grow each link's box to cover the cells labelled with it, row by row, and then reset the labels."""
    stride = search.jumps.stride
    for y in range(len(search.via) // stride - 2):
        row, via = search.via[cell_at(search.jumps, 0, y) :], NO_LINK
        for x in range(stride - 1):
            if row[x] != via:
                if via != NO_LINK:
                    boxes[via, 1] = max(boxes[via, 1], x - 1)
                via = row[x]
                if via != NO_LINK:
                    boxes[via, 0], boxes[via, 2], boxes[via, 3] = min(boxes[via, 0], x), min(boxes[via, 2], y), y
    for cell in range(len(search.via)):
        search.length[cell], search.via[cell] = np.inf, NO_LINK


@kernel
def _bound_corners(
    search: GoalBoundingSearch, first_link: Int64s, boxes: NDArray[np.int16], first: int, stop: int
) -> None:
    for corner in range(first, stop):
        _search_from(search, corner)
        _grow_boxes_and_reset(search, boxes[first_link[corner] : first_link[corner + 1]])


def bound_goals(
    masks: NeighbourMasks, jumps: Jumps, graph: CornerGraph, first_link: Int64s, progress: Progress
) -> NDArray[np.int16]:
    """A box for each link that `find_links` returned. It is empty if the link starts no shortest path."""
    boxes = np.tile(EVERYWHERE[::-1], (first_link[-1], 1))
    cell_count, corner_count = len(masks.moves), len(graph.corners)

    def make_worker(_: int) -> Worker:
        search = GoalBoundingSearch(
            masks,
            jumps,
            graph,
            NO_BOUND,
            new_workspace(corner_count),
            room_for_successors(jumps),
            length=np.full(cell_count, np.inf),
            via=np.full(cell_count, NO_LINK, np.int32),
            corner_via=np.zeros(corner_count, np.int32),
        )
        return lambda first, stop: _bound_corners(search, first_link, boxes, first, stop)

    in_parallel(corner_count, make_worker, progress=progress, stage="Bounding goals")
    return boxes
