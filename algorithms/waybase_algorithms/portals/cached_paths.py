"""Refine links at build time, to choose each one's direction bit and to cache the paths that save the most search."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Flags, Int64s
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.heuristics.landmarks.budget import ENTRY_BYTES
from waybase_algorithms.jit.compiler import inline, kernel
from waybase_algorithms.parallel import Progress, Worker, in_parallel
from waybase_algorithms.partition.portal_table import NO_REGION, DistanceTable, between
from waybase_algorithms.partition.regions import Regions, region_sizes
from waybase_algorithms.portals.links import PortalLinks, PortalPath, find_portal_path, new_portal_path
from waybase_algorithms.portals.local import LocalHeuristic
from waybase_algorithms.portals.refinement import LinkCache, Refinement, new_refinement, search_link
from waybase_algorithms.search.state.path import PathBuffer, new_path_buffer

SAMPLED_ROUTES_PER_PORTAL = 8
MAX_GRAPH_PASSES = 200  # the regions searched add up to at most this many times the graph; wide borders have many links
MAX_OFFSET = 255


class LinkStats(NamedTuple):
    backward: Flags
    expanded: Int64s  # by the search from the cheaper end
    negligible: float  # an arc that costs no more than this may vanish in a sum
    length: Int64s  # in arcs; 0 if the path is not known or cannot be recorded


@kernel
def _count_traffic(portal_path: PortalPath, starts: Int64s, ends: Int64s, traffic: Int64s) -> None:
    for route in range(len(starts)):
        if between(portal_path.table, starts[route], ends[route]) < np.inf:
            for position in range(find_portal_path(portal_path, starts[route], ends[route])):
                traffic[portal_path.links[position]] += 1


def _traffic(links: PortalLinks, table: DistanceTable, seed: int) -> Int64s:
    """How often each link lies between two random portals, plus one."""
    traffic = np.ones(len(links.region), np.int64)
    starts, ends = np.random.default_rng(seed).choice(table.side, (2, SAMPLED_ROUTES_PER_PORTAL * table.side))
    _count_traffic(new_portal_path(links, table), starts, ends, traffic)
    return traffic


@inline
def _search_alone(path: PathBuffer, refinement: Refinement, link: int, backward: bool) -> None:
    path.state[0].size = path.state[0].expanded = 0
    search_link(path, refinement, link, backward)


@inline
def _arc_offset(path: PathBuffer, position: int) -> int:
    return path.arcs[position] - path.graph.first_out[path.graph.tail[path.arcs[position]]]


@kernel
def _try_both_ways(path: PathBuffer, refinement: Refinement, links: Int64s, stats: LinkStats) -> None:
    state = path.state[0]
    for link in links:
        for backward in (False, True):
            _search_alone(path, refinement, link, backward)
            if not backward or state.expanded < stats.expanded[link]:
                stats.backward[link], stats.expanded[link] = backward, state.expanded
                stats.length[link] = state.size
                for position in range(state.size):
                    if (
                        _arc_offset(path, position) > MAX_OFFSET
                        or path.graph.cost[path.arcs[position]] <= stats.negligible
                    ):
                        stats.length[link] = 0


@kernel
def _record(path: PathBuffer, refinement: Refinement, links: Int64s, cache: LinkCache) -> None:
    for link in links:
        _search_alone(path, refinement, link, cache.backward[link])
        for position in range(path.state[0].size):
            cache.arc_offsets[cache.first_offset[link] + position] = _arc_offset(path, position)


def _offset_bits(search_graph: SearchGraph) -> int:
    max_arcs = np.diff(search_graph.forward.first_out).max(initial=0)
    return 2 if max_arcs <= 4 else 4 if max_arcs <= 16 else 8


def _best_within(links: Int64s, worth: np.ndarray, price: Int64s, limit: float) -> Int64s:
    """The links of highest worth, as long as their prices add up to at most `limit`."""
    ranked = links[np.argsort(-worth[links], kind="stable")]
    return np.sort(ranked[np.cumsum(price[ranked]) <= limit])


def cache_links(
    search_graph: SearchGraph,
    regions: Regions,
    table: DistanceTable,
    local: LocalHeuristic,
    links: PortalLinks,
    *,
    entries: float,
    seed: int,
    progress: Progress,
) -> LinkCache:
    """Choose the direction bits and the paths to cache. The paths take at most `entries` entries of eight bytes."""

    def for_each(chosen: Int64s, task: Callable[..., None], results: tuple, stage: str) -> None:
        def make_worker(_: int) -> Worker:
            path, refinement = new_path_buffer(search_graph), new_refinement(search_graph, regions, local, links)
            return lambda first, stop: task(path, refinement, chosen[first:stop], results)

        in_parallel(len(chosen), make_worker, progress=progress, stage=stage)

    count, traffic = len(links.region), _traffic(links, table, seed)
    negligible = search_graph.tolerance * float(search_graph.forward.cost.sum())
    stats = LinkStats(np.zeros(count, bool), np.zeros(count, np.int64), negligible, np.zeros(count, np.int64))
    size = np.append(region_sizes(regions), 0)[links.region]
    tried = _best_within(
        np.flatnonzero(links.region != NO_REGION), traffic, size, MAX_GRAPH_PASSES * search_graph.node_count
    )
    for_each(tried, _try_both_ways, stats, "Choosing directions")

    saving = traffic * stats.expanded / np.maximum(stats.length, 1)
    bits = _offset_bits(search_graph)
    recorded = _best_within(np.flatnonzero(stats.length), saving, stats.length * bits, entries * ENTRY_BYTES * 8)
    first_offset = np.append(0, np.cumsum(stats.length * np.isin(np.arange(count), recorded))).astype(np.uint32)
    cache = LinkCache(stats.backward, first_offset, np.zeros(first_offset[-1], np.uint8), 8)
    for_each(recorded, _record, cache, "Recording paths")
    arc_offsets = np.unpackbits(cache.arc_offsets[:, None], axis=1, count=bits, bitorder="little")
    return cache._replace(arc_offsets=np.packbits(arc_offsets, bitorder="little"), offset_bits=bits)
