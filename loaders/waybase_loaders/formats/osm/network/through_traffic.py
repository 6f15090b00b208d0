"""Ways that are open only to reach a place on them, as `access=destination` says.

A penalty would falsify the time of every route that ends there. Instead, each path that enters such an area and leaves
it elsewhere is banned, unless the area is the only link between those two streets.
"""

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
    entrances: dict[int, list[int]] = {}
    for node in np.intersect1d(streets.head[public], streets.tail[restricted]).tolist():
        entrances.setdefault(area[node], []).append(node)

    bans: list[Ban] = []
    left_open = 0
    for nodes in entrances.values():
        found: list[Ban] = []
        budget = MAX_ARCS_PER_AREA
        for path in _paths_inside(streets, restricted, nodes, barriers):
            more = _bans_around(streets, public, network, path)
            found += more
            if (budget := budget - 1 - sum(map(len, more))) < 0:
                left_open += 1
                break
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


def _paths_inside(
    streets: Streets, restricted: Flags, entrances: list[int], barriers: Collection[int]
) -> Iterator[Ban]:
    """Every path of restricted arcs that starts at an entrance and repeats no node."""
    for entrance in entrances:
        stack: list[tuple[Ban, tuple[int, ...]]] = [((), (entrance,))]
        while stack:
            path, nodes = stack.pop()
            for arc in streets.exits(nodes[-1]):
                head = int(streets.head[arc])
                if restricted[arc] and head not in nodes and head not in barriers:
                    yield (*path, arc)
                    stack.append(((*path, arc), (*nodes, head)))


def _bans_around(streets: Streets, public: Flags, network: Int32s, path: Ban) -> list[Ban]:
    """The bans on coming from a public street, following a restricted path, and going on along a public street."""
    start, end = streets.tail[path[0]], streets.head[path[-1]]
    if network[start] != network[end]:
        return []
    exits = [arc for arc in streets.exits(end) if public[arc]]
    # With its exits banned, a route could otherwise turn back there, in the middle of a street.
    if exits and streets.is_open[path[-1] ^ 1]:
        exits.append(path[-1] ^ 1)
    return [(entry, *path, exit) for entry in streets.entries(start) if public[entry] for exit in exits]
