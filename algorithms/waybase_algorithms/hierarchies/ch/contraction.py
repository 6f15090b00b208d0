"""Contract a graph in rounds. Each takes out the nodes that are less important than all their neighbours.

The threads share a round's witness searches, and the result does not depend on how many there are. The rounds end
early, leaving a core, when the graph turns out to have no hierarchy.
"""

import functools
from collections.abc import Callable

import numpy as np

from waybase_algorithms.arrays import Costs, Flags, NamedArrays
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.hierarchies.ch.ranking import Layer, layer_of, ranked
from waybase_algorithms.hierarchies.ch.remaining_graph import Remainder, Round, new_round, whole_graph, without
from waybase_algorithms.hierarchies.ch.witness import find_shortcuts, new_witnesses, stretch_for_ties
from waybase_algorithms.jit.compiler import kernel
from waybase_algorithms.parallel import Progress, core_count, in_parallel

MAX_DEGREE = 2000  # of a node that is contracted
MAX_SURVEYED_DEGREE = 32
SURVEY_AFTER = 0.75  # all nodes are rated afresh each time that their number has shrunk to this share
SURVEY_PATIENCE, PATIENCE = 12, 60  # these scale the budget of a witness search
EFFORT_PER_EDGE, MIN_EFFORT = 8_000, 3e9  # a road network takes about 500 for an edge
MAX_GROWTH, HARMLESS_GROWTH = 0.1, 100_000  # a share of the edges, and a number
MIN_TO_SHARE = 20_000  # edges; for fewer, starting threads takes longer than the work


@kernel
def _keep_least_important(graph: Remainder, importance: Costs, is_least: Flags) -> None:
    """Clear the flag of each node that has a less important neighbour."""
    for node in range(len(is_least)):
        for edge in range(graph.first_out[node], graph.first_out[node + 1]):
            head = np.int64(graph.head[edge])
            if not is_least[node] or (importance[head], head) < (importance[node], node):
                is_least[node] = False
                break


class Contraction:
    def __init__(self, search_graph: SearchGraph, threads: int) -> None:
        self.graph = whole_graph(search_graph)
        self.layers: list[Layer] = []
        # What contracting each node would add, when it was last rated. The first guess is that it has no witness.
        self._growth = 2.0 * (np.diff(self.graph.first_out) - 1)
        self._outdated = np.ones(search_graph.node_count, bool)
        self._next_survey = SURVEY_AFTER * search_graph.node_count
        self._jitter = np.random.default_rng(0).random(search_graph.node_count) * 1e-6  # or ties would form long chains
        self._work = [
            new_witnesses(search_graph.node_count, stretch_for_ties(search_graph.tolerance > 0)) for _ in range(threads)
        ]
        self._rewritten = 0

    @property
    def effort(self) -> int:
        """The work so far, in edges looked at."""
        return self._rewritten + sum(int(work.effort[0]) for work in self._work)

    def _rate(self, in_memory: Round, patience: int) -> None:
        """Find the shortcuts that these nodes need, and from them their growth."""

        def make_worker(thread: int) -> Callable[[int, int], None]:
            return functools.partial(find_shortcuts, self.graph, in_memory, self._work[thread], patience, self._growth)

        threads = len(self._work) if len(self.graph.head) >= MIN_TO_SHARE else 1
        in_parallel(len(in_memory.chosen), make_worker, threads=threads)
        self._outdated[in_memory.chosen] = False

    def _survey(self) -> None:
        degree = np.diff(self.graph.first_out)
        survey = new_round(self.graph, np.flatnonzero(self._outdated & (degree <= MAX_SURVEYED_DEGREE)))
        survey.turn[:] = -1  # each is rated as if it left alone
        self._rate(survey, SURVEY_PATIENCE)
        self._next_survey = SURVEY_AFTER * len(degree)

    def _least_important(self, among: Flags) -> Flags:
        graph = self.graph
        importance = self._growth + graph.depth + self._jitter[graph.node]
        _keep_least_important(graph, np.where(np.diff(graph.first_out) <= MAX_DEGREE, importance, np.inf), among)
        return among

    def contract_round(self) -> bool:
        """Try the nodes that seem least important, and take out those that still do. Say whether any was tried."""
        graph, degree = self.graph, np.diff(self.graph.first_out)
        if len(degree) <= self._next_survey:
            self._survey()
        tried = np.flatnonzero(self._least_important(degree <= MAX_DEGREE))
        fits_in_memory = np.cumsum(degree[tried] ** 2) <= 4 * len(graph.head) + MAX_DEGREE**2
        leaving = new_round(graph, tried[fits_in_memory])
        was_current = ~self._outdated
        self._rate(leaving, PATIENCE)
        # Those whose fresh rating puts a neighbour ahead of them stay after all.
        leaving.turn[~(was_current | self._least_important(leaving.turn >= 0))] = -1
        stays = leaving.turn < 0
        self.layers.append(layer_of(graph, np.flatnonzero(~stays)))
        self.graph, touched = without(graph, leaving)
        self._growth, self._outdated = self._growth[stays], self._outdated[stays] | touched
        self._rewritten += len(graph.head)
        return len(tried) > 0


def contract(search_graph: SearchGraph, progress: Progress, threads: int, effort: float) -> NamedArrays:
    """The arrays of a hierarchy, as they are stored."""
    contraction = Contraction(search_graph, threads or core_count())
    fewest_edges = len(contraction.graph.head)
    most_effort = effort * (EFFORT_PER_EDGE * fewest_edges + MIN_EFFORT)
    while contraction.effort < most_effort and contraction.contract_round():
        progress("Contracting", search_graph.node_count - len(contraction.graph.node), search_graph.node_count)
        fewest_edges = min(fewest_edges, len(contraction.graph.head))
        # Where there is a hierarchy, the edges dwindle with the nodes.
        if len(contraction.graph.head) - fewest_edges > effort * (MAX_GROWTH * fewest_edges + HARMLESS_GROWTH):
            break
    core = layer_of(contraction.graph, np.arange(len(contraction.graph.node)))
    return ranked(contraction.layers, core)
