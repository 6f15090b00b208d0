"""The cost from each of some nodes to each of some others."""

import numpy as np

from waybase_algorithms.arrays import Costs, Ids, NamedArrays
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.hierarchies.ch.upward import DOWN, UP
from waybase_algorithms.many_to_many.buckets import hierarchy_rows, label_rows
from waybase_algorithms.many_to_many.dijkstra import dijkstra_rows
from waybase_algorithms.parallel import Progress, in_parallel, no_progress

ROWS_FROM_INDEX = {"labels": label_rows, "ch": hierarchy_rows}


def cost_matrix(
    search_graph: SearchGraph,
    sources: Ids,
    targets: Ids,
    kind: str | None = None,
    index: NamedArrays | None = None,
    *,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> Costs:
    """The costs between node numbers as [source, target], by an index of kind `labels` or `ch`, or by none."""
    sources, targets = np.array(sources, np.int64), np.array(targets, np.int64)
    backward = len(targets) < len(sources)  # search from the smaller set
    starts, ends = (targets, sources) if backward else (sources, targets)
    table = np.full((len(starts), len(ends)), np.inf)
    if table.size:
        if kind and index:
            make_worker = ROWS_FROM_INDEX[kind](index, DOWN if backward else UP, starts, ends, table)
        else:
            make_worker = dijkstra_rows(search_graph, backward, starts, ends, table)
        in_parallel(len(starts), make_worker, threads=threads, progress=progress, stage="Filling the matrix")
    return np.ascontiguousarray(table.T) if backward else table
