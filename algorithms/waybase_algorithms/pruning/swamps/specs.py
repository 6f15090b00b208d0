"""The index of swamps. Its pruner is listed with the others, in `pruners`."""

from waybase_algorithms.pruning.swamps.index import build_swamps, restore_swamps
from waybase_algorithms.search.spec_types import IndexKind, Option, Spec

SPECS: tuple[Spec, ...] = (
    IndexKind(
        name="swamps",
        summary="A hierarchy of areas that shortest paths can go round",
        build=build_swamps,
        restore=restore_swamps,
        options=(
            Option("radius", "How many arcs from its seed a swamp may reach", 64, most=1024),
            Option("levels", "The most levels that the hierarchy may have; 0 for no limit", 0, most=2**31 - 1),
        ),
        tables=("swamp_labels", "swamp_dependencies"),
    ),
)
