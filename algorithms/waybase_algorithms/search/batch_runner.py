"""Answer batches of queries with any engine, on all cores."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Int32s, Int64s, UInt32s
from waybase_algorithms.graphs.lengths import exact_length_arcs
from waybase_algorithms.graphs.moves import ROUNDED_DIAGONAL
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import inline, kernel
from waybase_algorithms.jit.forking import ForkSafeLock
from waybase_algorithms.jit.intrinsics import nanoseconds
from waybase_algorithms.parallel import Progress, Worker, core_count, in_parallel, no_progress
from waybase_algorithms.search.engine import solve
from waybase_algorithms.search.path import COST_ONLY, WAYPOINTS, WHOLE_PATH, PathBuffer, new_path_buffer


class QueryBatch(NamedTuple):
    """The node numbers of each query's ends, and the arrays that receive its results."""

    source: Int64s
    goal: Int64s
    cost: Costs
    expanded: Int64s
    seconds: Costs
    arc_count: Int64s


class ThreadState(NamedTuple):
    """One thread's engine, its path buffer, and the graph's arrays that the batch loop reads."""

    engine: Any
    path: PathBuffer
    component: Int32s
    cells: Int32s  # on a map with diagonals, each node's x and y; else empty


@dataclass(frozen=True)
class EngineSpec:
    """An engine with its optional capabilities. A factory may return a bare engine to accept the defaults."""

    engine: Any
    reports_true_cost: bool = False  # it sets a cost with the true √2, so no path is needed to correct it
    threads: int = 1  # how many threads one query uses
    running: Callable[[], AbstractContextManager[None]] = nullcontext  # a context to enter around each batch


@dataclass(frozen=True)
class BatchResult:
    cost: Costs  # inf where there is no path
    expanded: Int64s
    seconds: Costs
    paths: list[UInt32s] | None  # forward arcs, or the nodes that are waypoints


@inline
def _true_cost(path: PathBuffer, cells: Int32s) -> float:
    """The cost of the path, with the true √2 in place of the rounded one that diagonal arcs hold."""
    graph, straight, diagonal = path.graph, 0.0, 0.0
    for position in range(path.state[0].size):
        arc = path.arcs[position]
        tail, head = graph.tail[arc], graph.head[arc]
        if len(cells) and (cells[tail, 0] != cells[head, 0]) & (cells[tail, 1] != cells[head, 1]):
            diagonal += graph.cost[arc]
        else:
            straight += graph.cost[arc]
    return straight + diagonal / ROUNDED_DIAGONAL * math.sqrt(2)


@kernel
def answer_queries(thread_state: ThreadState, queries: QueryBatch, first: int, stop: int, paths: UInt32s) -> int:
    """Answer the queries from `first` up to `stop`, and return the number of the first one left unanswered.

    Their arcs are appended to `paths`, unless that is empty. The loop stops early if the next path might not fit.
    """
    path, used, clock = thread_state.path, 0, nanoseconds()
    state = path.state[0]
    for query in range(first, stop):
        if len(paths) and used + len(path.arcs) > len(paths):
            return query
        source, goal = queries.source[query], queries.goal[query]
        state.size, state.expanded, state.cost = 0, 0, -1.0
        found = thread_state.component[source] == thread_state.component[goal] and solve(
            thread_state.engine, source, goal, path
        )
        if found and state.cost < 0:
            state.cost = _true_cost(path, thread_state.cells)
        queries.cost[query] = state.cost if found else np.inf
        queries.expanded[query] = state.expanded
        if found and len(paths):
            queries.arc_count[query] = state.size
            free_space = paths[used:]
            for position in range(state.size):
                free_space[position] = path.arcs[position]
            used += state.size
        started, clock = clock, nanoseconds()
        queries.seconds[query] = (clock - started) * 1e-9
    return stop


class BatchRunner:
    """One method on one graph. It keeps its workspaces between calls, and threads may share it."""

    def __init__(self, search_graph: SearchGraph, make_engine: Callable[[], Any]) -> None:
        self._search_graph, self._make_engine = search_graph, make_engine
        self._idle: list[tuple[EngineSpec, ThreadState]] = []
        self._lock = ForkSafeLock()

    def _borrow(self) -> tuple[EngineSpec, ThreadState]:
        with self._lock:
            if self._idle:
                return self._idle.pop()
        search_graph = self._search_graph
        made = self._make_engine()
        spec = made if isinstance(made, EngineSpec) else EngineSpec(made)
        return spec, ThreadState(
            spec.engine, new_path_buffer(search_graph), search_graph.component, exact_length_arcs(search_graph).cells
        )

    def answer(
        self,
        sources: Int64s,
        goals: Int64s,
        *,
        paths: bool = False,
        waypoints: bool = False,
        threads: int | None = None,
        progress: Progress = no_progress,
    ) -> BatchResult:
        """Find a shortest path for each pair of node numbers."""
        count, paths = len(sources), paths or waypoints
        ends = np.array(sources, np.int64), np.array(goals, np.int64)
        queries = QueryBatch(
            *ends, np.empty(count), np.empty(count, np.int64), np.empty(count), np.zeros(count, np.int64)
        )
        found: list[UInt32s] = [np.zeros(0, np.uint32)] * (count if paths else 0)
        borrowed: dict[int, tuple[EngineSpec, ThreadState]] = {}  # by thread

        def make_worker(thread: int) -> Worker:
            spec, thread_state = borrowed[thread] = borrowed.get(thread) or self._borrow()
            # Most engines add up a rounded √2, so on a map with diagonals the true cost is taken from the path.
            needs_path = paths or (self._search_graph.moves == 8 and not spec.reports_true_cost)
            thread_state.path.state["wanted"] = WAYPOINTS if waypoints else WHOLE_PATH if needs_path else COST_ONLY
            buffer = np.empty(len(thread_state.path.arcs) + min(1024 * (count - 1), 1 << 20) if paths else 0, np.uint32)

            def work(first: int, stop: int) -> None:
                while first < stop:
                    with spec.running():
                        done = answer_queries(thread_state, queries, first, stop, buffer)
                    if paths:
                        bounds = [0, *np.cumsum(queries.arc_count[first:done]).tolist()]
                        arcs = buffer[: bounds[-1]].copy()
                        found[first:done] = [arcs[start:end] for start, end in pairwise(bounds)]
                    first = done

            return work

        if count:
            spec, _ = borrowed[0] = self._borrow()
            worker_count = max(1, (threads or core_count()) // spec.threads)
            in_parallel(count, make_worker, threads=worker_count, progress=progress, stage="Searching")
        with self._lock:
            self._idle += borrowed.values()
        return BatchResult(queries.cost, queries.expanded, queries.seconds, found if paths else None)
