"""The contraction hierarchy and its search."""

from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.hierarchies.ch.index import build_hierarchy, load_hierarchy
from waybase_algorithms.hierarchies.ch.queries.buckets import hierarchy_rows
from waybase_algorithms.hierarchies.ch.queries.explored import expanded_nodes
from waybase_algorithms.hierarchies.ch.queries.search import hierarchy_engine
from waybase_algorithms.search.spec_types import IndexKind, Option, Recommendation, Search, Spec

MAX_SHARE_OF_MOVES = 0.99  # a map with more of all possible moves is too open to contract quickly


def _contracts_quickly(search_graph: SearchGraph) -> bool:
    possible_moves = search_graph.moves * search_graph.node_count
    return not search_graph.moves or len(search_graph.forward.head) <= MAX_SHARE_OF_MOVES * possible_moves


SPECS: tuple[Spec, ...] = (
    IndexKind(
        name="ch",
        summary="A contraction hierarchy: the nodes by importance, and shortcuts over the lesser ones",
        build=build_hierarchy,
        load=load_hierarchy,
        options=(
            Option("effort", "Scales the work after which the nodes left become a core", 1.0, most=1000),
            Option("threads", "The threads to build with; 0 for one on each core", 0, most=1024),
        ),
        recommendations=(Recommendation("ch", query_rank=40, build_rank=100, build_when=_contracts_quickly),),
        matrix_rows=hierarchy_rows,
    ),
    Search(
        name="ch",
        summary="Searches a contraction hierarchy upwards from both ends",
        index="ch",
        engine=hierarchy_engine,
        expanded_nodes=expanded_nodes,
    ),
)
