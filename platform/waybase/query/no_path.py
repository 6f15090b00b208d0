"""Why there is no path: at least one end is cut off from the main network, which is the largest strong component."""

import numpy as np

from waybase.snapshots.snapshot import Snapshot
from waybase.text.formatting import counted
from waybase_algorithms.locations.access import find_access, kernel_arrays
from waybase_algorithms.locations.routing_graph import Locations


def why_no_path(snapshot: Snapshot, source: Locations, target: Locations) -> str:
    causes = (_why_cut_off(snapshot, source, leaving=True), _why_cut_off(snapshot, target, leaving=False))
    return " ".join(filter(None, causes))


def _why_cut_off(snapshot: Snapshot, end: Locations, *, leaving: bool) -> str | None:
    graph, connectivity = snapshot.routing, snapshot.spatial.connectivity
    seeds = find_access(kernel_arrays(graph), end, leaving=leaving).seeds
    is_joined = connectivity.reaches_main if leaving else connectivity.reached_from_main
    if is_joined[seeds.node[np.isfinite(seeds.cost)]].any():
        return None
    base, node, subject = graph.base, int(end.node[0]), f"The {'source' if leaving else 'target'} is cut off"
    first_out, unit = (base.forward if leaving else base.backward).first_out, "cell" if base.moves else "node"
    if first_out[node] == first_out[node + 1] and not end.along_edge[0]:
        return f"{subject}: no open {'move' if base.moves else 'edge'} {'leaves' if leaving else 'enters'} it."
    largest = int(connectivity.component_size.argmax())
    main = f"the main network of {counted(int(connectivity.component_size[largest]), unit)}"
    if base.component[node] != base.component[largest]:
        size = counted(int((base.component == base.component[node]).sum()), unit)
        return f"{subject}: it lies in a part of {size} that nothing joins to {main}."
    obstacles = "one-way edges, turn bans or barriers" if graph.has_turns else "one-way edges"
    return f"{subject}: {obstacles} leave no way {f'from it to {main}' if leaving else f'to it from {main}'}."
