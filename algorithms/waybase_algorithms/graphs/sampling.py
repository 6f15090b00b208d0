"""Random queries."""

import numpy as np

from waybase_algorithms.arrays import Int64s
from waybase_algorithms.graphs.search_graph import SearchGraph


def random_pairs(search_graph: SearchGraph, count: int, seed: int = 0) -> tuple[Int64s, Int64s]:
    """Pairs of node numbers: any start, and a goal in its component."""
    random = np.random.default_rng(seed)
    by_component = np.argsort(search_graph.component, kind="stable")
    size = np.bincount(search_graph.component)
    sources = random.integers(search_graph.node_count, size=count)
    component = search_graph.component[sources]
    return sources, by_component[(np.cumsum(size) - size)[component] + random.integers(size[component])]
