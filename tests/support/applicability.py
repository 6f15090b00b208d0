"""The graphs that each kind of index must accept, written out so that a new refusal fails a test."""

import numpy as np

from waybase_algorithms.graphs.model import Grid

MAPS = {"uniform 4", "uniform 8", "terrain 4", "terrain 8"}
EVERY_DOMAIN = {"network", *MAPS}
_ONLY = {"jps": {"uniform 8"}, "transit": {"uniform 4"}, "additive": {"uniform 4", "terrain 4"}, "gateway": MAPS}


def domain_of(graph):
    if not isinstance(graph, Grid):
        return "network"
    costs = np.unique(graph.cells[np.isfinite(graph.cells)])
    return f"{'uniform' if len(costs) == 1 else 'terrain'} {graph.moves}"


def domains_of(kinds):
    """The domains that all of these kinds accept."""
    return EVERY_DOMAIN.intersection(*(_ONLY.get(kind, EVERY_DOMAIN) for kind in kinds))
