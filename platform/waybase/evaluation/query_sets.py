"""The queries of a run: from a file, drawn at random, or given as pairs."""

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import waybase_loaders
from waybase.snapshots.nodes import UnknownNode
from waybase.snapshots.snapshot import Snapshot
from waybase.text import formatting
from waybase_algorithms.arrays import Costs, Int64s
from waybase_algorithms.checks import whole_number
from waybase_algorithms.errors import InputError
from waybase_algorithms.graphs.sampling import random_pairs
from waybase_algorithms.option_names import option

MAX_QUERIES = 100_000_000


@dataclass(frozen=True, eq=False)
class QuerySet:
    name: str
    sources: Int64s  # node numbers
    targets: Int64s
    expected: Costs  # NaN where none is stated
    tolerance: Costs

    @classmethod
    def unchecked(cls, name: str, sources: Int64s, targets: Int64s) -> "QuerySet":
        return cls(name, sources, targets, np.full(len(sources), np.nan), np.zeros(len(sources)))

    def digest(self, snapshot: Snapshot) -> str:
        return hashlib.sha256(snapshot.search_graph.ids[np.append(self.sources, self.targets)].data).hexdigest()[:32]


def checked_draw(queries: Any, random: int | None, seed: int) -> tuple[int, int] | None:
    """How many pairs to draw, and the seed; None if the queries are given instead."""
    if (queries is None) == (random is None):
        raise InputError(
            f"Give either {option('queries')} with a file of queries, or {option('random')} with a number of pairs."
        )
    if random is None:
        return None
    return whole_number(random, option("random"), 1, MAX_QUERIES), whole_number(seed, option("seed"), 0, 2**63 - 1)


def make_query_set(snapshot: Snapshot, queries: Any, random: int | None, seed: int, **reading: str | None) -> QuerySet:
    """`reading` holds the options for a file."""
    if draw := checked_draw(queries, random, seed):
        count, seed = draw
        if not snapshot.search_graph.node_count:
            raise InputError(f"The graph {snapshot.graph.name!r} has no nodes.")
        return QuerySet.unchecked(f"{count} random, seed {seed}", *random_pairs(snapshot.search_graph, count, seed))
    if isinstance(queries, str | os.PathLike):
        return _from_file(snapshot, Path(queries), reading)
    try:
        sources, targets = map(list, zip(*queries, strict=True))
    except (TypeError, ValueError):
        raise InputError("The queries must be a file, or one or more (source, target) pairs.") from None
    return QuerySet.unchecked(
        formatting.counted(len(sources), "pair"), snapshot.nodes.find(sources)[0], snapshot.nodes.find(targets)[0]
    )


def _from_file(snapshot: Snapshot, path: Path, reading: dict[str, str | None]) -> QuerySet:
    queries, graph = waybase_loaders.read_queries(path, **reading), snapshot.graph
    if queries.map_size not in (None, (graph.width, graph.height)):
        actual = f"is {graph.width} × {graph.height}" if graph.kind == "map" else "is not a map"
        size = " × ".join(map(str, queries.map_size or ()))
        raise InputError(f"{path} line {queries.lines[0]}: the row is for a {size} map, and {graph.name!r} {actual}.")
    if not queries.lines:
        raise InputError(f"{path} holds no queries.")
    try:
        sources, targets = snapshot.nodes.find(queries.sources)[0], snapshot.nodes.find(queries.targets)[0]
    except UnknownNode as error:
        if str(error).startswith(str(path)):  # a row with a position names its own line
            raise
        raise InputError(f"{path} line {queries.lines[error.index]}: {error}") from None
    name = os.fsencode(path.name).decode(errors="replace")
    if queries.map_size and graph.moves == 4:  # a scenario's lengths are for 8 moves
        return QuerySet.unchecked(name, sources, targets)
    return QuerySet(name, sources, targets, queries.expected, queries.tolerance)
