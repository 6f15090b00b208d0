"""The jumps between corners, as a graph. The cell where a link turns from diagonal to straight is never queued.

A search queues corners. Which links it follows from one depends on the straight direction by which it arrived, so each
corner has four lists of links. A record's `parent` is 4 × the previous corner + that arrival. The first corner has no
previous one, and uses −1 − its position among the start's successors instead.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from waybase_algorithms.arrays import Int64s, Records, UInt32s
from waybase_algorithms.grids.jps.directions import DX, DY, STRAIGHT, heading, legs, octile
from waybase_algorithms.grids.jps.neighbour_masks import NeighbourMasks
from waybase_algorithms.grids.jps.precomputed.jumps import Jumps, list_successors, room_for_successors
from waybase_algorithms.jit.compiler import inline, kernel
from waybase_algorithms.search.loop import begin, relax
from waybase_algorithms.search.state.workspace import Workspace

CORNER = np.dtype([("x", "i2"), ("y", "i2"), ("node", "u4")], align=True)
BOX = np.dtype(("i2", 4))  # the least and the greatest x, then y
LINK = np.dtype([("length", "f8"), ("corner", "u4"), ("arrival", "u4"), ("box", BOX)], align=True)
EVERYWHERE = np.array([0, 2**15 - 1] * 2, np.int16)


class CornerGraph(NamedTuple):
    corners: Records
    first_link: UInt32s  # for 4 × corner + arrival
    links: Records


@inline
def cell_at(jumps: Jumps, x: int, y: int) -> int:
    return (y + 1) * jumps.stride + x + 1


@inline
def arrival_of(dx: int, dy: int) -> int:
    """The position in `STRAIGHT` of the direction in which a link ends."""
    return legs(dx, dy)[2] // 2


@inline
def onward_links(graph: CornerGraph, work: Workspace, corner: int) -> range:
    arrived = 4 * corner + (work.nodes[corner].parent & 3)
    return range(graph.first_link[arrived], graph.first_link[arrived + 1])


@inline
def begin_at_cell(
    graph: CornerGraph, jumps: Jumps, heuristic: Any, work: Workspace, x: int, y: int, found: Int64s
) -> None:
    """Begin a search at any cell, by queueing its successors."""
    begin(work)
    for position in range(list_successors(jumps, cell_at(jumps, x, y), found)):
        corner = jumps.corner_at[found[position]]
        dx, dy = graph.corners[corner].x - x, graph.corners[corner].y - y
        relax(work, heuristic, corner, octile(dx, dy), 4 * (-1 - position) + arrival_of(dx, dy), 0)


@kernel
def _list_links(jumps: Jumps, cells: Int64s, found: Int64s, first: Int64s, heads: Int64s) -> None:
    for corner in range(len(cells)):
        count = list_successors(jumps, cells[corner], found)
        first[corner + 1] = first[corner] + count
        for position in range(count if len(heads) else 0):
            heads[first[corner] + position] = jumps.corner_at[found[position]]


def find_links(jumps: Jumps, cells: Int64s) -> tuple[Int64s, Int64s]:
    """The successors of the corners at `cells` in every direction, as compressed rows."""
    first, found = np.zeros(len(cells) + 1, np.int64), room_for_successors(jumps)
    _list_links(jumps, cells, found, first, np.zeros(0, np.int64))
    heads = np.zeros(first[-1], np.int64)
    _list_links(jumps, cells, found, first, heads)
    return first, heads


def _onward_directions(masks: NeighbourMasks, cells: Int64s, any_tie: bool) -> NDArray[np.uint8]:
    """The directions in which to leave each corner, by arrival.

    Jump point search keeps only the paths that take their diagonals first. Goal bounds have chosen among equal paths
    in their own way, so with them a search must allow every turn that a shortest path can make.
    """
    ahead = [(DX[arrival] * DX + DY[arrival] * DY > 0) & any_tie | (np.arange(8) == arrival) for arrival in STRAIGHT]
    return masks.forced[cells][:, STRAIGHT] | np.packbits(ahead, bitorder="little")


@kernel
def _describe(corners: Records, tails: Int64s, links: Records, departures: NDArray[np.uint8]) -> None:
    for position in range(len(links)):
        link = links[position]
        tail, head = corners[tails[position]], corners[link.corner]
        dx, dy = head.x - tail.x, head.y - tail.y
        link.length, link.arrival = octile(dx, dy), arrival_of(dx, dy)
        departures[position] = 1 << heading(dx, dy)


def arrange_links(
    masks: NeighbourMasks, nodes: Int64s, tails: Int64s, heads: Int64s, boxes: NDArray[np.int16] | None
) -> CornerGraph:
    """List each link under every direction of arrival after which it may be taken. The corners are at `nodes`."""
    cells, corners, links = masks.cell_of[nodes], np.zeros(len(nodes), CORNER), np.zeros(len(tails), LINK)
    corners["x"], corners["y"], corners["node"] = cells % masks.stride - 1, cells // masks.stride - 1, nodes
    links["corner"], links["box"] = heads, EVERYWHERE if boxes is None else boxes
    departures = np.zeros(len(links), np.uint8)
    _describe(corners, tails, links, departures)

    directions = _onward_directions(masks, cells, any_tie=boxes is not None) * (masks.forced[cells][:, STRAIGHT] != 0)
    link, arrival = np.nonzero(directions[tails] & departures[:, None])
    arrived = 4 * tails[link] + arrival
    first_link = np.append(0, np.cumsum(np.bincount(arrived, minlength=4 * len(nodes)))).astype(np.uint32)
    return CornerGraph(corners, first_link, links[link[np.argsort(arrived, kind="stable")]])
