"""The user's graph together with the graph that methods search, and locations on it."""

from typing import NamedTuple, Self

import numpy as np

from waybase_algorithms.arrays import Costs, Flags, Int64s, NamedArrays, ranges
from waybase_algorithms.graphs.edge_table import CLOSED
from waybase_algorithms.graphs.model import EdgeList, GraphModel
from waybase_algorithms.graphs.search_graph import SearchGraph, search_graph_arrays
from waybase_algorithms.turns.turn_graph import NO_TURNS, expand_turns, pack_layout, unpack_layout

_SEARCHED, _LAYOUT = "turn_graph/", "turn_layout/"
_NO_ARCS, _NO_FRACTIONS = np.zeros((0, 2), np.int64), np.zeros((0, 2))


class Locations(NamedTuple):
    """Where routes start or end. Each is a node, or a point that lies strictly between the ends of an edge.

    `arcs` and `fraction` may be empty if all are nodes, so that a large batch of nodes pays nothing for them.
    """

    node: Int64s  # for a point along an edge, the nearer end
    arcs: Int64s = _NO_ARCS  # [location, direction]: the arcs that pass the point; CLOSED twice for a node
    fraction: Costs = _NO_FRACTIONS  # [location, direction]: the share of that arc which lies before the point

    @classmethod
    def blank(cls, nodes: Int64s) -> Self:
        """Locations at these nodes, with room to move any of them along an edge."""
        return cls(nodes, np.full((len(nodes), 2), CLOSED), np.zeros((len(nodes), 2)))

    @property
    def along_edge(self) -> Flags:
        return (self.arcs != CLOSED).any(axis=1) if len(self.arcs) else np.zeros(len(self.node), bool)

    def take(self, rows: slice | Int64s) -> Self:
        return (
            type(self)(self.node[rows], self.arcs[rows], self.fraction[rows])
            if len(self.arcs)
            else type(self)(self.node[rows])
        )

    def pair(self) -> tuple[Self, Self]:
        """The first and the second location, as the two ends of one query."""
        return self.take(slice(0, 1)), self.take(slice(1, 2))


class RoutingGraph:
    """A view of the arrays that `routing_arrays` made. Without turns, `searched` is `base` itself."""

    def __init__(self, arrays: NamedArrays) -> None:
        self.base = self.searched = SearchGraph(arrays)
        self.layout, self.has_turns = NO_TURNS, f"{_SEARCHED}ids" in arrays
        if self.has_turns:
            self.searched = SearchGraph(_without_prefix(_SEARCHED, arrays))
            self.layout = unpack_layout(_without_prefix(_LAYOUT, arrays))

    def is_plain(self, *ends: Locations) -> bool:
        """Whether these locations are nodes of the searched graph, so that nothing needs translating."""
        return not self.has_turns and not any(len(locations.arcs) and locations.along_edge.any() for locations in ends)

    def user_nodes(self, searched_nodes: Int64s) -> Int64s:
        """The node of the user's graph at which each node of the searched graph lies."""
        return self.layout.user_node[searched_nodes].astype(np.int64) if self.has_turns else searched_nodes

    def nodes_covered(self, searched_nodes: Int64s) -> Int64s:
        """Like `user_nodes`, with the bends of each stretch whose end is among them, and each node once."""
        if not self.has_turns:
            return searched_nodes
        stretches, stretch = (
            self.layout.stretches,
            self.layout.stretch[searched_nodes[searched_nodes < self.layout.first_entry]],
        )
        arcs = stretches.arcs[ranges(stretches.first[stretch], stretches.first[stretch + 1])]
        return np.union1d(self.user_nodes(searched_nodes), self.base.forward.head[arcs])


def routing_arrays(model: GraphModel) -> NamedArrays:
    arrays = search_graph_arrays(model)
    if isinstance(model, EdgeList) and model.turns is not None and len(model.turns.ids):
        searched, layout = expand_turns(SearchGraph(arrays), model.turns)
        for prefix, more in ((_SEARCHED, searched), (_LAYOUT, pack_layout(layout))):
            arrays |= {prefix + name: array for name, array in more.items()}
    return arrays


def _without_prefix(prefix: str, arrays: NamedArrays) -> NamedArrays:
    return {name.removeprefix(prefix): array for name, array in arrays.items() if name.startswith(prefix)}
