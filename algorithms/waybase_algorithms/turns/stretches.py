"""Stretches: the directed chains of arcs between junctions. Most nodes of a street map are bends inside a stretch.

A bend joins exactly two open edges, offers one way on to whoever arrives, and has no turn passing through it. A route
can therefore make no choice there. Every other node is a junction.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Flags, Int64s, UInt32s
from waybase_algorithms.graphs.arcs import Arcs
from waybase_algorithms.graphs.edge_table import CLOSED
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import kernel


class Stretches(NamedTuple):
    """Stretch `s` is `arcs[first[s] : first[s + 1]]`. They are numbered in the order of their first arcs."""

    first: Int64s
    arcs: UInt32s
    # The other arrays have one item for each arc.
    of_arc: UInt32s
    position: UInt32s  # in `arcs`
    cost_before: Costs  # from the start of its stretch to its tail
    cost_after: Costs  # from its head to the end of its stretch


def new_stretches(stretch_count: int, arc_count: int) -> Stretches:
    arcs, of_arc, position = (np.zeros(arc_count, np.uint32) for _ in range(3))
    return Stretches(np.zeros(stretch_count + 1, np.int64), arcs, of_arc, position, *np.zeros((2, arc_count)))


def find_junctions(graph: SearchGraph, turn_nodes: UInt32s) -> Flags:
    """Which nodes are junctions, given those through which a turn passes."""
    edges, count = graph.edges, graph.node_count
    ends = edges.ends[(edges.arcs != CLOSED).any(axis=1)]
    leaving, entering = np.diff(graph.forward.first_out), np.diff(graph.backward.first_out)
    is_junction = (np.bincount(ends.ravel(), minlength=count) != 2) | (leaving != entering)
    is_junction[ends[ends[:, 0] == ends[:, 1], 0]] = True
    is_junction[turn_nodes] = True
    # A ring of bends needs somewhere to start, so its first node becomes a junction.
    in_rings = np.flatnonzero(np.bincount(graph.component, is_junction)[graph.component] == 0)
    is_junction[in_rings[np.unique(graph.component[in_rings], return_index=True)[1]]] = True
    return is_junction


@kernel
def _follow_bends(arcs: Arcs, edge_of_arc: UInt32s, is_junction: Flags, starts: Int64s, stretches: Stretches) -> None:
    size = 0
    for stretch in range(len(starts)):
        arc, cost = starts[stretch], 0.0
        while True:
            stretches.arcs[size], stretches.position[arc], stretches.of_arc[arc] = arc, size, stretch
            stretches.cost_before[arc] = cost
            size, cost = size + 1, cost + arcs.cost[arc]
            if is_junction[arcs.head[arc]]:
                break
            onward = np.int64(arcs.first_out[arcs.head[arc]])
            arc = onward + 1 if edge_of_arc[onward] >> 1 == edge_of_arc[arc] >> 1 else onward
        stretches.first[stretch + 1], cost = size, 0.0
        for position in range(size - 1, stretches.first[stretch] - 1, -1):
            stretches.cost_after[stretches.arcs[position]] = cost
            cost += arcs.cost[stretches.arcs[position]]


def find_stretches(graph: SearchGraph, is_junction: Flags) -> Stretches:
    starts = np.flatnonzero(is_junction[graph.forward.tail])
    stretches = new_stretches(len(starts), len(graph.forward.tail))
    _follow_bends(graph.forward, graph.edges.of_arc, is_junction, starts, stretches)
    return stretches
