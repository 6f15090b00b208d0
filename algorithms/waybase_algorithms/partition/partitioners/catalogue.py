"""The partitioners by name."""

from collections.abc import Callable

from waybase_algorithms.partition.partitioners.betweenness import betweenness_sequence
from waybase_algorithms.partition.partitioners.counter import counter_sequence
from waybase_algorithms.partition.partitioners.leiden import leiden_sequence
from waybase_algorithms.partition.sequence import PartitionSequence
from waybase_algorithms.partition.undirected_graph import UndirectedGraph
from waybase_algorithms.search.spec_types import Option

# Each takes the graph, the most regions that may be wanted, and a seed.
PARTITIONERS: dict[str, Callable[[UndirectedGraph, int, int], PartitionSequence]] = {
    "leiden": leiden_sequence,
    "betweenness": betweenness_sequence,
    "counter": counter_sequence,
}
PARTITIONER = Option("partitioner", "How the graph is cut into regions", "leiden", choices=tuple(PARTITIONERS))
