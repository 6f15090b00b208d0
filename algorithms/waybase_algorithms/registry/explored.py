"""Which nodes a search expanded. A new engine answers one query, and its workspaces are read afterwards.

So no search pays for being watched. Work that is not done on the graph's nodes, such as a heuristic's abstract search,
is counted but cannot be shown; nor can that of an engine which has no reader here.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from waybase_algorithms.arrays import Ids, NamedArrays
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.grids.jps.search import JumpSearch
from waybase_algorithms.grids.transit.search import Transit
from waybase_algorithms.heuristics.region_weights.search import RegionWeighted
from waybase_algorithms.hierarchies.ch.search import HierarchySearch
from waybase_algorithms.hierarchies.ch.upward import Climb
from waybase_algorithms.hierarchies.hub_labels.search import LabelSearch
from waybase_algorithms.portals.perfect_search import PerfectSearch
from waybase_algorithms.portals.search import PortalSearch
from waybase_algorithms.registry.methods import Method
from waybase_algorithms.search.batch_runner import EngineSpec
from waybase_algorithms.search.best_first import BestFirst
from waybase_algorithms.search.bidirectional.engine import Bidirectional
from waybase_algorithms.search.engine import EngineInputs
from waybase_algorithms.search.workspace import CLOSED, Workspace

NO_NODES = np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False)
class Explored:
    cost: float
    path: Ids  # node numbers; empty if there is no path
    expanded: int  # as the search counts them, so at least as many as are listed
    from_start: Ids
    from_goal: Ids  # empty unless the search works from both ends


def explore(
    method: Method, search_graph: SearchGraph, indexes: Mapping[str, NamedArrays], source: int, goal: int
) -> Explored:
    engines = []

    def make_and_keep(inputs: EngineInputs) -> Any:
        made = method.search.engine(inputs)
        engines.append(made.engine if isinstance(made, EngineSpec) else made)
        return made

    runner = replace(method, search=replace(method.search, engine=make_and_keep)).runner(search_graph, indexes)
    answers = runner.answer(np.array([source]), np.array([goal]), paths=True, threads=1)
    assert answers.paths is not None
    cost = float(answers.cost[0])
    path = np.append(source, search_graph.forward.head[answers.paths[0]]) if cost < np.inf else NO_NODES
    return Explored(cost, path, int(answers.expanded[0]), *_sides(engines[0], cost))


def _closed(work: Workspace) -> Ids:
    """The records that have been taken from the queue. One with an infinite estimate never entered it."""
    records = work.nodes
    return np.flatnonzero((records["stamp"] > 0) & (records["slot"] == CLOSED) & (records["h"] < np.inf))


def _climbed(engine: HierarchySearch, climb: Climb, cost: float) -> Ids:
    """Its records go by rank. The summit is never queued, and what costs as much as the path may have been dropped."""
    records = climb.frontier.nodes
    taken = (records["slot"] == CLOSED) & (records["cost"] < cost)
    taken[: len(engine.summit.cost)] = False
    return np.flatnonzero(taken[engine.rank])


def _sides(engine: Any, cost: float) -> tuple[Ids, Ids]:
    """The nodes expanded from the start, and those expanded from the goal."""
    match engine:
        case BestFirst() | RegionWeighted():
            return _closed(engine.work), NO_NODES
        case Bidirectional():
            return _closed(engine.forward.mine.work), _closed(engine.backward.mine.work)
        case PortalSearch():
            portals = engine.crossing.regions.portal_node[_closed(engine.chain.work)]
            return np.union1d(np.append(_closed(engine.work), _closed(engine.crossing.work)), portals), NO_NODES
        case PerfectSearch():
            return np.union1d(_closed(engine.work), engine.regions.portal_node[_closed(engine.chain.work)]), NO_NODES
        case Transit():
            gates = _closed(engine.work)  # the records after the gates stand for the query's ends
            return engine.gate_node[gates[gates < len(engine.gate_node)]].astype(np.int64), NO_NODES
        case JumpSearch():
            return np.unique(engine.graph.corners["node"][_closed(engine.work)]).astype(np.int64), NO_NODES
        case HierarchySearch():
            return _climbed(engine, engine.forward, cost), _climbed(engine, engine.backward, cost)
        case LabelSearch():  # a path comes from the hierarchy
            return _sides(engine.hierarchy, cost)
    return NO_NODES, NO_NODES
