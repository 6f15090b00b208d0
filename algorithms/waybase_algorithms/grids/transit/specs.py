"""Transit search and its index."""

from waybase_algorithms.grids.transit.index import build_transit, needs_a_uniform_map, restore_transit
from waybase_algorithms.grids.transit.rectangles import DECOMPOSITIONS
from waybase_algorithms.grids.transit.search import transit_engine
from waybase_algorithms.search.spec_types import IndexKind, Option, Search, Spec

SPECS: tuple[Spec, ...] = (
    IndexKind(
        name="transit",
        summary="The open cells of a 4-move map, cut into rectangles",
        build=build_transit,
        restore=restore_transit,
        options=(
            Option("decomposition", "How the rectangles are chosen", "largest-first", choices=(*DECOMPOSITIONS,)),
        ),
        why_inapplicable=needs_a_uniform_map,
    ),
    Search(
        name="transit",
        summary="Transit search: only the borders of open rectangles",
        index="transit",
        engine=transit_engine,
        takes_weight=True,
        gives_waypoints=True,
    ),
)
