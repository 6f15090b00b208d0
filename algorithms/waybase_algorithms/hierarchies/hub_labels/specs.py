"""Hub labels and their search."""

from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.hierarchies.ch.queries.explored import expanded_nodes
from waybase_algorithms.hierarchies.hub_labels.index import build_labels, load_labels, too_many_nodes
from waybase_algorithms.hierarchies.hub_labels.matrix import label_rows
from waybase_algorithms.hierarchies.hub_labels.search import label_engine
from waybase_algorithms.search.spec_types import IndexKind, Recommendation, Search, Spec, memory_option


def _is_network(search_graph: SearchGraph) -> bool:
    """A network gets labels from `build auto`, so that SQL can route on it."""
    return not search_graph.moves


SPECS: tuple[Spec, ...] = (
    IndexKind(
        name="labels",
        summary="Each node's costs to and from a few hubs; what the SQL routing functions read",
        build=build_labels,
        load=load_labels,
        options=(memory_option(600.0),),
        tables=("hub_labels", "hub_links"),
        why_inapplicable=too_many_nodes,
        base="ch",
        recommendations=(Recommendation("labels", query_rank=10, build_rank=110, build_when=_is_network),),
        matrix_rows=label_rows,
    ),
    Search(
        name="labels",
        summary="The best hub that the labels of the two ends share",
        index="labels",
        engine=label_engine,
        expanded_nodes=lambda engine, cost: expanded_nodes(engine.hierarchy, cost),
    ),
)
