"""Answer batches of queries with any engine, on all cores."""

import math
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Ids, Int32s, UInt32s
from waybase_algorithms.graphs.lengths import exact_length_arcs
from waybase_algorithms.graphs.moves import ROUNDED_DIAGONAL
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import kernel, step
from waybase_algorithms.jit.intrinsics import nanoseconds
from waybase_algorithms.parallel import Progress, Worker, core_count, in_parallel, no_progress
from waybase_algorithms.search.engine import solve
from waybase_algorithms.search.path import COST_ONLY, WAYPOINTS, WHOLE_PATH, PathBuffer, new_trail


class Queries(NamedTuple):
    """Node numbers in, one row of results each out."""

    source: Ids
    goal: Ids
    cost: Costs
    expanded: Ids
    seconds: Costs
    arc_count: Ids


class ThreadState(NamedTuple):
    """One thread's engine, and what it needs around a query."""

    engine: Any
    trail: PathBuffer
    component: Int32s
    cells: Int32s  # on a map with diagonals, each node's x and y; else empty


@dataclass(frozen=True)
class EngineSpec:
    """An engine, and what sets it apart. A search that has nothing to add gives the bare engine instead."""

    engine: Any
    measures_diagonals: bool = False  # the cost that it sets has √2 itself in it, so it needs no path for that
    threads: int = 1  # that one query keeps busy
    at_work: Callable[[], AbstractContextManager[None]] = nullcontext  # entered while it answers queries


@dataclass(frozen=True)
class BatchResult:
    cost: Costs  # inf where there is no path
    expanded: Ids
    seconds: Costs
    paths: list[UInt32s] | None  # forward arcs, or the nodes that are waypoints


@step
def _true_cost(trail: PathBuffer, cells: Int32s) -> float:
    """Add up the path, with √2 itself for the diagonals."""
    graph, straight, diagonal = trail.graph, 0.0, 0.0
    for place in range(trail.state[0].size):
        arc = trail.arcs[place]
        tail, head = graph.tail[arc], graph.head[arc]
        if len(cells) and (cells[tail, 0] != cells[head, 0]) & (cells[tail, 1] != cells[head, 1]):
            diagonal += graph.cost[arc]
        else:
            straight += graph.cost[arc]
    return straight + diagonal / ROUNDED_DIAGONAL * math.sqrt(2)


@kernel
def answer_queries(lane: ThreadState, queries: Queries, first: int, stop: int, paths: UInt32s) -> int:
    """Answer queries in order until `paths`, unless it is empty, may be too full. Give the first one left."""
    trail, used, clock = lane.trail, 0, nanoseconds()
    state = trail.state[0]
    for query in range(first, stop):
        if len(paths) and used + len(trail.arcs) > len(paths):
            return query
        source, goal = queries.source[query], queries.goal[query]
        state.size, state.expanded, state.cost = 0, 0, -1.0
        found = lane.component[source] == lane.component[goal] and solve(lane.engine, source, goal, trail)
        if found and state.cost < 0:
            state.cost = _true_cost(trail, lane.cells)
        queries.cost[query] = state.cost if found else np.inf
        queries.expanded[query] = state.expanded
        if found and len(paths):
            queries.arc_count[query] = state.size
            room = paths[used:]
            for place in range(state.size):
                room[place] = trail.arcs[place]
            used += state.size
        started, clock = clock, nanoseconds()
        queries.seconds[query] = (clock - started) * 1e-9
    return stop


class BatchRunner:
    """One method on one graph. It keeps its workspaces between calls, and threads may share it."""

    def __init__(self, search_graph: SearchGraph, make_engine: Callable[[], Any]) -> None:
        self._search_graph, self._make_engine = search_graph, make_engine
        self._idle: list[tuple[EngineSpec, ThreadState]] = []
        self._lock = threading.Lock()

    def _borrow(self) -> tuple[EngineSpec, ThreadState]:
        with self._lock:
            if self._idle:
                return self._idle.pop()
        search_graph = self._search_graph
        made = self._make_engine()
        outfit = made if isinstance(made, EngineSpec) else EngineSpec(made)
        return outfit, ThreadState(
            outfit.engine, new_trail(search_graph), search_graph.component, exact_length_arcs(search_graph).cells
        )

    def answer(
        self,
        sources: Ids,
        goals: Ids,
        *,
        paths: bool = False,
        waypoints: bool = False,
        threads: int | None = None,
        progress: Progress = no_progress,
    ) -> BatchResult:
        """Find a shortest path for each pair of node numbers."""
        count, paths = len(sources), paths or waypoints
        ends = np.array(sources, np.int64), np.array(goals, np.int64)
        queries = Queries(*ends, np.empty(count), np.empty(count, np.int64), np.empty(count), np.zeros(count, np.int64))
        found: list[UInt32s] = [np.zeros(0, np.uint32)] * (count if paths else 0)
        borrowed: dict[int, tuple[EngineSpec, ThreadState]] = {}  # by thread

        def make_worker(thread: int) -> Worker:
            outfit, lane = borrowed[thread] = borrowed.get(thread) or self._borrow()
            # For most engines, only the path tells the true length of diagonals.
            needs_path = paths or (self._search_graph.moves == 8 and not outfit.measures_diagonals)
            lane.trail.state["wanted"] = WAYPOINTS if waypoints else WHOLE_PATH if needs_path else COST_ONLY
            buffer = np.empty(len(lane.trail.arcs) + min(1024 * (count - 1), 1 << 20) if paths else 0, np.uint32)

            def work(first: int, stop: int) -> None:
                while first < stop:
                    with outfit.at_work():
                        done = answer_queries(lane, queries, first, stop, buffer)
                    if paths:
                        bounds = [0, *np.cumsum(queries.arc_count[first:done]).tolist()]
                        arcs = buffer[: bounds[-1]].copy()
                        found[first:done] = [arcs[start:end] for start, end in pairwise(bounds)]
                    first = done

            return work

        if count:
            outfit, _ = borrowed[0] = self._borrow()
            lanes = max(1, (threads or core_count()) // outfit.threads)
            in_parallel(count, make_worker, threads=lanes, progress=progress, stage="Searching")
        with self._lock:
            self._idle += borrowed.values()
        return BatchResult(queries.cost, queries.expanded, queries.seconds, found if paths else None)
