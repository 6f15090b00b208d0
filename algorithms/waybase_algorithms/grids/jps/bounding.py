"""Goal bounds: for each link, a box round the cells to which it starts a shortest path.

After Rabin and Sturtevant, *Combining Bounding Boxes and JPS to Prune Grid Pathfinding*. Only corners have bounds, as
in Hu, Harabor, Qin and Yin, *Regarding Goal Bounding and Jump Point Search*. The flood from a corner is Dijkstra's
algorithm on the links, and each corner that it closes paints the cells that it reaches without passing another.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from waybase_algorithms.arrays import Costs, Ids, Int32s
from waybase_algorithms.graphs.geometric_bound import NO_BOUND, GeometricBound
from waybase_algorithms.graphs.moves import ROUNDED_DIAGONAL
from waybase_algorithms.grids.jps.directions import DIAGONAL, EVERY_WAY, STRAIGHT, straight_parts
from waybase_algorithms.grids.jps.jumps import Jumps, offset, room_for_successors
from waybase_algorithms.grids.jps.links import EVERYWHERE, Links, cell_at, leave_start, onward_links
from waybase_algorithms.grids.jps.neighbour_masks import Terrain
from waybase_algorithms.jit.compiler import kernel, step
from waybase_algorithms.parallel import Progress, Worker, in_parallel
from waybase_algorithms.search.loop import relax, settle_next
from waybase_algorithms.search.workspace import Workspace, new_workspace

NO_LINK = -1  # the cell is reached directly, or not at all


class Flood(NamedTuple):
    terrain: Terrain
    jumps: Jumps
    graph: Links
    no_heuristic: GeometricBound
    work: Workspace
    found: Ids
    length: Costs  # for each cell, of the best path so far
    via: Int32s  # for each cell, the link with which that path starts
    corner_via: Int32s  # the same for each corner that is closed


@step
def _paint(flood: Flood, cell: int, length: float, via: int) -> bool:
    """Offer a path to a cell, and say whether it is worth following on."""
    known = flood.length[np.uint64(cell)]
    if length < known:
        flood.length[np.uint64(cell)], flood.via[np.uint64(cell)] = length, via
    return length <= known


@step
def _paint_straight(flood: Flood, cell: int, direction: int, length: float, via: int) -> None:
    ahead = offset(flood.jumps, direction)
    for _ in range(abs(flood.jumps.distance[cell, direction])):
        cell, length = cell + ahead, length + 1
        if not _paint(flood, cell, length, via):
            break


@kernel
def _paint_from(flood: Flood, start: int, ways: int, g: float, via: int) -> None:
    for direction in STRAIGHT:
        if ways >> direction & 1:
            _paint_straight(flood, start, direction, g, via)
    for diagonal in DIAGONAL:
        cell, length = start, g
        while (ways & flood.terrain.moves[cell]) >> diagonal & 1:
            cell, length = cell + offset(flood.jumps, diagonal), length + ROUNDED_DIAGONAL
            if not _paint(flood, cell, length, via):
                break
            for direction in straight_parts(diagonal):
                _paint_straight(flood, cell, direction, length, via)


@step
def _flood_from(flood: Flood, source: int) -> None:
    graph, jumps, work = flood.graph, flood.jumps, flood.work
    x, y = graph.corners[source].x, graph.corners[source].y
    _paint(flood, cell_at(jumps, x, y), 0.0, NO_LINK)
    _paint_from(flood, cell_at(jumps, x, y), EVERY_WAY, 0.0, NO_LINK)
    leave_start(graph, jumps, flood.no_heuristic, work, x, y, flood.found)
    while work.state[0].size > 0:
        corner = settle_next(work)
        cell = cell_at(jumps, graph.corners[corner].x, graph.corners[corner].y)
        g, before, arrival = work.nodes[corner].g, work.nodes[corner].parent >> 2, work.nodes[corner].parent & 3
        if g <= flood.length[cell]:  # else a shorter path passes it without turning
            via = flood.corner_via[corner] = -1 - before if before < 0 else flood.corner_via[before]
            _paint_from(flood, cell, 1 << STRAIGHT[arrival] | flood.terrain.forced[cell, STRAIGHT[arrival]], g, via)
            for place in onward_links(graph, work, corner):
                link = graph.links[place]
                relax(work, flood.no_heuristic, link.corner, g + link.length, 4 * corner + link.arrival, 0)


@step
def _box_and_wipe(flood: Flood, boxes: NDArray[np.int16]) -> None:
    """Grow each link's box round the runs of cells that start with it, row by row."""
    stride = flood.jumps.stride
    for y in range(len(flood.via) // stride - 2):
        row, via = flood.via[cell_at(flood.jumps, 0, y) :], NO_LINK
        for x in range(stride - 1):
            if row[x] != via:
                if via != NO_LINK:
                    boxes[via, 1] = max(boxes[via, 1], x - 1)
                via = row[x]
                if via != NO_LINK:
                    boxes[via, 0], boxes[via, 2], boxes[via, 3] = min(boxes[via, 0], x), min(boxes[via, 2], y), y
    for cell in range(len(flood.via)):
        flood.length[cell], flood.via[cell] = np.inf, NO_LINK


@kernel
def _bound_corners(flood: Flood, first_link: Ids, boxes: NDArray[np.int16], first: int, stop: int) -> None:
    for corner in range(first, stop):
        _flood_from(flood, corner)
        _box_and_wipe(flood, boxes[first_link[corner] : first_link[corner + 1]])


def bound_goals(terrain: Terrain, jumps: Jumps, graph: Links, first_link: Ids, progress: Progress) -> NDArray[np.int16]:
    """A box for each link that `find_links` gave. It is inside out if the link starts no shortest path."""
    boxes = np.tile(EVERYWHERE[::-1], (first_link[-1], 1))
    cell_count, corner_count = len(terrain.moves), len(graph.corners)

    def make_worker(_: int) -> Worker:
        flood = Flood(
            terrain,
            jumps,
            graph,
            NO_BOUND,
            new_workspace(corner_count),
            room_for_successors(jumps),
            length=np.full(cell_count, np.inf),
            via=np.full(cell_count, NO_LINK, np.int32),
            corner_via=np.zeros(corner_count, np.int32),
        )
        return lambda first, stop: _bound_corners(flood, first_link, boxes, first, stop)

    in_parallel(corner_count, make_worker, progress=progress, stage="Bounding goals")
    return boxes
