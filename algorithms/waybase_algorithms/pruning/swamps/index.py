"""The swamp hierarchy as tables, and as the arrays that a search reads."""

import numpy as np

from waybase_algorithms.arrays import Int32s, NamedArrays
from waybase_algorithms.graphs.arcs import Arcs
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.parallel import Progress
from waybase_algorithms.pruning.swamps.building.build_state import FREE
from waybase_algorithms.pruning.swamps.building.hierarchy import find_swamps
from waybase_algorithms.stored import StoredIndex

NO_SWAMP = 0  # swamps are numbered from 1


def _dependencies(neighbours: Arcs, swamp: Int32s, level: Int32s) -> dict[str, Int32s]:
    """A swamp depends on those of lower levels that it touches."""
    upper, lower = swamp[neighbours.tail], swamp[neighbours.head]
    touching = np.flatnonzero((upper > lower) & (lower != NO_SWAMP))
    upper, lower = np.divmod(np.unique(upper[touching].astype(np.int64) << 32 | lower[touching]), 2**32)
    above = level[upper - 1] > level[lower - 1]
    return {"swamp": upper[above].astype(np.int32), "depends_on": lower[above].astype(np.int32)}


def build_swamps(search_graph: SearchGraph, progress: Progress, *, radius: int, levels: int) -> StoredIndex:
    build = find_swamps(search_graph, progress, radius, levels or search_graph.node_count + 1)
    nodes = np.flatnonzero(build.swamp != FREE)
    swamp = np.full(search_graph.node_count, NO_SWAMP, np.int32)
    swamp[nodes] = build.swamp[nodes] + 1
    level = build.level[build.swamp[nodes]]
    labels = {"node": search_graph.ids[nodes], "swamp": swamp[nodes], "level": level}
    return StoredIndex(
        tables={"swamp_labels": labels, "swamp_dependencies": _dependencies(build.neighbours, swamp, build.level)},
        facts={
            "swamps": int(swamp.max(initial=0)),
            "levels": int(level.max(initial=-1)) + 1,
            "covered": len(nodes) / max(search_graph.node_count, 1),
        },
    )


def load_swamps(search_graph: SearchGraph, stored: StoredIndex) -> NamedArrays:
    labels, dependencies = stored.tables["swamp_labels"], stored.tables["swamp_dependencies"]
    swamp = np.full(search_graph.node_count, NO_SWAMP, np.uint32)
    swamp[search_graph.positions(labels["node"])] = labels["swamp"]
    lower, upper = dependencies["depends_on"], dependencies["swamp"]
    first_dependant = np.append(0, np.cumsum(np.bincount(lower, minlength=int(swamp.max(initial=0)) + 1)))
    return {
        "swamp": swamp,
        "first_dependant": first_dependant.astype(np.uint32),
        "dependant": upper[np.lexsort((upper, lower))].astype(np.uint32),
    }
