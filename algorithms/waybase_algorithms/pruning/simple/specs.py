"""The pruners, and the indexes of the two small ones."""

from waybase_algorithms.pruning.simple.deadends import build_dead_ends
from waybase_algorithms.pruning.simple.mah import MAX_NODES, build_limits, too_large
from waybase_algorithms.pruning.simple.policy import add_dead_ends, add_limits, add_swamps
from waybase_algorithms.search.spec_types import IndexKind, Pruner, Spec

SPECS: tuple[Spec, ...] = (
    IndexKind(
        name="mah",
        summary=f"The maximum allowed heuristic of each arc, for up to {MAX_NODES:,} nodes",
        build=build_limits,
        restore=lambda search_graph, stored: stored.arrays,
        why_inapplicable=too_large,
    ),
    IndexKind(
        name="deadends",
        summary="Dead ends, and the chains and trees that lead only to them",
        build=build_dead_ends,
        restore=lambda search_graph, stored: stored.arrays,
    ),
    Pruner(name="swamps", summary="Skips the swamps that the query does not need", index="swamps", add=add_swamps),
    Pruner(name="mah", summary="Skips arcs that lead only to nearer goals", index="mah", add=add_limits),
    Pruner(name="deadends", summary="Skips dead ends that hold neither end", index="deadends", add=add_dead_ends),
)
