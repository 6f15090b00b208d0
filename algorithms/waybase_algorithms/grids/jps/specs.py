"""Jump point search and its index."""

from waybase_algorithms.grids.jps.index import build_jumps, load_jumps, why_inapplicable
from waybase_algorithms.grids.jps.search import expanded_nodes, jps_engine
from waybase_algorithms.search.spec_types import IndexKind, Option, Recommendation, Search, Spec, always

BOUNDS = Option("bounds", "Whether to work out goal bounds", "auto", choices=("auto", "always", "never"))

SPECS: tuple[Spec, ...] = (
    IndexKind(
        name="jps",
        summary="Jump distances on a uniform 8-move map, and goal bounds for its corners",
        build=build_jumps,
        load=load_jumps,
        options=(BOUNDS,),
        why_inapplicable=why_inapplicable,
        recommendations=(
            Recommendation("jps", query_rank=30, build_rank=80),
            Recommendation("jps+differential", query_rank=20, build_rank=90, build_when=always),
        ),
    ),
    Search(
        name="jps",
        summary="Jump point search: A* from corner to corner",
        index="jps",
        engine=jps_engine,
        takes_heuristic=("differential",),
        expanded_nodes=expanded_nodes,
    ),
)
