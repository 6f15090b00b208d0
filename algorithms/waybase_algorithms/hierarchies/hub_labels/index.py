"""Labels as they are stored, and as searches read them. They carry their own copy of the hierarchy, for paths."""

from typing import Any, NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Int32s, Int64s, NamedArrays
from waybase_algorithms.errors import NotApplicable
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.hierarchies.ch.building.witness import stretch_for_ties
from waybase_algorithms.hierarchies.ch.index import Topology, load_hierarchy, resolve_ch_arcs, topology_of
from waybase_algorithms.hierarchies.ch.upward_graph import DOWN, UP
from waybase_algorithms.hierarchies.hub_labels.labelling import label_nodes
from waybase_algorithms.option_names import option
from waybase_algorithms.parallel import Progress
from waybase_algorithms.stored import Ragged, StoredIndex

MAX_NODES = 6_000_000  # with more, even a road graph's labels pass `MAX_ENTRIES`


class HubLabels(NamedTuple):
    """Every node's label for one direction."""

    span: Int64s  # [node, (start, stop)]
    hub: Int32s
    cost: Costs


def hub_labels(index: NamedArrays, direction: int) -> HubLabels:
    """The costs to the hubs for UP, and from them for DOWN."""
    return HubLabels(index["label_span"][-direction], index["label_hub"], index["label_cost"])


def too_many_nodes(search_graph: SearchGraph) -> str | None:
    return f"it has over {MAX_NODES:,} nodes; use a ch index" if search_graph.node_count > MAX_NODES else None


def _link_table(search_graph: SearchGraph, topology: Topology) -> dict[str, Any]:
    """Each node's CH arcs, from which SQL unpacks a route. An original arc has the node itself as its middle."""
    cost, halves = resolve_ch_arcs(search_graph, topology)
    ids, first = search_graph.ids[topology.node], topology.first_up.astype(np.int64)
    own_id = np.repeat(ids, np.diff(first))
    table = {"node": ids, "heads": Ragged(first, ids[topology.head])}
    for direction, name in ((UP, "up"), (DOWN, "down")):
        middle, (arc, second_half) = topology.middle[:, -direction], halves[direction::2].T
        is_arc, edge = (arc >= 0) & (second_half < 0), np.full(len(arc), -1)
        edge[is_arc] = search_graph.edge_ids(arc[is_arc])
        table[f"{name}_costs"] = Ragged(first, cost[direction])
        table[f"{name}_middles"] = Ragged(first, np.where(middle >= 0, ids[middle.clip(0)], own_id))
        table[f"{name}_edges"] = Ragged(first, edge)
    return table


def build_labels(search_graph: SearchGraph, progress: Progress, *, base: NamedArrays, memory: float) -> StoredIndex:
    if base["core_size"]:
        raise NotApplicable(
            f"Labels need a complete hierarchy, and {int(base['core_size']):,} nodes of this graph stayed in the core "
            f"of its ch index. Use that index, or build it again with a higher {option('effort')}."
        )
    topology = topology_of(base)
    rows = label_nodes(base, stretch_for_ties(search_graph.tolerance > 0 or search_graph.moves == 8), memory, progress)
    labels = {
        "node": np.repeat(search_graph.ids[topology.node], rows.directions),
        "way": np.tile(np.arange(rows.directions, dtype=np.int32), search_graph.node_count),
        "hubs": Ragged(rows.first, rows.hub),
        "costs": Ragged(rows.first, rows.cost),
    }
    return StoredIndex(
        tables={"hub_labels": labels, "hub_links": _link_table(search_graph, topology)},
        arrays=topology._asdict() | {"core_size": base["core_size"]},
        facts={"hubs": len(rows.hub), "hubs_per_label": round(len(rows.hub) / max(len(rows.first) - 1, 1), 1)},
    )


def load_labels(search_graph: SearchGraph, stored: StoredIndex) -> NamedArrays:
    labels = stored.tables["hub_labels"]
    hubs, costs = labels["hubs"], labels["costs"]
    span = np.zeros((stored.arrays["middle"].shape[1], search_graph.node_count, 2), np.int64)
    span[labels["way"], search_graph.positions(labels["node"])] = np.column_stack([hubs.first[:-1], hubs.first[1:]])
    found = {"label_span": span, "label_hub": hubs.values, "label_cost": costs.values}
    return load_hierarchy(search_graph, stored) | found
