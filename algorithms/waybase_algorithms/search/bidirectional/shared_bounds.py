"""The two numbers that each side of NBA* posts for the other, and the rule that uses them.

After Pijls and Post, *Yet another bidirectional algorithm for shortest paths*, and Rios and Chaimowicz, *PNBA\\*: A
Parallel Bidirectional Heuristic Search Algorithm*.

Each number has one writer, so there is no lock: the papers' L is the smaller of the two sides' best costs. Nor is there
a full fence. A side reads the other's frontier first, and looks for the other's label on a node when it takes that node
from its queue. Suppose that the node is on a shortest path. If its final label was written before that frontier was
posted, it is seen, and the path is found. If not, a node between it and the other end was still open, so the frontier
is too low to reject it. Old news therefore costs expansions, but never the answer.
"""

import numpy as np

from waybase_algorithms.arrays import Costs
from waybase_algorithms.jit.compiler import step
from waybase_algorithms.jit.intrinsics import load_acquire, store_release
from waybase_algorithms.search.workspace import aligned_zeros

FRONTIER = 0  # F: none of the side's open nodes has a smaller `f`; inf once the search is over
BEST = 1  # the cost of the best whole path that the side has found


def blank_news() -> Costs:
    news = aligned_zeros(2, np.dtype("f8"))
    news[BEST] = np.inf
    return news


@step
def read_news(mine: Costs, theirs: Costs) -> tuple[float, float]:
    """The other side's frontier, and the best cost that either side knows. Once they meet, the search is over."""
    frontier = load_acquire(theirs, FRONTIER)
    return frontier, min(mine[BEST], load_acquire(theirs, BEST))


@step
def call_off(mine: Costs) -> None:
    """End the search for both sides: no open node can lead to a better path."""
    store_release(mine, FRONTIER, np.inf)


@step
def is_rejected(g: float, their_h: float, their_frontier: float, best: float) -> bool:
    """The rest of the way from a node that the other side has not closed costs at least their frontier less their h."""
    return g + (their_frontier - their_h) >= best
