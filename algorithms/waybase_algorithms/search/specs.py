"""The searches that need no index."""

from waybase_algorithms.search.best_first import astar_engine, dijkstra_engine
from waybase_algorithms.search.spec_types import Recommendation, Search, Spec
from waybase_algorithms.search.state.workspace import expanded_forwards

SPECS: tuple[Spec, ...] = (
    Search(
        name="dijkstra",
        summary="Dijkstra's algorithm",
        engine=dijkstra_engine,
        takes_pruner=True,
        expanded_nodes=expanded_forwards,
    ),
    Search(
        name="astar",
        summary="A*, guided by the graph's geometry unless a heuristic is named",
        engine=astar_engine,
        takes_heuristic=True,
        takes_pruner=True,
        takes_weight=True,
        expanded_nodes=expanded_forwards,
        recommendations=(Recommendation("astar", query_rank=110, build_rank=10),),
    ),
)
