"""The partitioners by name."""

from collections.abc import Callable

from waybase_algorithms.partition.betweenness import betweenness_ladder
from waybase_algorithms.partition.counter import counter_ladder
from waybase_algorithms.partition.leiden import leiden_ladder
from waybase_algorithms.partition.sequence import Ladder
from waybase_algorithms.partition.undirected_graph import Skeleton
from waybase_algorithms.search.spec_types import Option

# Each takes the graph, the most regions that may be wanted, and a seed.
PARTITIONERS: dict[str, Callable[[Skeleton, int, int], Ladder]] = {
    "leiden": leiden_ladder,
    "betweenness": betweenness_ladder,
    "counter": counter_ladder,
}
PARTITIONER = Option("partitioner", "How the graph is cut into regions", "leiden", choices=tuple(PARTITIONERS))
