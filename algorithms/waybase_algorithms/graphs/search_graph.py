"""A graph made ready for searching: nodes numbered from 0 in the order of their ids, and arcs in both directions."""

import math

import numpy as np

from waybase_algorithms.arrays import Costs, Ids, Int32s, Int64s, NamedArrays, UInt32s
from waybase_algorithms.graphs import moves
from waybase_algorithms.graphs.arcs import Arcs, pack_arcs, reversed_arcs, sorted_arcs, unpack_arcs
from waybase_algorithms.graphs.components import components
from waybase_algorithms.graphs.edge_table import edge_table, pack_edges, unpack_edges
from waybase_algorithms.graphs.geometry import geometric_bound
from waybase_algorithms.graphs.model import EdgeList, GraphModel, Grid

ROUNDING_TOLERANCE = 2.0**-40  # the relative error of a float sum over thousands of arcs
MAX_BUCKETS_PER_ARC = 127


class SearchGraph:
    """A view of the arrays that `search_graph_arrays` made, whether they are in memory or mapped from the cache."""

    def __init__(self, arrays: NamedArrays) -> None:
        self.arrays = arrays
        self.ids: Ids = arrays["ids"]
        self.node_count = len(self.ids)
        self.component: Int32s = arrays["component"]  # ignoring direction
        self.symmetric = "backward.head" not in arrays  # every arc has an opposite of the same cost
        self.forward = unpack_arcs("forward", arrays)
        self.backward = self.forward if self.symmetric else unpack_arcs("backward", arrays)
        self.forward_arc: UInt32s = arrays["forward_arc"]  # the forward arc that each backward arc stands for
        self.geometry = geometric_bound.unpack_geometry(arrays)
        self.geographic = bool(arrays.get("geographic", False))
        self.cells: Costs = arrays.get("cells", np.zeros((0, 0)))
        self.moves = int(arrays.get("moves", 0))  # 0 unless this is a map
        self.edges = unpack_edges(arrays)  # empty for a map and for a turn graph
        self.tolerance = float(arrays["tolerance"])  # the relative error to allow in a distance; 0 if sums are exact
        self.buckets_per_cost = float(arrays["buckets_per_cost"])  # 0 unless all costs are small multiples of a unit

    def edge_ids(self, arcs: UInt32s) -> Ids:
        """The user's edge behind each forward arc. An arc of a turn graph stands for itself."""
        if not self.moves:
            return self.edges.ids[self.edges.of_arc[arcs] >> 1] if len(self.edges.ids) else arcs.astype(np.int64)
        tails, heads = self.ids[self.forward.tail[arcs]], self.ids[self.forward.head[arcs]]
        return moves.edges_between(tails, heads, self.cells.shape[1])

    def positions(self, ids: Ids) -> Int64s:
        """The number of each node, or -1 for an id that is not in the graph."""
        if not self.node_count:
            return np.full(len(ids), -1)
        if int(self.ids[-1]) - int(self.ids[0]) == self.node_count - 1:
            return np.where((ids >= self.ids[0]) & (ids <= self.ids[-1]), ids - self.ids[0], -1)
        found = np.minimum(np.searchsorted(self.ids, ids), self.node_count - 1)
        return np.where(self.ids[found] == ids, found, -1)


def search_graph_arrays(model: GraphModel) -> NamedArrays:
    """Compute every array that searches read from a graph. Turns are left out: see `turns/turn_graph.py`."""
    return arrays_from_arcs(*(_from_grid(model) if isinstance(model, Grid) else _from_edges(model)))


def arrays_from_arcs(arcs: Arcs, arrays: NamedArrays) -> NamedArrays:
    """Add what follows from the arcs to `arrays`, which holds the nodes' ids and the geometric bound."""
    backward, forward_arc = reversed_arcs(arcs)
    if not all(np.array_equal(getattr(arcs, field), getattr(backward, field)) for field in Arcs._fields):
        arrays |= pack_arcs("backward", backward)
    return (
        arrays
        | pack_arcs("forward", arcs)
        | {
            "forward_arc": forward_arc,
            "component": components(len(arrays["ids"]), arcs.tail, arcs.head),
            "tolerance": np.array(0.0 if _sums_are_exact(arcs) else ROUNDING_TOLERANCE),
            "buckets_per_cost": np.array(_buckets_per_cost(np.append(arcs.cost, _grid_scale(arrays)))),
        }
    )


def _from_edges(edges: EdgeList) -> tuple[Arcs, NamedArrays]:
    by_id = np.argsort(edges.edge_ids, kind="stable")  # the same arcs in whatever order the rows came
    source, target = (np.searchsorted(edges.node_ids, end[by_id]) for end in (edges.source, edges.target))
    cost = np.concatenate([edges.cost[by_id], edges.reverse_cost[by_id]])
    present = np.flatnonzero(np.isfinite(cost))
    tail, head = np.concatenate([source, target])[present], np.concatenate([target, source])[present]
    arcs, order = sorted_arcs(len(edges.node_ids), tail, head, cost[present])
    bound = geometric_bound.NO_BOUND
    if edges.x is not None and edges.y is not None:
        bound = geometric_bound.space_geometry(geometric_bound.to_points(edges.x, edges.y, edges.geographic), arcs)
    direction, edge = np.divmod(present[order], max(len(by_id), 1))
    table = pack_edges(edge_table(edges.edge_ids[by_id], source, target, 2 * edge + direction))
    nodes = {"ids": edges.node_ids, "geographic": np.array(edges.geographic)}
    return arcs, geometric_bound.pack_geometry(bound) | table | nodes


def _from_grid(grid: Grid) -> tuple[Arcs, NamedArrays]:
    width = grid.cells.shape[1]
    passable = np.isfinite(grid.cells).ravel()
    ids = np.flatnonzero(passable)
    number = (np.cumsum(passable) - 1).astype(np.uint32)
    costs = moves.move_costs(grid, moves.ROUNDED_DIAGONAL).ravel()
    edge_ids = np.flatnonzero(np.isfinite(costs))
    first, second = (number[cell] for cell in moves.edge_ends(edge_ids, width))
    tail, head = np.concatenate([first, second]), np.concatenate([second, first])
    arcs, _ = sorted_arcs(len(ids), tail, head, np.tile(costs[edge_ids], 2))
    cheapest = float(grid.cells.min()) if len(ids) else 0.0
    bound = geometric_bound.grid_geometry(
        np.column_stack([ids % width, ids // width]).astype(np.int32), cheapest, grid.moves
    )
    return arcs, geometric_bound.pack_geometry(bound) | {"ids": ids, "cells": grid.cells, "moves": np.array(grid.moves)}


def _grid_scale(arrays: NamedArrays) -> list[float]:
    """The increments of a map's geometric bound, which must fit the buckets as the costs do."""
    bound = geometric_bound.unpack_geometry(arrays)
    return [bound.unit_cost, bound.diagonal_extra] if bound.kind == geometric_bound.ON_GRID else []


def _sums_are_exact(arcs: Arcs) -> bool:
    """Whether float64 holds the sum of any two path costs without rounding."""
    longest = min(float(arcs.cost.sum()), len(arcs.first_out) * float(arcs.cost.max(initial=0)))
    unit = math.ldexp(1, max(math.frexp(2 * longest)[1] - 53, -1000))
    return bool((np.round(arcs.cost / unit) * unit == arcs.cost).all())


def _buckets_per_cost(costs: Costs) -> float:
    for scale in (1.0, 2.0):  # the mean of two whole cell costs is a half
        scaled = costs * scale
        if scaled.max(initial=0) <= MAX_BUCKETS_PER_ARC and (np.round(scaled) == scaled).all():
            return scale
    return 0.0
