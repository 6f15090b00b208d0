"""Run step 3 ahead of time, to set each link's direction bit and to record the paths that save most search."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Flags, Ids
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.heuristics.landmarks.budget import ENTRY_BYTES
from waybase_algorithms.jit.compiler import kernel, step
from waybase_algorithms.parallel import Progress, Worker, in_parallel
from waybase_algorithms.partition.portal_table import NO_REGION, Table, between
from waybase_algorithms.partition.regions import Regions, region_sizes
from waybase_algorithms.portals.links import Chain, Links, find_chain, new_chain
from waybase_algorithms.portals.local import LocalHeuristic
from waybase_algorithms.portals.refinement import Crossing, Hints, new_crossing, search_link
from waybase_algorithms.search.path import PathBuffer, new_trail

SAMPLED_ROUTES_PER_PORTAL = 8
MAX_SWEEPS = 200  # the regions of the links that are tried add up to this many graphs: wide borders have too many
LAST_TURN = 255


class Findings(NamedTuple):
    backward: Flags
    expanded: Ids  # from the cheaper end
    free: float  # an arc that costs no more than this may vanish in a sum
    length: Ids  # in arcs; 0 if the path is not known or cannot be recorded


@kernel
def _count_traffic(chain: Chain, starts: Ids, ends: Ids, traffic: Ids) -> None:
    for route in range(len(starts)):
        if between(chain.table, starts[route], ends[route]) < np.inf:
            for place in range(find_chain(chain, starts[route], ends[route])):
                traffic[chain.links[place]] += 1


def _traffic(links: Links, table: Table, seed: int) -> Ids:
    """How often each link lies between two random portals, plus one."""
    traffic = np.ones(len(links.region), np.int64)
    starts, ends = np.random.default_rng(seed).choice(table.side, (2, SAMPLED_ROUTES_PER_PORTAL * table.side))
    _count_traffic(new_chain(links, table), starts, ends, traffic)
    return traffic


@step
def _search_alone(trail: PathBuffer, crossing: Crossing, link: int, backward: bool) -> None:
    trail.state[0].size = trail.state[0].expanded = 0
    search_link(trail, crossing, link, backward)


@step
def _turn(trail: PathBuffer, place: int) -> int:
    return trail.arcs[place] - trail.graph.first_out[trail.graph.tail[trail.arcs[place]]]


@kernel
def _try_both_ways(trail: PathBuffer, crossing: Crossing, links: Ids, findings: Findings) -> None:
    state = trail.state[0]
    for link in links:
        for backward in (False, True):
            _search_alone(trail, crossing, link, backward)
            if not backward or state.expanded < findings.expanded[link]:
                findings.backward[link], findings.expanded[link] = backward, state.expanded
                findings.length[link] = state.size
                for place in range(state.size):
                    if _turn(trail, place) > LAST_TURN or trail.graph.cost[trail.arcs[place]] <= findings.free:
                        findings.length[link] = 0


@kernel
def _record(trail: PathBuffer, crossing: Crossing, links: Ids, hints: Hints) -> None:
    for link in links:
        _search_alone(trail, crossing, link, hints.backward[link])
        for place in range(trail.state[0].size):
            hints.turns[hints.first_turn[link] + place] = _turn(trail, place)


def _turn_bits(search_graph: SearchGraph) -> int:
    most_arcs = np.diff(search_graph.forward.first_out).max(initial=0)
    return 2 if most_arcs <= 4 else 4 if most_arcs <= 16 else 8


def _best_within(links: Ids, worth: np.ndarray, price: Ids, limit: float) -> Ids:
    """The links of highest worth whose prices add up to at most `limit`."""
    ranked = links[np.argsort(-worth[links], kind="stable")]
    return np.sort(ranked[np.cumsum(price[ranked]) <= limit])


def rehearse(
    search_graph: SearchGraph,
    regions: Regions,
    table: Table,
    local: LocalHeuristic,
    links: Links,
    *,
    entries: float,
    seed: int,
    progress: Progress,
) -> Hints:
    """The recorded paths fill at most `entries`."""

    def for_each(chosen: Ids, task: Callable[..., None], results: tuple, stage: str) -> None:
        def make_worker(_: int) -> Worker:
            trail, crossing = new_trail(search_graph), new_crossing(search_graph, regions, local, links)
            return lambda first, stop: task(trail, crossing, chosen[first:stop], results)

        in_parallel(len(chosen), make_worker, progress=progress, stage=stage)

    count, traffic = len(links.region), _traffic(links, table, seed)
    free = search_graph.tolerance * float(search_graph.forward.cost.sum())
    findings = Findings(np.zeros(count, bool), np.zeros(count, np.int64), free, np.zeros(count, np.int64))
    size = np.append(region_sizes(regions), 0)[links.region]
    tried = _best_within(np.flatnonzero(links.region != NO_REGION), traffic, size, MAX_SWEEPS * search_graph.node_count)
    for_each(tried, _try_both_ways, findings, "Choosing directions")

    saving = traffic * findings.expanded / np.maximum(findings.length, 1)
    bits = _turn_bits(search_graph)
    recorded = _best_within(np.flatnonzero(findings.length), saving, findings.length * bits, entries * ENTRY_BYTES * 8)
    first_turn = np.append(0, np.cumsum(findings.length * np.isin(np.arange(count), recorded))).astype(np.uint32)
    hints = Hints(findings.backward, first_turn, np.zeros(first_turn[-1], np.uint8), 8)
    for_each(recorded, _record, hints, "Recording paths")
    turns = np.unpackbits(hints.turns[:, None], axis=1, count=bits, bitorder="little")
    return hints._replace(turns=np.packbits(turns, bitorder="little"), turn_bits=bits)
