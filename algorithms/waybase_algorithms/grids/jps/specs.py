"""Jump point search and its index."""

from waybase_algorithms.grids.jps.index import build_jumps, restore_jumps, why_inapplicable
from waybase_algorithms.grids.jps.search import jps_engine
from waybase_algorithms.search.spec_types import IndexKind, Option, Search, Spec

BOUNDS = Option("bounds", "Whether to work out goal bounds", "auto", choices=("auto", "always", "never"))

SPECS: tuple[Spec, ...] = (
    IndexKind(
        name="jps",
        summary="Jump distances on a uniform 8-move map, and goal bounds for its corners",
        build=build_jumps,
        restore=restore_jumps,
        options=(BOUNDS,),
        why_inapplicable=why_inapplicable,
    ),
    Search(
        name="jps",
        summary="Jump point search: A* from corner to corner",
        index="jps",
        engine=jps_engine,
        takes_heuristic=("differential",),
    ),
)
