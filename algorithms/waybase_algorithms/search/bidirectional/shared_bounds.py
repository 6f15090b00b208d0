"""The two bounds that each direction of NBA* publishes for the other, and the rejection rule that uses them.

After Pijls and Post, *Yet another bidirectional algorithm for shortest paths*, and Rios and Chaimowicz, *PNBA\\*: A
Parallel Bidirectional Heuristic Search Algorithm*.

Each bound has one writer, so there is no lock: the papers' L is the smaller of the two directions' best costs. Nor is
there a full fence. A direction reads the other's F first, and looks for the other's label on a node when it settles
that node. Suppose that the node is on a shortest path. If its final label was written before that F was published, the
label is seen and the path is found. If not, a node between it and the other end was still open, so F is too low to
reject it. A stale bound therefore costs expansions, but never changes the answer.
"""

import numpy as np

from waybase_algorithms.arrays import Costs
from waybase_algorithms.jit.compiler import inline
from waybase_algorithms.jit.intrinsics import load_acquire, store_release
from waybase_algorithms.search.state.workspace import aligned_zeros

MIN_F = 0  # F: no open node of this direction has a smaller `f`; inf once the search is over
BEST = 1  # the cost of the best whole path that this direction has found


def new_bounds() -> Costs:
    bounds = aligned_zeros(2, np.dtype("f8"))
    bounds[BEST] = np.inf
    return bounds


@inline
def read_bounds(mine: Costs, theirs: Costs) -> tuple[float, float]:
    """The other direction's F, and the papers' L. The search is over once F reaches L."""
    min_f = load_acquire(theirs, MIN_F)
    return min_f, min(mine[BEST], load_acquire(theirs, BEST))


@inline
def end_search(mine: Costs) -> None:
    """End the search for both directions, because no open node can lead to a better path."""
    store_release(mine, MIN_F, np.inf)


@inline
def is_rejected(g: float, their_h: float, their_least_f: float, best: float) -> bool:
    """NBA*'s rule: from a node that the other direction has not closed, the rest costs at least its F less its h."""
    return g + (their_least_f - their_h) >= best
