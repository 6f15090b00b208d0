"""The differential heuristic and its index."""

from waybase_algorithms.heuristics.landmarks.differential import (
    backward_differential_heuristic,
    build_differential,
    differential_heuristic,
    differential_rounding_error,
    load_differential,
)
from waybase_algorithms.search.spec_types import (
    SEED,
    Heuristic,
    IndexKind,
    Recommendation,
    Spec,
    always,
    memory_option,
)

SPECS: tuple[Spec, ...] = (
    IndexKind(
        name="differential",
        summary="The distance between every node and a few landmarks",
        build=build_differential,
        load=load_differential,
        options=(memory_option(8.0), SEED),
        recommendations=(Recommendation("astar+differential", query_rank=100, build_rank=50, build_when=always),),
    ),
    Heuristic(
        name="differential",
        summary="The triangle inequality over landmarks",
        index="differential",
        make=differential_heuristic,
        make_backward=backward_differential_heuristic,
        consistent=True,
        rounding_error=differential_rounding_error,
    ),
)
