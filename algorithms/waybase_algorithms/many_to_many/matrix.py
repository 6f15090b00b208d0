"""The cost from each of a set of sources to each of a set of targets."""

import numpy as np

from waybase_algorithms.arrays import Costs, Int64s, NamedArrays
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.many_to_many.dijkstra import dijkstra_rows
from waybase_algorithms.parallel import Progress, in_parallel, no_progress
from waybase_algorithms.registry.catalogue import INDEX_KINDS


def cost_matrix(
    search_graph: SearchGraph,
    sources: Int64s,
    targets: Int64s,
    kind: str | None = None,
    index: NamedArrays | None = None,
    *,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> Costs:
    """The costs between node numbers as [source, target], from an index whose kind has `matrix_rows`, or from none."""
    sources, targets = np.array(sources, np.int64), np.array(targets, np.int64)
    backward = len(targets) < len(sources)  # search from the smaller set
    starts, ends = (targets, sources) if backward else (sources, targets)
    table = np.full((len(starts), len(ends)), np.inf)
    if table.size:
        if kind and index and (matrix_rows := INDEX_KINDS[kind].matrix_rows):
            make_worker = matrix_rows(index, backward, starts, ends, table)
        else:
            make_worker = dijkstra_rows(search_graph, backward, starts, ends, table)
        in_parallel(len(starts), make_worker, threads=threads, progress=progress, stage="Filling the matrix")
    return np.ascontiguousarray(table.T) if backward else table
