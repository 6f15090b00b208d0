"""Nodes at which a route may begin or end, but which it may not pass through."""

import numpy as np

from waybase_algorithms.graphs.model import EdgeList, Turns
from waybase_algorithms.option_names import option
from waybase_algorithms.stored import Ragged
from waybase_loaders.files.origin import Origin

MAX_BANS = 5_000_000  # a zone needs a ban for each pair of its links


def bans_through_zones(graph: EdgeList, first_through_node: int, origin: Origin) -> Turns | None:
    """Forbid every turn at the nodes below `first_through_node`."""
    forward, backward = np.isfinite(graph.cost), np.isfinite(graph.reverse_cost) & (graph.source != graph.target)
    edge = np.append(graph.edge_ids[forward], graph.edge_ids[backward])
    tail = np.append(graph.source[forward], graph.target[backward])
    head = np.append(graph.target[forward], graph.source[backward])
    arriving = np.flatnonzero(head < first_through_node)
    by_tail = np.argsort(tail, kind="stable")
    start = np.searchsorted(tail[by_tail], head[arriving], "left")
    counts = np.searchsorted(tail[by_tail], head[arriving], "right") - start
    if (total := int(counts.sum())) > MAX_BANS:
        raise origin.error(
            None,
            f"keeping routes out of its zones takes {total:,} forbidden turns, and the limit is {MAX_BANS:,}. "
            f"{option('turns', 'none')} lets routes pass through them.",
        )
    if not total:
        return None
    into = np.repeat(arriving, counts)
    out = by_tail[np.repeat(start - np.cumsum(counts) + counts, counts) + np.arange(total)]
    edges = Ragged(2 * np.arange(total + 1), np.column_stack([edge[into], edge[out]]).ravel())
    return Turns(np.arange(total) + 1, edges, head[into], np.full(total, np.inf))
