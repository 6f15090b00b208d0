"""Whether a turn's edges can be travelled one after another, and in which directions."""

import math
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from waybase_algorithms.errors import InputError
from waybase_algorithms.graphs.model import EdgeList, Turns
from waybase_algorithms.stored import Ragged
from waybase_loaders.assembly.names import unused_ids


class _Edge(NamedTuple):
    source: int
    target: int
    cost: float
    reverse_cost: float

    def other_end(self, node: int) -> int:
        return self.target if node == self.source else self.source

    def is_open_from(self, node: int) -> bool:
        return (node == self.source and self.cost < math.inf) or (node == self.target and self.reverse_cost < math.inf)


class EdgeEnds:
    """The edges of a graph that some turns name."""

    def __init__(self, graph: EdgeList, paths: Sequence[Sequence[int]]) -> None:
        named = np.isin(graph.edge_ids, np.fromiter(chain.from_iterable(paths), np.int64))
        columns = (part[named].tolist() for part in (graph.source, graph.target, graph.cost, graph.reverse_cost))
        self._edges = dict(zip(graph.edge_ids[named].tolist(), map(_Edge, *columns), strict=True))

    def vias(self, path: Sequence[int], stated: int | None) -> list[int]:
        """The nodes at which a route may pass from the first edge to the second, and so on through the rest.

        Parallel edges meet at both ends, and then both count, unless one-way edges leave only one.
        """
        if unknown := [str(edge) for edge in dict.fromkeys(path) if edge not in self._edges]:
            raise InputError(
                f"the graph has no edge {' or '.join(unknown[:10])}. Correct the turn or remove it. "
                "An edge that is closed both ways is not loaded."
            )
        ends = list(dict.fromkeys(self._edges[path[0]][:2]))
        reached = {via: self._edges_joined(path, via) for via in ends}
        fitting = [via for via in ends if reached[via] == len(path)]
        if not fitting:
            gap = max(reached.values())
            before, after = path[gap - 1], path[gap]
            meet = set(self._edges[before][:2]) & set(self._edges[after][:2])
            fault = f"do not meet at the end of {before} that comes after {path[gap - 2]}" if meet else "do not meet"
            raise InputError(f"the edges {before} and {after} {fault}. Correct the turn or remove it.")
        if stated is None:
            return [via for via in fitting if self._is_open(path, via)] or fitting
        if stated not in fitting:
            raise InputError(
                f"the turn does not pass from the edge {path[0]} to {path[1]} at the node {stated}, "
                f"but at {' or '.join(map(str, fitting))}. Correct its via, or leave that empty."
            )
        return [stated]

    def _edges_joined(self, path: Sequence[int], node: int) -> int:
        """How many of the edges follow one another, for a route that leaves the first at `node`."""
        for count, edge in enumerate(path[1:], 1):
            if node not in self._edges[edge][:2]:
                return count
            node = self._edges[edge].other_end(node)
        return len(path)

    def _is_open(self, path: Sequence[int], via: int) -> bool:
        node = self._edges[path[0]].other_end(via)
        for edge in path:
            if not self._edges[edge].is_open_from(node):
                return False
            node = self._edges[edge].other_end(node)
        return True


def ragged(paths: Sequence[Sequence[int]]) -> Ragged:
    return Ragged(np.cumsum([0, *map(len, paths)]), np.fromiter(chain.from_iterable(paths), np.int64))


def joined(turns: Turns, others: Turns | None) -> Turns | None:
    """Both sets of turns, or None if there are none. The first keep their ids."""
    if others is None or not len(turns.ids):
        return turns if len(turns.ids) else others
    ids = others.ids if not np.isin(others.ids, turns.ids).any() else unused_ids(len(others.ids), turns.ids)
    first = np.append(turns.edges.first, others.edges.first[1:] + turns.edges.first[-1])
    edges = Ragged(first, np.append(turns.edges.values, others.edges.values))
    return Turns(np.append(turns.ids, ids), edges, np.append(turns.via, others.via), np.append(turns.cost, others.cost))
