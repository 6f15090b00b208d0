"""Strong components, and the islands among them: small parts, such as a gated car park, that most routes cannot use.

On a graph with turns the components are those of the search states, so that what lies behind a barrier counts too.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Flags, Int32s, Int64s, NamedArrays, ranges
from waybase_algorithms.graphs.arcs import Arcs
from waybase_algorithms.graphs.edge_table import CLOSED
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.locations.routing_graph import RoutingGraph

MAX_ISLAND_NODES = 999


class Connectivity(NamedTuple):
    """The main network is the largest strong component."""

    component_size: Int64s  # for each of the user's nodes, the nodes in its strong component
    is_island_node: Flags
    is_island_edge: Flags
    # These two have one item for each node of the searched graph.
    reaches_main: Flags
    reached_from_main: Flags


def _matrix(arcs: Arcs) -> object:
    from scipy.sparse import csr_array

    count = len(arcs.first_out) - 1
    return csr_array((np.ones(len(arcs.head), bool), (arcs.tail, arcs.head)), shape=(count, count))


def _strong_components(graph: SearchGraph) -> Int32s:
    if graph.symmetric:
        return graph.component
    from scipy.sparse.csgraph import connected_components

    return connected_components(_matrix(graph.forward), connection="strong")[1]


def _reachable(graph: SearchGraph, arcs: Arcs, start: int) -> Flags:
    if graph.symmetric:
        return graph.component == graph.component[start]
    from scipy.sparse.csgraph import breadth_first_order

    reached = np.zeros(graph.node_count, bool)
    reached[breadth_first_order(_matrix(arcs), start, return_predecessors=False)] = True
    return reached


def _sizes_with_turns(graph: RoutingGraph, component: Int32s) -> tuple[Int64s, Int64s, Int64s]:
    """The user's nodes in each component, and the size of the largest that each of their nodes and edges is in."""
    base, layout, arcs = graph.base, graph.layout, graph.searched.forward
    states = np.unique(arcs.tail[component[arcs.tail] == component[arcs.head]])  # those that lie on a cycle
    start, stop = (layout.stretches.first[layout.stretch[states] + end] for end in (0, 1))
    passed, of_passed = layout.stretches.arcs[ranges(start, stop)], np.repeat(component[states], stop - start)
    members = np.unique(of_passed.astype(np.int64) * base.node_count + base.forward.head[passed])
    size = np.bincount(members // base.node_count, minlength=graph.searched.node_count)
    of_node, of_edge = np.ones(base.node_count, np.int64), np.ones(len(base.edges.ids), np.int64)
    np.maximum.at(of_node, base.forward.head[passed], size[of_passed])
    np.maximum.at(of_edge, base.edges.of_arc[passed] >> 1, size[of_passed])
    return size, of_node, of_edge


def connectivity_arrays(graph: RoutingGraph) -> NamedArrays:
    """The fields of `Connectivity`, for a graph that has nodes."""
    base, searched = graph.base, graph.searched
    component = _strong_components(searched)
    if graph.has_turns:
        size, of_node, of_edge = _sizes_with_turns(graph, component)
    else:
        size = np.bincount(component)
        of_node = size[component]
        of_edge = of_node[base.edges.ends].min(axis=1)
    largest, in_main = int(size.max()), int(np.argmax(component == size.argmax()))
    limit = min(MAX_ISLAND_NODES, largest - 1) if 2 * largest >= base.node_count else 0
    is_island_edge = (of_edge <= limit) & (base.edges.arcs != CLOSED).any(axis=1)
    main = _reachable(searched, searched.backward, in_main), _reachable(searched, searched.forward, in_main)
    return Connectivity(of_node, of_node <= limit, is_island_edge, *main)._asdict()
