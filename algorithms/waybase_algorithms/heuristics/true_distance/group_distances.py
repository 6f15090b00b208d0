"""The least distance between every two groups of nodes."""

import math

import numpy as np

from waybase_algorithms.arrays import Int64s, NamedArrays
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.heuristics.landmarks.budget import too_little_memory
from waybase_algorithms.heuristics.landmarks.trees import distances_from
from waybase_algorithms.parallel import Progress, Worker, in_parallel
from waybase_algorithms.partition.portal_table import DistanceTable, empty_table, link_portals, table_positions
from waybase_algorithms.partition.regions import separate
from waybase_algorithms.search.state.workspace import new_workspace


def _side(search_graph: SearchGraph, entries: int) -> int:
    return (math.isqrt(8 * entries + 1) - 1) // 2 if search_graph.symmetric else math.isqrt(entries)


def max_groups(search_graph: SearchGraph, kind: str, memory: float, for_each_node: float) -> int:
    """How many groups fit in a table, once each node has had its share of the budget. It is at least one."""
    least = for_each_node + 1 / max(search_graph.node_count, 1)
    if memory < least:
        raise too_little_memory(kind, memory, least)
    return _side(search_graph, max(int((memory - for_each_node) * search_graph.node_count), 1))


def open_group_distances(search_graph: SearchGraph, index: NamedArrays) -> DistanceTable:
    return DistanceTable(index["gaps"], _side(search_graph, len(index["gaps"])), search_graph.symmetric)


def measure_group_distances(
    search_graph: SearchGraph, group: Int64s, nodes: Int64s, progress: Progress
) -> DistanceTable:
    """Measure the table. `group[i]` is the group of `nodes[i]`, and groups are numbered from 0 with none left out."""
    order = np.argsort(group, kind="stable")
    nodes, first = nodes[order], np.searchsorted(group[order], np.arange(group.max(initial=-1) + 2))
    table, arcs, buckets = (
        empty_table(len(first) - 1, search_graph.symmetric),
        search_graph.forward,
        search_graph.buckets_per_cost,
    )

    # If the groups cut the graph into pieces with short borders, search the far smaller overlay graph instead.
    regions = separate(search_graph, np.unique(nodes))
    if (np.diff(regions.first_gate).astype(float) ** 2).sum() < len(arcs.head) / 2:
        arcs, buckets = link_portals(search_graph, regions, progress).links, 0.0
        nodes = np.searchsorted(regions.portal_node, nodes)

    def make_worker(_: int) -> Worker:
        work = new_workspace(len(arcs.first_out) - 1, buckets_per_cost=buckets)

        def fill(first_row: int, stop: int) -> None:
            for row in range(first_row, stop):
                count = row + 1 if table.symmetric else table.side
                distances = distances_from(arcs, work, nodes[first[row] : first[row + 1]])[nodes[: first[count]]]
                position = table_positions(table, np.array([row]), np.arange(count))
                table.distances[position] = np.minimum.reduceat(distances, first[:count])

        return fill

    in_parallel(table.side, make_worker, progress=progress, stage="Measuring zones")
    return table
