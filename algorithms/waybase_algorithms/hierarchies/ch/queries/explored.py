"""The nodes that a hierarchy query expanded, read from its workspaces."""

import numpy as np

from waybase_algorithms.arrays import Int64s
from waybase_algorithms.hierarchies.ch.queries.search import HierarchySearch
from waybase_algorithms.hierarchies.ch.upward_graph import UpwardSearch
from waybase_algorithms.search.state.workspace import CLOSED


def expanded_nodes(engine: HierarchySearch, cost: float) -> tuple[Int64s, Int64s]:
    def settled(upward: UpwardSearch) -> Int64s:
        records = upward.space.nodes  # by rank
        # A node that costs as much as the path may have been left unsettled, and the top nodes are never queued.
        taken = (records["slot"] == CLOSED) & (records["cost"] < cost)
        taken[: len(engine.top.cost)] = False
        return np.flatnonzero(taken[engine.rank])

    return settled(engine.forward), settled(engine.backward)
