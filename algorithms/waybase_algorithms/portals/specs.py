"""The portal methods and their indexes."""

from waybase_algorithms.partition.partitioners.catalogue import PARTITIONER
from waybase_algorithms.portals.heuristic import portal_heuristic
from waybase_algorithms.portals.index import build_portals, load_portals
from waybase_algorithms.portals.perfect.index import MEMORY, build_perfect_portals, load_perfect_portals
from waybase_algorithms.portals.perfect.search import expanded_by_pph, pph_engine
from waybase_algorithms.portals.search import expanded_by_pbs, pbs_engine
from waybase_algorithms.search.spec_types import (
    SEED,
    Heuristic,
    IndexKind,
    Recommendation,
    Search,
    Spec,
    memory_option,
)

PORTAL_TABLES = ("regions", "portals", "portal_distances")

SPECS: tuple[Spec, ...] = (
    IndexKind(
        name="portals",
        summary="Regions, their portals, and the distance between every two portals",
        build=build_portals,
        load=load_portals,
        options=(memory_option(4.0), PARTITIONER, SEED),
        tables=PORTAL_TABLES,
        picture="regions",
        recommendations=(Recommendation("pbs", query_rank=60, build_rank=120),),
    ),
    Search(
        name="pbs",
        summary="Portal-based search: only the regions on the path",
        index="portals",
        engine=pbs_engine,
        takes_pruner=True,
        expanded_nodes=expanded_by_pbs,
    ),
    IndexKind(
        name="perfect-portals",
        summary="Portals, and the distance between each node and each portal of its region",
        build=build_perfect_portals,
        load=load_perfect_portals,
        options=(MEMORY, PARTITIONER, SEED),
        tables=PORTAL_TABLES,
        picture="regions",
        recommendations=(Recommendation("pph", query_rank=50, build_rank=130),),
    ),
    Search(
        name="pph",
        summary="The perfect portal heuristic: no search unless start and goal share a region",
        index="perfect-portals",
        engine=pph_engine,
        expanded_nodes=expanded_by_pph,
    ),
    Heuristic(
        name="portal",
        summary="Bounds through the table of portal distances",
        index="portals",
        make=portal_heuristic,
        consistent=False,
    ),
)
