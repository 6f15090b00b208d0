"""The portal methods and their indexes."""

from waybase_algorithms.partition.partitioners import PARTITIONER
from waybase_algorithms.portals.heuristic import portal_heuristic
from waybase_algorithms.portals.index import build_portals, restore_portals
from waybase_algorithms.portals.perfect import MEMORY, build_perfect_portals, restore_perfect_portals
from waybase_algorithms.portals.perfect_search import pph_engine
from waybase_algorithms.portals.search import pbs_engine
from waybase_algorithms.search.spec_types import SEED, Heuristic, IndexKind, Search, Spec, memory_option

PORTAL_TABLES = ("regions", "portals", "portal_distances")

SPECS: tuple[Spec, ...] = (
    IndexKind(
        name="portals",
        summary="Regions, their portals, and the distance between every two portals",
        build=build_portals,
        restore=restore_portals,
        options=(memory_option(4.0), PARTITIONER, SEED),
        tables=PORTAL_TABLES,
    ),
    Search(
        name="pbs",
        summary="Portal-based search: only the regions on the path",
        index="portals",
        engine=pbs_engine,
        takes_pruner=True,
    ),
    IndexKind(
        name="perfect-portals",
        summary="Portals, and the distance between each node and each portal of its region",
        build=build_perfect_portals,
        restore=restore_perfect_portals,
        options=(MEMORY, PARTITIONER, SEED),
        tables=PORTAL_TABLES,
    ),
    Search(
        name="pph",
        summary="The perfect portal heuristic: no search unless start and goal share a region",
        index="perfect-portals",
        engine=pph_engine,
    ),
    Heuristic(
        name="portal",
        summary="Bounds through the table of portal distances",
        index="portals",
        make=portal_heuristic,
        consistent=False,
    ),
)
