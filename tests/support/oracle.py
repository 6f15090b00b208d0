"""Right answers from SciPy, on arcs that are worked out here from the user's graph and not by our own code."""

import math

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from waybase_algorithms.graphs.model import Grid


def _grid_arcs(grid):
    height, width = grid.cells.shape
    padded = np.pad(grid.cells, 1, constant_values=np.inf)
    ids = np.arange(height * width).reshape(height, width)

    def shifted(dx, dy):
        return padded[1 + dy : 1 + dy + height, 1 + dx : 1 + dx + width]

    for place, (dx, dy) in enumerate([(1, 0), (0, 1), (1, 1), (-1, 1)][: grid.moves // 2]):
        cost = math.hypot(dx, dy) * (shifted(0, 0) + shifted(dx, 0) + shifted(0, dy) + shifted(dx, dy)) / 4
        cell, cost = ids[np.isfinite(cost)], cost[np.isfinite(cost)]
        yield 4 * cell + place, cell, cell + dy * width + dx, cost
        yield 4 * cell + place, cell + dy * width + dx, cell, cost


def _edge_arcs(graph):
    ways = (graph.source, graph.target, graph.cost), (graph.target, graph.source, graph.reverse_cost)
    for tail, head, cost in ways:
        yield tuple(column[np.isfinite(cost)] for column in (graph.edge_ids, tail, head, cost))


class Oracle:
    def __init__(self, graph):
        is_map = isinstance(graph, Grid)
        self.ids = np.flatnonzero(np.isfinite(graph.cells)) if is_map else graph.node_ids
        arcs = zip(*(_grid_arcs(graph) if is_map else _edge_arcs(graph)), strict=True)
        edge, tail, head, cost = map(np.concatenate, arcs)
        order = np.lexsort((cost, edge))
        self._edge, self._tail, self._head, self._cost = edge[order], tail[order], head[order], cost[order]
        count = len(self.ids)
        pair = np.searchsorted(self.ids, tail) * count + np.searchsorted(self.ids, head)
        order = np.lexsort((cost, pair))
        pair, cheapest = np.unique(pair[order], return_index=True)
        self.matrix = csr_array((cost[order][cheapest], (pair // count, pair % count)), shape=(count, count))

    def costs(self, sources, targets):
        """The true cost of each pair of ids."""
        sources, targets = np.searchsorted(self.ids, sources), np.searchsorted(self.ids, targets)
        if len(self.ids) < 2000:
            return dijkstra(self.matrix)[sources, targets]
        costs = np.empty(len(sources))
        for source in np.unique(sources):
            costs[sources == source] = dijkstra(self.matrix, indices=source)[targets[sources == source]]
        return costs

    def validate_path(self, source, target, cost, nodes, edges):
        """The path joins the two ids by real edges, repeats no node, and adds up to its cost."""
        nodes, edges = np.asarray(nodes, np.int64), np.asarray(edges, np.int64)
        if math.isinf(cost):
            assert len(nodes) == len(edges) == 0
            return
        assert (nodes[0], nodes[-1], len(set(nodes.tolist()))) == (source, target, len(edges) + 1)
        first, last = np.searchsorted(self._edge, edges), np.searchsorted(self._edge, edges, side="right") - 1
        arc = np.where(self._tail[first] == nodes[:-1], first, last)
        assert (self._edge[arc] == edges).all()
        assert (self._tail[arc] == nodes[:-1]).all() and (self._head[arc] == nodes[1:]).all()
        assert math.isclose(self._cost[arc].sum(), cost, rel_tol=1e-12)

    def check(self, in_memory, method, sources, goals, *, bound=1.0, expected=None):
        """Run a method on pairs of node numbers. Its costs lie between the true ones and `bound` times them."""
        search_graph, runner = in_memory.search_graph, in_memory.runner(method)
        ids = search_graph.ids
        expected = self.costs(ids[sources], ids[goals]) if expected is None else expected
        answers = runner.answer(sources, goals, paths=True)
        assert (np.isinf(answers.cost) == np.isinf(expected)).all(), method
        found = np.isfinite(expected)
        assert (answers.cost[found] >= expected[found] * (1 - 1e-11)).all(), method
        if bound < math.inf:
            assert (answers.cost[found] <= expected[found] * bound * (1 + 1e-11)).all(), method
        if bound == 1:
            assert runner.answer(sources, goals).cost == pytest.approx(expected, rel=1e-11, abs=0), method
        for source, goal, cost, arcs in zip(sources, goals, answers.cost, answers.paths, strict=True):
            nodes = ids[np.append(source, search_graph.forward.head[arcs])] if cost < math.inf else []
            self.validate_path(ids[source], ids[goal], cost, nodes, search_graph.edge_ids(arcs))
        return answers
