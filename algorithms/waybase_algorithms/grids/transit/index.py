"""Only the rectangles are stored. Searches read the graph of their gates: the cells next to another rectangle.

A gate is linked to its neighbours outside, to the next gate each way around its rectangle, and by bridges to the
nearest gates on the opposite side. Between any two gates of a rectangle, those links hold a path of the Manhattan
distance.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Flags, Int32s, Int64s, NamedArrays
from waybase_algorithms.graphs.arcs import pack_arcs, sorted_arcs
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.grids.transit.rectangles import DECOMPOSITIONS, MAX_SIDE, X, Y
from waybase_algorithms.parallel import Progress
from waybase_algorithms.stored import StoredIndex


class GatePositions(NamedTuple):
    """Where each gate lies in its rectangle."""

    rectangle: Int64s
    x: Int64s  # from the left side
    y: Int64s  # from the top
    last_x: Int64s
    last_y: Int64s


def needs_a_uniform_map(search_graph: SearchGraph) -> str | None:
    if search_graph.moves != 4:
        return "it needs a map with 4 moves"
    if search_graph.forward.cost.max(initial=0) > search_graph.geometry.unit_cost:
        return "it needs a map whose open cells all cost the same"
    return None


def build_transit(search_graph: SearchGraph, progress: Progress, decomposition: str) -> StoredIndex:
    rectangles = DECOMPOSITIONS[decomposition](np.isfinite(search_graph.cells), progress).astype(np.int32)
    rectangles = rectangles[np.lexsort(rectangles.T[[X, Y]])]
    return StoredIndex(arrays={"rectangles": rectangles}, facts={"rectangles": len(rectangles)})


def _rectangle_of_each_node(search_graph: SearchGraph, rectangles: Int32s) -> Int32s:
    """Mark each rectangle's number at its four corners, so that running sums spread it over the inside."""
    x, y, width, height = rectangles.T
    marks, number = np.zeros(np.add(search_graph.cells.shape, 1), np.int64), np.arange(len(rectangles))
    for row, column, sign in ((y, x, 1), (y, x + width, -1), (y + height, x, -1), (y + height, x + width, 1)):
        marks[row, column] += sign * number
    column, row = search_graph.geometry.cells.T
    return marks.cumsum(axis=0).cumsum(axis=1)[row, column].astype(np.int32)


def _clockwise(positions: GatePositions) -> Int64s:
    """The order of the gates by rectangle, and then clockwise from its top left corner."""
    rectangle, x, y, last_x, last_y = positions
    way_round = np.where((y == 0) | (x == last_x), x + y, 2 * (last_x + last_y) - x - y)
    return np.lexsort((way_round, rectangle))


def _border_links(positions: GatePositions, first_gate: Int64s) -> Int64s:
    """Rows of (gate, gate): each gate and the next one around its rectangle, both ways."""
    gate = np.arange(len(positions.rectangle))
    is_last = gate + 1 == first_gate[positions.rectangle + 1]
    links = np.column_stack([gate, np.where(is_last, first_gate[positions.rectangle], gate + 1)])
    links = links[~is_last | (positions.last_x > 0) & (positions.last_y > 0)]  # a single line of cells is no ring
    return np.concatenate([links, links[:, ::-1]])


def _bridges(rectangle: Int64s, along: Int64s, starts: Flags, on_far_side: Flags) -> Int64s:
    """Rows of (gate, gate): to the gate straight across, or else to the nearest on each side of that point."""
    key, start, far = rectangle * MAX_SIDE + along, np.flatnonzero(starts), np.flatnonzero(on_far_side)
    far = far[np.argsort(key[far])]
    at_or_after, at_or_before = (
        np.searchsorted(key[far], key[start]),
        np.searchsorted(key[far], key[start], "right") - 1,
    )
    start, position = np.tile(start, 2), np.concatenate([at_or_after, at_or_before])
    exists = (position >= 0) & (position < len(far))
    links = np.column_stack([start[exists], far[position[exists]]])
    return links[rectangle[links[:, 0]] == rectangle[links[:, 1]]]


def _all_bridges(positions: GatePositions) -> list[Int64s]:
    """The bridges from all four sides. A corner needs none, because the border is a shortest way from it."""
    rectangle, x, y, last_x, last_y = positions
    return [
        _bridges(rectangle, along, (across == near) & (along > 0) & (along < last_along), across == far)
        for along, last_along, across, last_across in ((x, last_x, y, last_y), (y, last_y, x, last_x))
        for near, far in ((0, last_across), (last_across, 0))
    ]


def load_transit(search_graph: SearchGraph, stored: StoredIndex) -> NamedArrays:
    rectangles, arcs, cells = stored.arrays["rectangles"], search_graph.forward, search_graph.geometry.cells
    rectangle = _rectangle_of_each_node(search_graph, rectangles)
    crossings = np.column_stack([arcs.tail, arcs.head])[rectangle[arcs.tail] != rectangle[arcs.head]]

    def positions_of(nodes: Int64s) -> GatePositions:
        left, top, width, height = rectangles[rectangle[nodes]].T
        x, y = cells[nodes].T
        return GatePositions(rectangle[nodes].astype(np.int64), x - left, y - top, width - 1, height - 1)

    gate_node = np.flatnonzero(np.bincount(crossings[:, 0]))
    gate_node = gate_node[_clockwise(positions_of(gate_node))]
    positions, gate_at = positions_of(gate_node), np.zeros(search_graph.node_count, np.int64)
    gate_at[gate_node] = np.arange(len(gate_node))
    first_gate = np.searchsorted(positions.rectangle, np.arange(len(rectangles) + 1))

    tail, head = np.concatenate([gate_at[crossings], _border_links(positions, first_gate), *_all_bridges(positions)]).T
    tail, head = np.divmod(np.unique((tail * len(gate_node) + head)[tail != head]), len(gate_node))
    steps = np.abs(cells[gate_node[tail]] - cells[gate_node[head]]).sum(axis=1)
    links, _ = sorted_arcs(len(gate_node), tail, head, steps.astype(float))
    return pack_arcs("links", links) | {
        "rectangle": rectangle,
        "first_gate": first_gate,
        "gate_node": gate_node.astype(np.uint32),
    }
