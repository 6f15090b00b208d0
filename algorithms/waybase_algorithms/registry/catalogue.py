"""Every search, heuristic, pruner and kind of index. Each family of methods describes its own in `specs.py`."""

from waybase_algorithms.grids.additive import specs as additive
from waybase_algorithms.grids.jps import specs as jump_points
from waybase_algorithms.grids.transit import specs as transit
from waybase_algorithms.heuristics.landmarks import specs as landmarks
from waybase_algorithms.heuristics.region_weights import specs as region_weights
from waybase_algorithms.heuristics.true_distance import specs as true_distance
from waybase_algorithms.hierarchies.ch import specs as hierarchy
from waybase_algorithms.hierarchies.hub_labels import specs as labels
from waybase_algorithms.portals import specs as portals
from waybase_algorithms.pruning import specs as pruners
from waybase_algorithms.pruning.swamps import specs as swamps
from waybase_algorithms.search import specs as search
from waybase_algorithms.search.bidirectional import specs as bidirectional
from waybase_algorithms.search.spec_types import IndexKind, MethodPart, Recommendation, Search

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
    true_distance,
    additive,
    swamps,
    pruners,
)
_SPECS = [spec for family in _FAMILIES for spec in family.SPECS]

INDEX_KINDS: dict[str, IndexKind] = {spec.name: spec for spec in _SPECS if isinstance(spec, IndexKind)}
PARTS: dict[str, MethodPart] = {spec.name: spec for spec in _SPECS if isinstance(spec, MethodPart)}


def recommendations() -> list[Recommendation]:
    """The methods that `auto`, `build auto` and `advise` choose from."""
    searches = [part for part in PARTS.values() if isinstance(part, Search)]
    owners: list[Search | IndexKind] = [*searches, *INDEX_KINDS.values()]
    return [found for owner in owners for found in owner.recommendations]
