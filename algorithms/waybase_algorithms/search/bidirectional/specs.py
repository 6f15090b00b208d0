"""The bidirectional searches."""

from functools import partial

from waybase_algorithms.search.bidirectional.engine import nba_engine, pnba_engine
from waybase_algorithms.search.spec_types import Search, Spec

_bidirectional = partial(Search, takes_heuristic=True, takes_pruner=True, bidirectional=True)

SPECS: tuple[Spec, ...] = (
    _bidirectional(name="nba", summary="NBA*: A* from both ends by turns", engine=nba_engine),
    _bidirectional(name="pnba", summary="PNBA*: A* from both ends at once, on two threads", engine=pnba_engine),
)
