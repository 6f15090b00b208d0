"""Which nodes a search expanded. A new engine answers one query, and its workspaces are read afterwards.

Ordinary queries therefore pay nothing for it. Work that is not done on the graph's nodes, such as a heuristic's
abstract search, is counted but not listed. Nothing is listed for a search whose spec has no `expanded_nodes`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from waybase_algorithms.arrays import Int64s, NamedArrays
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.registry.methods import Method
from waybase_algorithms.search.batch_runner import EngineSpec
from waybase_algorithms.search.engine import EngineInputs
from waybase_algorithms.search.state.workspace import NO_NODES


@dataclass(frozen=True, eq=False)
class Explored:
    cost: float
    path: Int64s  # node numbers; empty if there is no path
    expanded: int  # as the search counts them, so at least as many as are listed
    from_start: Int64s
    from_goal: Int64s  # empty unless the search works from both ends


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
    read = method.search.expanded_nodes
    from_start, from_goal = read(engines[0], cost) if read else (NO_NODES, NO_NODES)
    return Explored(cost, path, int(answers.expanded[0]), from_start, from_goal)
