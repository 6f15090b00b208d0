"""Transit search and its index."""

from waybase_algorithms.grids.transit.index import build_transit, load_transit, needs_a_uniform_map
from waybase_algorithms.grids.transit.rectangles import DECOMPOSITIONS
from waybase_algorithms.grids.transit.search import expanded_nodes, transit_engine
from waybase_algorithms.search.spec_types import IndexKind, Option, Recommendation, Search, Spec, always

SPECS: tuple[Spec, ...] = (
    IndexKind(
        name="transit",
        summary="The open cells of a 4-move map, cut into rectangles",
        build=build_transit,
        load=load_transit,
        picture="rectangles",
        options=(
            Option("decomposition", "How the rectangles are chosen", "largest-first", choices=(*DECOMPOSITIONS,)),
        ),
        why_inapplicable=needs_a_uniform_map,
        recommendations=(Recommendation("transit", query_rank=80, build_rank=30, build_when=always),),
    ),
    Search(
        name="transit",
        summary="Transit search: only the borders of open rectangles",
        index="transit",
        engine=transit_engine,
        takes_weight=True,
        gives_waypoints=True,
        expanded_nodes=expanded_nodes,
    ),
)
