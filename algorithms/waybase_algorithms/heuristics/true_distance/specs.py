"""The canonical, border and gateway heuristics, and their indexes."""

from waybase_algorithms.heuristics.true_distance.border import border_heuristic, build_border
from waybase_algorithms.heuristics.true_distance.canonical import build_canonical, canonical_heuristic
from waybase_algorithms.heuristics.true_distance.gateway import build_gateway, gateway_heuristic, load_gateway
from waybase_algorithms.partition.partitioners.catalogue import PARTITIONER
from waybase_algorithms.search.spec_types import SEED, Heuristic, IndexKind, Spec, load_as_stored, memory_option

SPECS: tuple[Spec, ...] = (
    IndexKind(
        name="canonical",
        summary="The distances between canonical nodes, and from each node to its nearest",
        build=build_canonical,
        load=load_as_stored,
        options=(memory_option(8.0),),
        recommendations=(),
    ),
    Heuristic(
        name="canonical",
        summary="The triangle inequality over two canonical nodes",
        index="canonical",
        make=canonical_heuristic,
        consistent=False,
    ),
    IndexKind(
        name="border",
        summary="The distances between regions, and from each node to its region's border",
        build=build_border,
        load=load_as_stored,
        options=(memory_option(4.0), PARTITIONER, SEED),
        recommendations=(),
    ),
    Heuristic(
        name="border",
        summary="Bounds through the distances between regions' borders",
        index="border",
        make=border_heuristic,
        consistent=False,
    ),
    IndexKind(
        name="gateway",
        summary="A map's rooms and corridors, and the distance between every two of their gates",
        build=build_gateway,
        load=load_gateway,
        why_inapplicable=lambda search_graph: None if search_graph.moves else "it is for maps only",
        recommendations=(),
    ),
    Heuristic(
        name="gateway",
        summary="Bounds through the distances between a map's gates",
        index="gateway",
        make=gateway_heuristic,
        consistent=False,
    ),
)
