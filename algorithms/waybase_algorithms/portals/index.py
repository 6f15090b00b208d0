"""The `portals` index: building it, and getting its arrays back from what is stored."""

import math
from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Bundle, Labels
from waybase_algorithms.graphs.search_graph import Network
from waybase_algorithms.heuristics.landmarks.bounds import open_landmarks, store_landmarks
from waybase_algorithms.heuristics.landmarks.budget import ENTRY_BYTES
from waybase_algorithms.parallel import Progress
from waybase_algorithms.partition.cover import cut_cover
from waybase_algorithms.partition.partitioners import PARTITIONERS
from waybase_algorithms.partition.portal_table import (
    Overlay,
    Table,
    link_portals,
    measure_portals,
    table_entries,
    table_from_rows,
    table_rows,
)
from waybase_algorithms.partition.regions import Regions, assemble_regions, region_sizes, separate
from waybase_algorithms.partition.sequence import finest_parts
from waybase_algorithms.partition.undirected_graph import Skeleton
from waybase_algorithms.portals.cached_paths import rehearse
from waybase_algorithms.portals.links import needed_links, open_links, restore_links, store_links
from waybase_algorithms.portals.local import LocalHeuristic, measure_landmarks
from waybase_algorithms.portals.refinement import Hints
from waybase_algorithms.stored import StoredIndex

MOST_LANDMARKS = 4
MOST_GATES_FOR_A_NODE = 128  # in its region, on average; wider borders take long to build and guide badly
WORK_ALWAYS_ALLOWED = 10**8  # expansions
PATHS_SHARE = 0.05  # of the budget, kept from the table
MOST_PATH_MEMORY = 0.2  # entries a node; this holds all the busy links of a map or a road network


class Portals(NamedTuple):
    regions: Regions
    table: Table
    local: LocalHeuristic


def _choose_regions(network: Network, entries: float, partitioner: str, seed: int) -> Regions:
    """The finest partition whose table has at most this many entries, and can be filled in reasonable time."""
    skeleton = Skeleton.of(network)
    ladder = PARTITIONERS[partitioner](skeleton, math.isqrt(int(2 * entries)) + 1, seed)
    most_work = max(MOST_GATES_FOR_A_NODE * network.node_count, WORK_ALWAYS_ALLOWED)

    def fits(parts: Labels) -> bool:
        return table_entries(len(cut_cover(skeleton, parts)), network.symmetric) <= entries

    def regions_of(parts: Labels) -> Regions:
        return separate(network, cut_cover(skeleton, parts))

    def is_quick(regions: Regions) -> bool:
        return int(region_sizes(regions) @ np.diff(regions.first_gate)) <= most_work  # each gate searches its region

    regions = regions_of(finest_parts(ladder, fits))
    if is_quick(regions):
        return regions
    return regions_of(finest_parts(ladder, lambda parts: fits(parts) and is_quick(regions_of(parts))))


def store_regions(network: Network, regions: Regions, table: Table, overlay: Overlay) -> StoredIndex:
    """What every kind of portal index keeps."""
    inner, portal_ids = regions.region >= 0, network.ids[regions.portal_node]
    return StoredIndex(
        tables={
            "regions": {"node": network.ids[inner], "region": regions.region[inner]},
            "portals": {"node": portal_ids},
            "portal_distances": table_rows(table, portal_ids),
        },
        arrays=store_links(overlay),
        facts={"regions": len(regions.first_gate) - 1, "portals": table.side, "symmetric": network.symmetric},
    )


def build_portals(network: Network, progress: Progress, *, memory: float, partitioner: str, seed: int) -> StoredIndex:
    """Spend up to half of the budget on landmarks inside the regions, a little on paths, and the rest on the table."""
    ways, budget = 1 if network.symmetric else 2, memory * network.node_count
    landmark_count = min(int(memory / 2 / ways), MOST_LANDMARKS)
    spent = landmark_count * ways * network.node_count
    for_paths = min(PATHS_SHARE * budget, MOST_PATH_MEMORY * network.node_count)
    progress("Partitioning", 0, 1)
    regions = _choose_regions(network, budget - spent - for_paths, partitioner, seed)
    progress("Partitioning", 1, 1)
    overlay = link_portals(network, regions, progress)
    table = measure_portals(overlay, network.symmetric, progress)
    spent += table_entries(table.side, network.symmetric)

    stored = store_regions(network, regions, table, needed_links(network, overlay, table))
    landmarks = measure_landmarks(network, regions, table, landmark_count, progress)
    local, links = LocalHeuristic(network.geometry, landmarks), open_links(restore_links(regions, stored.arrays))
    hints = rehearse(network, regions, table, local, links, entries=budget - spent, seed=seed, progress=progress)
    stored.arrays.update(store_landmarks(landmarks.to_landmark, landmarks.from_landmark))
    stored.arrays.update({f"links.{name}": np.asarray(value) for name, value in hints._asdict().items()})
    stored.facts.update(landmarks=landmark_count, entries=spent + len(hints.turns) // ENTRY_BYTES)
    return stored


def restore_portals(network: Network, stored: StoredIndex) -> Bundle:
    """Rebuild the search's arrays from the tables."""
    rows, portal_ids = stored.tables["regions"], np.sort(stored.tables["portals"]["node"])
    regions = assemble_regions(network, network.positions(portal_ids), network.positions(rows["node"]), rows["region"])
    table = table_from_rows(stored.tables["portal_distances"], portal_ids, network.symmetric)
    return restore_links(regions, stored.arrays) | regions._asdict() | {"distances": table.distances}


def open_regions(network: Network, index: Bundle) -> tuple[Regions, Table]:
    regions = Regions(*(index[field] for field in Regions._fields))
    return regions, Table(index["distances"], len(regions.portal_node), network.symmetric)


def open_portals(network: Network, index: Bundle) -> Portals:
    return Portals(*open_regions(network, index), LocalHeuristic(network.geometry, open_landmarks(network, index)))


def open_hints(index: Bundle) -> Hints:
    return Hints(
        index["links.backward"], index["links.first_turn"], index["links.turns"], index["links.turn_bits"].item()
    )
