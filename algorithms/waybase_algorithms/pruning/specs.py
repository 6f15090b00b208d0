"""The three pruners, and the indexes of dead ends and of the maximum allowed heuristic."""

from waybase_algorithms.pruning.combined import add_dead_ends, add_swamps, add_thresholds
from waybase_algorithms.pruning.deadends import build_dead_ends
from waybase_algorithms.pruning.mah import MAX_NODES, build_thresholds, too_large
from waybase_algorithms.search.spec_types import IndexKind, Pruner, Spec, load_as_stored

SPECS: tuple[Spec, ...] = (
    IndexKind(
        name="mah",
        summary=f"The maximum allowed heuristic of each arc, for up to {MAX_NODES:,} nodes",
        build=build_thresholds,
        load=load_as_stored,
        why_inapplicable=too_large,
        recommendations=(),
    ),
    IndexKind(
        name="deadends",
        summary="Dead ends, and the chains and trees that lead only to them",
        build=build_dead_ends,
        load=load_as_stored,
        recommendations=(),
    ),
    Pruner(name="swamps", summary="Skips the swamps that the query does not need", index="swamps", add=add_swamps),
    Pruner(name="mah", summary="Skips arcs that lead only to nearer goals", index="mah", add=add_thresholds),
    Pruner(name="deadends", summary="Skips dead ends that hold neither end", index="deadends", add=add_dead_ends),
)
