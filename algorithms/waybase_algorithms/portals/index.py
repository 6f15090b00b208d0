"""Building and loading the `portals` index."""

import math
from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Int32s, NamedArrays
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.heuristics.landmarks.bounds import open_landmarks, store_landmarks
from waybase_algorithms.heuristics.landmarks.budget import ENTRY_BYTES
from waybase_algorithms.parallel import Progress
from waybase_algorithms.partition.cover import cut_cover
from waybase_algorithms.partition.partitioners.catalogue import PARTITIONERS
from waybase_algorithms.partition.portal_table import (
    DistanceTable,
    Overlay,
    link_portals,
    measure_portals,
    table_entries,
    table_from_rows,
    table_rows,
)
from waybase_algorithms.partition.regions import Regions, assemble_regions, region_sizes, separate
from waybase_algorithms.partition.sequence import finest_parts
from waybase_algorithms.partition.undirected_graph import UndirectedGraph
from waybase_algorithms.portals.cached_paths import cache_links
from waybase_algorithms.portals.links import load_links, needed_links, open_links, store_links
from waybase_algorithms.portals.local import LocalHeuristic, measure_landmarks
from waybase_algorithms.portals.refinement import LinkCache
from waybase_algorithms.stored import StoredIndex

LINK_CACHE_KEYS = ("links.backward", "links.first_turn", "links.turns", "links.turn_bits")  # a released format
MAX_LANDMARKS = 4
# The most gates that the average node's region may have; more are slow to build and guide badly.
MAX_GATES_PER_NODE = 128
WORK_ALWAYS_ALLOWED = 10**8  # expansions
PATHS_SHARE = 0.05  # the share of the budget that is reserved for cached paths
MAX_PATH_MEMORY = 0.2  # entries a node; this holds all the busy links of a map or a road network


class Portals(NamedTuple):
    regions: Regions
    table: DistanceTable
    local: LocalHeuristic


def _choose_regions(search_graph: SearchGraph, entries: float, partitioner: str, seed: int) -> Regions:
    """The finest partition whose table has at most this many entries, and can be filled in reasonable time."""
    undirected = UndirectedGraph.of(search_graph)
    sequence = PARTITIONERS[partitioner](undirected, math.isqrt(int(2 * entries)) + 1, seed)
    max_work = max(MAX_GATES_PER_NODE * search_graph.node_count, WORK_ALWAYS_ALLOWED)

    def fits(parts: Int32s) -> bool:
        return table_entries(len(cut_cover(undirected, parts)), search_graph.symmetric) <= entries

    def regions_of(parts: Int32s) -> Regions:
        return separate(search_graph, cut_cover(undirected, parts))

    def is_quick(regions: Regions) -> bool:
        return int(region_sizes(regions) @ np.diff(regions.first_gate)) <= max_work  # each gate searches its region

    regions = regions_of(finest_parts(sequence, fits))
    if is_quick(regions):
        return regions
    return regions_of(finest_parts(sequence, lambda parts: fits(parts) and is_quick(regions_of(parts))))


def store_regions(search_graph: SearchGraph, regions: Regions, table: DistanceTable, overlay: Overlay) -> StoredIndex:
    """What every kind of portal index keeps."""
    inner, portal_ids = regions.region >= 0, search_graph.ids[regions.portal_node]
    return StoredIndex(
        tables={
            "regions": {"node": search_graph.ids[inner], "region": regions.region[inner]},
            "portals": {"node": portal_ids},
            "portal_distances": table_rows(table, portal_ids),
        },
        arrays=store_links(overlay),
        facts={"regions": len(regions.first_gate) - 1, "portals": table.side, "symmetric": search_graph.symmetric},
    )


def build_portals(
    search_graph: SearchGraph, progress: Progress, *, memory: float, partitioner: str, seed: int
) -> StoredIndex:
    """Spend up to half of the budget on landmarks inside the regions, a little on paths, and the rest on the table."""
    directions, budget = 1 if search_graph.symmetric else 2, memory * search_graph.node_count
    landmark_count = min(int(memory / 2 / directions), MAX_LANDMARKS)
    spent = landmark_count * directions * search_graph.node_count
    for_paths = min(PATHS_SHARE * budget, MAX_PATH_MEMORY * search_graph.node_count)
    progress("Partitioning", 0, 1)
    regions = _choose_regions(search_graph, budget - spent - for_paths, partitioner, seed)
    progress("Partitioning", 1, 1)
    overlay = link_portals(search_graph, regions, progress)
    table = measure_portals(overlay, search_graph.symmetric, progress)
    spent += table_entries(table.side, search_graph.symmetric)

    stored = store_regions(search_graph, regions, table, needed_links(search_graph, overlay, table))
    landmarks = measure_landmarks(search_graph, regions, table, landmark_count, progress)
    local, links = LocalHeuristic(search_graph.geometry, landmarks), open_links(load_links(regions, stored.arrays))
    cache = cache_links(
        search_graph, regions, table, local, links, entries=budget - spent, seed=seed, progress=progress
    )
    stored.arrays.update(store_landmarks(landmarks.to_landmark, landmarks.from_landmark))
    stored.arrays.update(zip(LINK_CACHE_KEYS, map(np.asarray, cache), strict=True))
    stored.facts.update(landmarks=landmark_count, entries=spent + len(cache.arc_offsets) // ENTRY_BYTES)
    return stored


def load_portals(search_graph: SearchGraph, stored: StoredIndex) -> NamedArrays:
    """Rebuild the search's arrays from the tables."""
    rows, portal_ids = stored.tables["regions"], np.sort(stored.tables["portals"]["node"])
    regions = assemble_regions(
        search_graph, search_graph.positions(portal_ids), search_graph.positions(rows["node"]), rows["region"]
    )
    table = table_from_rows(stored.tables["portal_distances"], portal_ids, search_graph.symmetric)
    return load_links(regions, stored.arrays) | regions._asdict() | {"distances": table.distances}


def open_regions(search_graph: SearchGraph, index: NamedArrays) -> tuple[Regions, DistanceTable]:
    regions = Regions(*(index[field] for field in Regions._fields))
    return regions, DistanceTable(index["distances"], len(regions.portal_node), search_graph.symmetric)


def open_portals(search_graph: SearchGraph, index: NamedArrays) -> Portals:
    return Portals(
        *open_regions(search_graph, index), LocalHeuristic(search_graph.geometry, open_landmarks(search_graph, index))
    )


def open_link_cache(index: NamedArrays) -> LinkCache:
    backward, first_offset, arc_offsets, offset_bits = (index[key] for key in LINK_CACHE_KEYS)
    return LinkCache(backward, first_offset, arc_offsets, offset_bits.item())
