"""Hub labels and their search."""

from waybase_algorithms.hierarchies.hub_labels.index import build_labels, restore_labels, too_many_nodes
from waybase_algorithms.hierarchies.hub_labels.search import label_engine
from waybase_algorithms.search.spec_types import IndexKind, Search, Spec, memory_option

SPECS: tuple[Spec, ...] = (
    IndexKind(
        name="labels",
        summary="Each node's costs to and from a few hubs; what the SQL routing functions read",
        build=build_labels,
        restore=restore_labels,
        options=(memory_option(600.0),),
        tables=("hub_labels", "hub_links"),
        why_inapplicable=too_many_nodes,
        base="ch",
    ),
    Search(
        name="labels", summary="The best hub that the labels of the two ends share", index="labels", engine=label_engine
    ),
)
