"""The index of swamps. Its pruner is listed with the others, in `pruning/specs.py`."""

from waybase_algorithms.pruning.swamps.index import build_swamps, load_swamps
from waybase_algorithms.search.spec_types import IndexKind, Option, Recommendation, Spec

SPECS: tuple[Spec, ...] = (
    IndexKind(
        name="swamps",
        summary="A hierarchy of areas that shortest paths can go around",
        build=build_swamps,
        load=load_swamps,
        picture="swamp levels",
        options=(
            Option("radius", "How many arcs from its seed a swamp may reach", 64, most=1024),
            Option("levels", "The most levels that the hierarchy may have; 0 for no limit", 0, most=2**31 - 1),
        ),
        tables=("swamp_labels", "swamp_dependencies"),
        recommendations=(
            Recommendation("astar+swamps", query_rank=90, build_rank=60),
            Recommendation("astar+differential+swamps", query_rank=70, build_rank=70),
        ),
    ),
)
