"""The panels of the indexes that have a shape: regions and portals, swamp levels, and transit's rectangles."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from waybase.plots import colours
from waybase.plots.panel import NodeGroup, Panel
from waybase.snapshots.snapshot import Snapshot
from waybase.store.connection import Store
from waybase.store.indexes import IndexRow, read_index
from waybase.text import formatting
from waybase_algorithms.arrays import Int32s, Int64s
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.registry.catalogue import INDEX_KINDS

MAX_BANDS = 7


def _regions(store: Store, snapshot: Snapshot, index: IndexRow) -> Panel:
    arrays = snapshot.arrays_of(index)
    counts = formatting.counted(index.facts["regions"], "region"), formatting.counted(index.facts["portals"], "portal")
    return Panel(
        "Regions and portals",
        " · ".join(counts),
        _patchwork(snapshot.search_graph, _of_user_nodes(snapshot, arrays["region"])),
        [NodeGroup(snapshot.routing.user_nodes(arrays["portal_node"]), colours.INK, "portal")],
    )


def _rectangles(store: Store, snapshot: Snapshot, index: IndexRow) -> Panel:
    arrays = snapshot.arrays_of(index)
    counts = (
        formatting.counted(index.facts["rectangles"], "rectangle"),
        formatting.counted(len(arrays["gate_node"]), "gate"),
    )
    return Panel("Transit rectangles", " · ".join(counts), _patchwork(snapshot.search_graph, arrays["rectangle"]))


def _swamps(store: Store, snapshot: Snapshot, index: IndexRow) -> Panel:
    with store.reading() as connection:  # a search has no use for the levels, so they are not among its arrays
        labels = read_index(connection, index, INDEX_KINDS[index.kind]).tables["swamp_labels"]
    level = np.full(snapshot.routing.searched.node_count, -1, np.int32)
    level[snapshot.routing.searched.positions(labels["node"])] = labels["level"]
    bounds = _band_bounds(int(level.max(initial=-1)) + 1)
    nodes, level = np.arange(snapshot.search_graph.node_count), _of_user_nodes(snapshot, level)
    areas = [
        NodeGroup(
            nodes[(low <= level) & (level < high)], colour, f"{low}–{high - 1}" if high > low + 1 else f"level {low}"
        )
        for (low, high), colour in zip(pairwise(bounds), colours.ramp(len(bounds) - 1)[::-1], strict=True)
    ]
    swamps, levels = (
        formatting.counted(index.facts["swamps"], "swamp"),
        formatting.counted(index.facts["levels"], "level"),
    )
    return Panel("Swamp levels", f"{swamps} on {levels} · {index.facts['covered']:.1%} of nodes", areas)


def _of_user_nodes(snapshot: Snapshot, values: Int32s) -> Int32s:
    """From a value for each searched node. With turns, a node takes that of a stretch which leads to it, or else -1."""
    graph = snapshot.routing
    if not graph.has_turns:
        return values
    shown = np.full(graph.base.node_count, -1, np.int32)
    np.maximum.at(shown, graph.base.forward.head, values[graph.layout.stretches.of_arc])
    return shown


def _band_bounds(levels: int) -> list[int]:
    """Where each band of levels starts, and where the last ends. Higher levels hold fewer nodes, so they share."""
    if levels <= MAX_BANDS:
        return list(range(levels + 1))
    return [0, *np.unique(np.geomspace(1, levels, MAX_BANDS).round().astype(int)).tolist()]


_PANELS: dict[str | None, Callable[[Store, Snapshot, IndexRow], Panel]] = {
    "regions": _regions,
    "rectangles": _rectangles,
    "swamp levels": _swamps,
}


def kinds_with_pictures() -> list[str]:
    return [kind.name for kind in INDEX_KINDS.values() if kind.picture]


def index_panel(store: Store, snapshot: Snapshot, index: IndexRow) -> Panel:
    return _PANELS[INDEX_KINDS[index.kind].picture](store, snapshot, index)


def _patchwork(search_graph: SearchGraph, patch: Int32s) -> list[NodeGroup]:
    """Colour the patches so that neighbours differ. A node whose patch is negative is in none."""
    first, neighbour = _neighbours(search_graph, patch)
    choices = len(colours.PATCHES)
    colour = [-1] * (len(first) - 1)
    for rank, current in enumerate(np.argsort(-np.diff(first), kind="stable").tolist()):
        around = [colour[other] for other in neighbour[first[current] : first[current + 1]].tolist()]
        colour[current] = min(((rank + offset) % choices for offset in range(choices)), key=around.count)
    of_node = np.array([*colour, -1])[np.maximum(patch, -1)]
    # Cells are solid, so they need paler colours than thin roads do.
    tints = map(colours.paler, colours.PATCHES) if search_graph.moves else colours.PATCHES
    return [NodeGroup(np.flatnonzero(of_node == index), tint) for index, tint in enumerate(tints)]


def _neighbours(search_graph: SearchGraph, patch: Int32s) -> tuple[Int64s, Int64s]:
    """The patches that touch each, also across a node that is in none, as compressed rows."""
    arcs, count, grown = search_graph.forward, int(patch.max(initial=-1)) + 1, patch.astype(np.int64)
    between = patch[arcs.head] < 0
    np.maximum.at(grown, arcs.head[between], patch[arcs.tail[between]])
    one, other = grown[arcs.tail], grown[arcs.head]
    touching = (one != other) & (one >= 0) & (other >= 0)
    one, other = one[touching], other[touching]
    pairs = np.unique(np.append(one * count + other, other * count + one))
    return np.searchsorted(pairs, np.arange(count + 1) * count), pairs % max(count, 1)
