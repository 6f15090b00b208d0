"""Right answers on graphs with turns, by a search over (edge, direction) states that shares no code with Waybase."""

import dataclasses
import heapq
import itertools
import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from waybase_algorithms.graphs.model import Turns
from waybase_algorithms.stored import Ragged


class Step(NamedTuple):
    """One direction of an edge."""

    edge: object
    backward: bool
    tail: object
    head: object
    cost: float


def with_turns(graph, turns):
    """The graph with turns given as (edge ids, via, cost), where a cost of inf forbids."""
    edges = Ragged(np.cumsum([0, *(len(t[0]) for t in turns)]), np.array([e for t in turns for e in t[0]], np.int64))
    via, cost = np.array([t[1] for t in turns], np.int64), np.array([t[2] for t in turns], float)
    return dataclasses.replace(graph, turns=Turns(np.arange(1, len(turns) + 1), edges, via, cost))


class TurnOracle:
    """`points` maps a name to (edge id, fraction). Each is inserted as a node, which splits its edge into pieces."""

    def __init__(self, graph, points=None):
        self.out, self.pieces = defaultdict(list), {}
        columns = graph.edge_ids, graph.source, graph.target, graph.cost, graph.reverse_cost
        for edge, source, target, cost, reverse_cost in zip(*(column.tolist() for column in columns), strict=True):
            inside = sorted((fraction, name) for name, (on, fraction) in (points or {}).items() if on == edge)
            for number, ((start, tail), (end, head)) in enumerate(
                itertools.pairwise([(0, source), *inside, (1, target)])
            ):
                piece = edge, number
                self.pieces[edge] = number + 1
                for backward, a, b, whole in ((False, tail, head, cost), (True, head, tail, reverse_cost)):
                    if whole < math.inf:
                        self.out[a].append(Step(piece, backward, a, b, whole * (end - start)))
        self.turns = defaultdict(list)
        if graph.turns is not None:
            first, edges = graph.turns.edges
            for turn, (via, cost) in enumerate(zip(graph.turns.via.tolist(), graph.turns.cost.tolist(), strict=True)):
                self.turns[tuple(edges[first[turn] : first[turn + 1]].tolist())].append((via, cost))
        self._starts = {edges[:length] for edges in self.turns for length in range(1, len(edges))}

    def _enters_edge(self, step):
        edge, number = step.edge
        return number == (self.pieces[edge] - 1 if step.backward else 0)

    def _advance(self, history, step):
        """`history` holds the last few (edge id, the node at which the route left it). Give the turn costs too."""
        edge = step.edge[0]
        if history and not self._enters_edge(step):
            return (*history[:-1], (edge, step.head)), 0.0
        history, cost = (*history, (edge, step.head)), 0.0
        for start in range(len(history) - 1):
            named = tuple(passed for passed, _ in history[start:])
            cost += sum(extra for via, extra in self.turns.get(named, ()) if via == history[start][1])
        while len(history) > 1 and tuple(passed for passed, _ in history) not in self._starts:
            history = history[1:]
        return history, cost

    def moves(self, node, last, history):
        """The permitted steps, each with the history after it and what it costs."""
        options = [(step, *self._advance(history, step)) for step in self.out[node]]
        options = [(step, after, cost + step.cost) for step, after, cost in options if cost < math.inf]
        onward = [o for o in options if last is None or o[0].edge != last.edge or o[0].backward == last.backward]
        return onward or options

    def costs_from(self, source):
        """The cost to every node that can be reached."""
        best, seen, order = {}, set(), itertools.count()
        queue = [(0.0, next(order), source, None, ())]
        while queue:
            cost, _, node, last, history = heapq.heappop(queue)
            if (last, history) not in seen:
                seen.add((last, history))
                best.setdefault(node, cost)
                for step, after, extra in self.moves(node, last, history):
                    heapq.heappush(queue, (cost + extra, next(order), step.head, step, after))
        return best

    def cost(self, source, target):
        return self.costs_from(source).get(target, math.inf)

    def validate_path(self, source, target, cost, edges):
        """Some legal walk from the source to the target runs along exactly these edges, at this cost."""
        edges = [int(edge) for edge in edges]
        if math.isinf(cost):
            assert not edges
            return
        walks, totals = [(source, None, (), 0, 0.0)], []
        while walks:
            node, last, history, used, total = walks.pop()
            if node == target and used == len(edges):
                totals.append(total)
            for step, after, extra in self.moves(node, last, history):
                now = used + (last is None or self._enters_edge(step))
                turns_inside_edge = last is not None and now == used and step.backward != last.backward
                if now <= len(edges) and edges[now - 1] == step.edge[0] and not turns_inside_edge:
                    walks.append((step.head, step, after, now, total + extra))
        assert any(math.isclose(total, cost, rel_tol=1e-9, abs_tol=1e-12) for total in totals), (edges, cost, totals)
