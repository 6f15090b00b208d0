"""The tables that SQL needs beside an index's own: how search nodes map to the user's, and where edges lie.

sql/0006/1_tables.sql describes each. Python never reads them back.
"""

from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from waybase.store.bulk import Nullable
from waybase.store.indexes import BuiltIndex
from waybase_algorithms.arrays import Costs, ranges
from waybase_algorithms.locations.islands import Connectivity, connectivity_arrays
from waybase_algorithms.locations.lines import EdgeLines
from waybase_algorithms.locations.routing_graph import RoutingGraph
from waybase_algorithms.locations.segment_tree import open_segments
from waybase_algorithms.stored import Ragged, StoredIndex
from waybase_algorithms.turns.turn_graph import BEND

Columns: TypeAlias = dict[str, Any]

SEGMENTS_PER_TILE_SIDE = 2  # a tile is this many mean segments wide


def with_sql_tables(built: BuiltIndex, graph: RoutingGraph, lines: EdgeLines) -> BuiltIndex:
    """The fact `search_nodes` is how SQL tells that an index was built on a turn graph."""
    facts = built.stored.facts | ({"search_nodes": graph.searched.node_count} if graph.has_turns else {})
    return replace(built, stored=replace(built.stored, facts=facts), sql_tables=_tables(graph, lines, built.stored))


def _tables(graph: RoutingGraph, lines: EdgeLines, stored: StoredIndex) -> dict[str, Columns]:
    tables: dict[str, Columns] = {}
    routes_in_sql = "hub_labels" in stored.tables
    if graph.has_turns and stored.tables:
        tables["search_nodes"] = _search_nodes(graph)
    if graph.has_turns and "regions" in stored.tables:
        tables["region_borders"] = _region_borders(graph, stored)
    if graph.has_turns and routes_in_sql:
        tables |= {
            "stretches": _stretches(graph),
            "node_access": _node_access(graph),
            "edge_access": _edge_access(graph),
        }
    if routes_in_sql and lines.has_positions and not graph.base.moves:
        is_island = Connectivity(**connectivity_arrays(graph)).is_island_edge
        tables |= _edge_tiles(graph, lines) | {"island_edges": {"edge": graph.base.edges.ids[is_island]}}
    return tables


def _search_nodes(graph: RoutingGraph) -> Columns:
    layout, stretches, count = graph.layout, graph.layout.stretches, graph.searched.node_count
    stretch, edge = np.zeros((2, count), np.int64)
    stretch[: layout.first_departure] = np.append(layout.stretch, np.arange(len(stretches.first) - 1))
    positions = np.append(stretches.first[1:][layout.stretch] - 1, stretches.first[:-1])
    edge[: layout.first_departure] = graph.base.edge_ids(stretches.arcs[positions])
    is_terminal = np.arange(count) >= layout.first_departure
    return {
        "id": graph.searched.ids,
        "node": graph.base.ids[layout.user_node],
        "edge": Nullable(edge, is_terminal),
        "stretch": Nullable(stretch, is_terminal),
    }


def _region_borders(graph: RoutingGraph, stored: StoredIndex) -> Columns:
    arcs, count, regions = graph.searched.forward, graph.searched.node_count, stored.tables["regions"]
    region = np.full(count, -1)  # a portal is in no region
    region[regions["node"]] = regions["region"]
    one, other = np.append(arcs.tail, arcs.head), np.append(arcs.head, arcs.tail)
    border = (region[one] >= 0) & (region[other] < 0)
    pairs = np.unique(region[one[border]] * count + other[border])
    return {"region": pairs // count, "portal": pairs % count}


def _stretches(graph: RoutingGraph) -> Columns:
    base, stretches = graph.base, graph.layout.stretches
    first, arcs = stretches.first, stretches.arcs
    ids, last = np.arange(len(first) - 1), arcs[first[1:] - 1]
    return {
        "id": ids,
        "entry": graph.layout.first_entry + ids,
        "cost": stretches.cost_before[last] + base.forward.cost[last],
        "tails": Ragged(first, base.ids[base.forward.tail[arcs]]),
        "edges": Ragged(first, base.edge_ids(arcs)),
        "backward": Ragged(first, base.edges.of_arc[arcs] % 2 == 1),
        "costs": Ragged(first, base.forward.cost[arcs]),
    }


def _node_access(graph: RoutingGraph) -> Columns:
    base, layout = graph.base, graph.layout
    is_bend, junction = layout.junction == BEND, layout.junction.astype(np.int64)
    edge, fraction = np.zeros(base.node_count, np.int64), np.zeros(base.node_count)
    leaving = base.forward.first_out[:-1][is_bend]
    edge[is_bend], fraction[is_bend] = base.edge_ids(leaving), base.edges.of_arc[leaving] % 2
    return {
        "node": base.ids,
        "departure": Nullable(layout.first_departure + junction, is_bend),
        "arrival": Nullable(layout.first_arrival + junction, is_bend),
        "edge": Nullable(edge, ~is_bend),
        "fraction": Nullable(fraction, ~is_bend),
    }


def _edge_access(graph: RoutingGraph) -> Columns:
    stretches, directed = graph.layout.stretches, graph.base.edges.of_arc
    return {
        "edge": graph.base.edges.ids[directed >> 1],
        "backward": directed % 2 == 1,
        "stretch": stretches.of_arc,
        "step": stretches.position - stretches.first[stretches.of_arc] + 1,
    }


def _edge_tiles(graph: RoutingGraph, lines: EdgeLines) -> dict[str, Columns]:
    segments, edge, _ = open_segments(graph.base, lines)
    start, offset = segments[:, :2], segments[:, 2:] - segments[:, :2]
    extent = np.abs(offset).max(axis=1)
    size = _tile_size(start, extent)
    pieces = np.maximum(np.ceil(extent / size), 1).astype(np.int64)
    segment = np.repeat(np.arange(len(edge)), pieces)
    along = (ranges(np.zeros_like(pieces), pieces) + 0.5) / pieces[segment]
    x, y = np.floor((start[segment] + along[:, None] * offset[segment]) / size).astype(np.int64).T
    order = np.lexsort((x, y))
    x, y = x[order], y[order]
    first = np.flatnonzero((np.diff(x, prepend=x[:1] - 1) != 0) | (np.diff(y, prepend=y[:1]) != 0))
    edges = Ragged(np.append(first, len(order)), graph.base.edges.ids[edge[segment[order]]])
    return {"edge_grids": {"tile_size": np.array([size])}, "edge_tiles": {"y": y[first], "x": x[first], "edges": edges}}


def _tile_size(points: Costs, extent: Costs) -> float:
    """Never so small that a tile's number would overflow."""
    mean = float(extent.sum()) / max(len(extent), 1)
    return max(SEGMENTS_PER_TILE_SIDE * mean, 1e-12 * float(np.abs(points).max(initial=1)))
