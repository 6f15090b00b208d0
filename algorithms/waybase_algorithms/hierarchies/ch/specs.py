"""The contraction hierarchy and its search."""

from waybase_algorithms.hierarchies.ch.index import build_hierarchy, restore_hierarchy
from waybase_algorithms.hierarchies.ch.search import hierarchy_engine
from waybase_algorithms.search.spec_types import IndexKind, Option, Search, Spec

SPECS: tuple[Spec, ...] = (
    IndexKind(
        name="ch",
        summary="A contraction hierarchy: the nodes by importance, and shortcuts over the lesser ones",
        build=build_hierarchy,
        restore=restore_hierarchy,
        options=(
            Option("effort", "Scales the work after which the nodes left become a core", 1.0, most=1000),
            Option("threads", "The threads to build with; 0 for one on each core", 0, most=1024),
        ),
    ),
    Search(name="ch", summary="Climbs a contraction hierarchy from both ends", index="ch", engine=hierarchy_engine),
)
