"""Contract a graph in rounds. Each round contracts an independent set: the nodes whose priority is a local minimum.

The threads share a round's witness searches, and the result does not depend on how many there are. The rounds end
early, leaving a core, when the graph turns out to have no hierarchy.
"""

import functools
from collections.abc import Callable

import numpy as np

from waybase_algorithms.arrays import Costs, Flags, NamedArrays
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.hierarchies.ch.building.ranking import ContractedLayer, layer_of, ranked
from waybase_algorithms.hierarchies.ch.building.remaining_graph import (
    IndependentSet,
    RemainingGraph,
    contract_set,
    new_independent_set,
    whole_graph,
)
from waybase_algorithms.hierarchies.ch.building.witness import find_shortcuts, new_witness_search, stretch_for_ties
from waybase_algorithms.jit.compiler import kernel
from waybase_algorithms.parallel import Progress, core_count, in_parallel

MAX_DEGREE = 2000  # of a node that is contracted
MAX_UPDATED_DEGREE = 32
UPDATE_AFTER = 0.75  # priorities are updated each time that the number of nodes has shrunk to this share
UPDATE_WITNESS_BUDGET, WITNESS_BUDGET = 12, 60  # these scale the budget of a witness search
EFFORT_PER_EDGE, MIN_EFFORT = 8_000, 3e9  # a road network takes about 500 for an edge
MAX_GROWTH, HARMLESS_GROWTH = 0.1, 100_000  # the edges may grow by this share plus this number
MIN_TO_SHARE = 20_000  # edges; for fewer, starting threads takes longer than the work


@kernel
def _keep_local_minima(graph: RemainingGraph, priority: Costs, is_least: Flags) -> None:
    """Clear the flag of each node that has a neighbour of lower priority."""
    for node in range(len(is_least)):
        for edge in range(graph.first_out[node], graph.first_out[node + 1]):
            head = np.int64(graph.head[edge])
            if not is_least[node] or (priority[head], head) < (priority[node], node):
                is_least[node] = False
                break


class Contraction:
    def __init__(self, search_graph: SearchGraph, threads: int) -> None:
        self.graph = whole_graph(search_graph)
        self.layers: list[ContractedLayer] = []
        # Each node's edge quotient when its contraction was last simulated. The first guess assumes no witnesses.
        self._edge_quotient = 2.0 * (np.diff(self.graph.first_out) - 1)
        self._outdated = np.ones(search_graph.node_count, bool)
        self._next_update = UPDATE_AFTER * search_graph.node_count
        # Random tie-breaking keeps the independent sets large.
        self._jitter = np.random.default_rng(0).random(search_graph.node_count) * 1e-6
        self._work = [
            new_witness_search(search_graph.node_count, stretch_for_ties(search_graph.tolerance > 0))
            for _ in range(threads)
        ]
        self._rewritten = 0

    @property
    def effort(self) -> int:
        """The work so far, in edges looked at."""
        return self._rewritten + sum(int(work.effort[0]) for work in self._work)

    def _simulate(self, nodes: IndependentSet, budget_scale: int) -> None:
        """Simulate contracting these nodes: find the shortcuts that they need, and update their edge quotients."""

        def make_worker(thread: int) -> Callable[[int, int], None]:
            return functools.partial(
                find_shortcuts, self.graph, nodes, self._work[thread], budget_scale, self._edge_quotient
            )

        threads = len(self._work) if len(self.graph.head) >= MIN_TO_SHARE else 1
        in_parallel(len(nodes.chosen), make_worker, threads=threads)
        self._outdated[nodes.chosen] = False

    def _update_priorities(self) -> None:
        degree = np.diff(self.graph.first_out)
        outdated = new_independent_set(self.graph, np.flatnonzero(self._outdated & (degree <= MAX_UPDATED_DEGREE)))
        outdated.position[:] = -1  # simulate each node as if it were contracted alone
        self._simulate(outdated, UPDATE_WITNESS_BUDGET)
        self._next_update = UPDATE_AFTER * len(degree)

    def _local_minima(self, among: Flags) -> Flags:
        graph = self.graph
        priority = self._edge_quotient + graph.depth + self._jitter[graph.node]
        _keep_local_minima(graph, np.where(np.diff(graph.first_out) <= MAX_DEGREE, priority, np.inf), among)
        return among

    def contract_round(self) -> bool:
        """Simulate the local minima, and contract those that still are afterwards. Return whether there were any."""
        graph, degree = self.graph, np.diff(self.graph.first_out)
        if len(degree) <= self._next_update:
            self._update_priorities()
        tried = np.flatnonzero(self._local_minima(degree <= MAX_DEGREE))
        fits_in_memory = np.cumsum(degree[tried] ** 2) <= 4 * len(graph.head) + MAX_DEGREE**2
        independent = new_independent_set(graph, tried[fits_in_memory])
        was_current = ~self._outdated
        self._simulate(independent, WITNESS_BUDGET)
        # A node stays if its updated priority is no longer a local minimum.
        independent.position[~(was_current | self._local_minima(independent.position >= 0))] = -1
        stays = independent.position < 0
        self.layers.append(layer_of(graph, np.flatnonzero(~stays)))
        self.graph, touched = contract_set(graph, independent)
        self._edge_quotient, self._outdated = self._edge_quotient[stays], self._outdated[stays] | touched
        self._rewritten += len(graph.head)
        return len(tried) > 0


def contract(search_graph: SearchGraph, progress: Progress, threads: int, effort: float) -> NamedArrays:
    """Contract a graph, and return the arrays of the hierarchy as they are stored."""
    contraction = Contraction(search_graph, threads or core_count())
    fewest_edges = len(contraction.graph.head)
    max_effort = effort * (EFFORT_PER_EDGE * fewest_edges + MIN_EFFORT)
    while contraction.effort < max_effort and contraction.contract_round():
        progress("Contracting", search_graph.node_count - len(contraction.graph.node), search_graph.node_count)
        fewest_edges = min(fewest_edges, len(contraction.graph.head))
        # On a graph that has a hierarchy, the number of edges falls with the number of nodes.
        if len(contraction.graph.head) - fewest_edges > effort * (MAX_GROWTH * fewest_edges + HARMLESS_GROWTH):
            break
    core = layer_of(contraction.graph, np.arange(len(contraction.graph.node)))
    return ranked(contraction.layers, core)
