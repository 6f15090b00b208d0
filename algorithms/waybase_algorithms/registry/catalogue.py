"""Every search, heuristic, pruner and kind of index. Each family of methods describes its own in `entries.py`."""

from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.grids.additive import specs as additive
from waybase_algorithms.grids.jps import specs as jump_points
from waybase_algorithms.grids.transit import specs as transit
from waybase_algorithms.heuristics.landmarks import specs as landmarks
from waybase_algorithms.heuristics.region_weights import specs as region_weights
from waybase_algorithms.heuristics.true_distance import specs as zones
from waybase_algorithms.hierarchies.ch import specs as hierarchy
from waybase_algorithms.hierarchies.hub_labels import specs as labels
from waybase_algorithms.portals import specs as portals
from waybase_algorithms.pruning.simple import specs as pruners
from waybase_algorithms.pruning.swamps import specs as swamps
from waybase_algorithms.search import specs as search
from waybase_algorithms.search.bidirectional import specs as bidirectional
from waybase_algorithms.search.spec_types import IndexKind, MethodPart

_FAMILIES = (
    search,
    bidirectional,
    hierarchy,
    labels,
    jump_points,
    transit,
    portals,
    region_weights,
    landmarks,
    zones,
    additive,
    swamps,
    pruners,
)
_SPECS = [entry for family in _FAMILIES for entry in family.SPECS]

INDEX_KINDS: dict[str, IndexKind] = {entry.name: entry for entry in _SPECS if isinstance(entry, IndexKind)}
PARTS: dict[str, MethodPart] = {entry.name: entry for entry in _SPECS if isinstance(entry, MethodPart)}

# What `auto` tries, fastest first on most graphs. The last needs no index.
AUTO = (
    "labels",
    "jps+differential",
    "jps",
    "ch",
    "pph",
    "pbs",
    "astar+differential+swamps",
    "transit",
    "astar+swamps",
    "astar+differential",
    "astar",
)

# What `advise` tries, with the quickest builds first.
WORTH_TRYING = (
    "astar",
    "nba",
    "transit",
    "astar+additive",
    "astar+differential",
    "astar+swamps",
    "astar+differential+swamps",
    "jps",
    "jps+differential",
    "ch",
    "labels",
    "pbs",
    "pph",
)

WIDE_OPEN = 0.99  # the share of all conceivable moves above which a map has too little hierarchy to contract quickly


def suited_kinds(search_graph: SearchGraph) -> list[str]:
    """What `build auto` builds, in order. A network gets labels so that SQL can route on it."""
    if not search_graph.moves:
        return ["ch", "labels"]
    if not INDEX_KINDS["jps"].why_inapplicable(search_graph):
        return ["differential", "jps"]
    if len(search_graph.forward.head) <= WIDE_OPEN * search_graph.moves * search_graph.node_count:
        return ["ch"]
    return ["differential"] if INDEX_KINDS["transit"].why_inapplicable(search_graph) else ["transit"]
