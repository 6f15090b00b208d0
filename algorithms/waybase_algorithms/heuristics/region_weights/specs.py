"""Region-weighted A* and its index."""

from waybase_algorithms.heuristics.region_weights.learning import build_region_weights
from waybase_algorithms.heuristics.region_weights.search import MAX_REGIONS, region_engine
from waybase_algorithms.search.spec_types import (
    SEED,
    IndexKind,
    Option,
    Search,
    Spec,
    load_as_stored,
)
from waybase_algorithms.search.state.workspace import expanded_forwards

SPECS: tuple[Spec, ...] = (
    IndexKind(
        name="region-weights",
        summary="Weights on g and h for each region, learned from sample queries",
        build=build_region_weights,
        load=load_as_stored,
        options=(
            Option("regions", "The most regions to give weights to", 16, least=1, most=MAX_REGIONS),
            Option("stretch", "The most that sample paths may cost, over the shortest", 1.05, least=1, most=100),
            Option("samples", "Queries to learn from; as many others judge the result", 100, least=1, most=10**6),
            Option("steps", "Changes to try for each region in one climb", 6, most=10**4),
            Option("restarts", "Further climbs, from random weights", 1, most=1000),
            SEED,
        ),
        recommendations=(),
    ),
    Search(
        name="region",
        summary="Region-weighted A*: fewer nodes for longer paths, with no bound",
        index="region-weights",
        engine=lambda inputs: region_engine(inputs.search_graph, inputs.index),
        exact=False,
        expanded_nodes=expanded_forwards,
    ),
)
