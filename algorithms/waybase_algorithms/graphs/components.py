"""Connected components."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from waybase_algorithms.arrays import Int32s, Int64s
from waybase_algorithms.graphs.model import EdgeList, GraphModel, Grid


def components(node_count: int, tail: NDArray[Any], head: NDArray[Any], strong: bool = False) -> Int32s:
    """Number the connected components, ignoring direction unless they are to be `strong`."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    adjacency = csr_array((np.ones(len(tail), bool), (tail, head)), shape=(node_count, node_count))
    return connected_components(adjacency, directed=strong, connection="strong")[1].astype(np.int32)


def cell_components(grid: Grid) -> Int32s:
    """The component of each cell, from 1; 0 where it is blocked. Corners are never cut, so diagonals join no more."""
    from scipy.ndimage import label

    return label(np.isfinite(grid.cells))[0]


def joins_corners(grid: Grid) -> bool:
    """Whether a path leads from the first cell to the last."""
    component = cell_components(grid)
    return bool(component[0, 0] == component[-1, -1] != 0)


def component_sizes(model: GraphModel) -> Int64s:
    """The number of nodes in each component. It is cheaper than making a `SearchGraph`."""
    if isinstance(model, Grid):
        return np.bincount(cell_components(model).ravel())[1:]
    usable = np.isfinite(np.minimum(model.cost, model.reverse_cost))
    tail, head = (np.searchsorted(model.node_ids, end[usable]) for end in (model.source, model.target))
    return np.bincount(components(len(model.node_ids), tail, head))


def strong_component_sizes(model: EdgeList) -> Int64s:
    """The number of nodes in each set whose nodes can all reach each other, if turns are ignored."""
    source, target = (np.searchsorted(model.node_ids, end) for end in (model.source, model.target))
    forward, backward = np.isfinite(model.cost), np.isfinite(model.reverse_cost)
    tail, head = np.append(source[forward], target[backward]), np.append(target[forward], source[backward])
    return np.bincount(components(len(model.node_ids), tail, head, strong=True))
