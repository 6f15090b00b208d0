"""The bidirectional searches."""

from functools import partial

from waybase_algorithms.search.bidirectional.engine import expanded_nodes, nba_engine, pnba_engine
from waybase_algorithms.search.spec_types import Recommendation, Search, Spec

_bidirectional = partial(
    Search, takes_heuristic=True, takes_pruner=True, bidirectional=True, expanded_nodes=expanded_nodes
)

SPECS: tuple[Spec, ...] = (
    _bidirectional(
        name="nba",
        summary="NBA*: A* from both ends in alternation",
        engine=nba_engine,
        recommendations=(Recommendation("nba", query_rank=None, build_rank=20),),
    ),
    _bidirectional(name="pnba", summary="PNBA*: A* from both ends at once, on two threads", engine=pnba_engine),
)
