"""Ways that are open only to reach a place on them, as `access=destination` says.

A penalty would falsify the time of every route that ends there. Instead, a route that enters such an area is banned
from leaving it again, unless the area is the only link between the two public streets.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator

import numpy as np

from waybase_algorithms.arrays import Flags, Int32s
from waybase_algorithms.graphs.components import components
from waybase_loaders.formats.osm.network.bans import Ban
from waybase_loaders.formats.osm.network.streets import Streets

# The paths through a mesh of streets are too many to list, and each enlarges the search graph.
MAX_ARCS_PER_AREA = 20_000


def through_traffic_bans(streets: Streets, barriers: Collection[int]) -> tuple[list[Ban], int]:
    """The bans, and the number of areas that have too many paths and so stay open."""
    restricted = streets.of_edges("no_through_traffic", bool).ravel() & streets.is_open
    if not restricted.any():
        return [], 0
    public = streets.is_open & ~restricted
    network = _public_networks(streets, public, barriers)
    area = components(len(streets.node_ids), streets.tail[restricted], streets.head[restricted])
    ways_out = defaultdict(set)
    for node in np.intersect1d(streets.tail[public], streets.head[restricted]).tolist():
        ways_out[area[node], network[node]].add(node)
    entrances = defaultdict(list)
    for node in np.intersect1d(streets.head[public], streets.tail[restricted]).tolist():
        if ways_out[area[node], network[node]] - {node}:  # else there is no shortcut to ban
            entrances[area[node]].append(node)

    bans: list[Ban] = []
    left_open = 0
    for nodes in entrances.values():
        found: list[Ban] = []
        size = 0
        for path, is_banned in (item for node in nodes for item in _paths(streets, public, network, barriers, node)):
            size += len(path) if is_banned else 1
            if size > MAX_ARCS_PER_AREA:
                left_open += 1
                break
            if is_banned:
                found += [(entry, *path) for entry in streets.entries(streets.tail[path[0]]) if public[entry]]
        else:
            bans += found
    return bans, left_open


def _public_networks(streets: Streets, public: Flags, barriers: Collection[int]) -> Int32s:
    """For each node, its strong component among the streets that anyone may pass along."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    arcs = public & ~np.isin(streets.head, list(barriers))
    shape = (len(streets.node_ids),) * 2
    adjacency = csr_array((np.ones(arcs.sum(), bool), (streets.tail[arcs], streets.head[arcs])), shape=shape)
    return connected_components(adjacency, connection="strong")[1]


def _paths(
    streets: Streets, public: Flags, network: Int32s, barriers: Collection[int], entrance: int
) -> Iterator[tuple[Ban, bool]]:
    """The paths into an area from an entrance, each with whether it is banned.

    A path ends where it leaves the area, turns back or goes on after closing a loop. The last two reach no new place,
    and would let a route avoid the bans on leaving.
    """
    stack: list[Ban] = [(arc,) for arc in streets.exits(entrance) if not public[arc]]
    while stack:
        path = stack.pop()
        yield path, False
        end, back = int(streets.head[path[-1]]), path[-1] ^ 1
        has_looped, may_go_on = end in streets.tail[list(path)], False
        for arc in () if end in barriers else streets.exits(end):
            if arc == back:
                continue
            if has_looped or (public[arc] and network[end] == network[entrance]):
                yield (*path, arc), True
                continue
            may_go_on = True
            if not public[arc]:
                stack.append((*path, arc))
        if not may_go_on and streets.is_open[back]:
            yield (*path, back), True
