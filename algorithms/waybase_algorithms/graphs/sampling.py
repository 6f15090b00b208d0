"""Random queries."""

import numpy as np

from waybase_algorithms.arrays import Ids
from waybase_algorithms.graphs.search_graph import Network


def random_pairs(network: Network, count: int, seed: int = 0) -> tuple[Ids, Ids]:
    """Pairs of node numbers: any start, and a goal in its component."""
    random = np.random.default_rng(seed)
    by_component = np.argsort(network.component, kind="stable")
    size = np.bincount(network.component)
    sources = random.integers(network.node_count, size=count)
    component = network.component[sources]
    return sources, by_component[(np.cumsum(size) - size)[component] + random.integers(size[component])]
