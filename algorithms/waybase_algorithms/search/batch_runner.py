"""Answer batches of queries with any engine, on all cores."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Int32s, Int64s, UInt32s
from waybase_algorithms.graphs.lengths import exact_length_arcs
from waybase_algorithms.graphs.moves import ROUNDED_DIAGONAL
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import implements, inline, interface, kernel
from waybase_algorithms.jit.forking import ForkSafeLock
from waybase_algorithms.jit.intrinsics import nanoseconds
from waybase_algorithms.parallel import Progress, Worker, core_count, in_parallel, no_progress
from waybase_algorithms.search.engine import Seeds, solve, solve_seeded
from waybase_algorithms.search.state.path import COST_ONLY, WAYPOINTS, WHOLE_PATH, PathBuffer, new_path_buffer


class NodePairs(NamedTuple):
    source: Int64s
    goal: Int64s


class SeedPairs(NamedTuple):
    sources: Seeds
    goals: Seeds


class QueryBatch(NamedTuple):
    """The ends of each query, and the arrays that receive its results."""

    ends: Any  # `NodePairs` or `SeedPairs`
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
    takes_seeds: bool = False  # it implements `solve_seeded`; otherwise each pair of seeds is a query of its own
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


@interface
def _solve_query(ends: Any, thread_state: ThreadState, query: int) -> bool:
    raise NotImplementedError


@implements(_solve_query, NodePairs)
def _solve_between_nodes(ends: NodePairs, thread_state: ThreadState, query: int) -> bool:
    source, goal, component = ends.source[query], ends.goal[query], thread_state.component
    return component[source] == component[goal] and solve(thread_state.engine, source, goal, thread_state.path)


@implements(_solve_query, SeedPairs)
def _solve_between_seeds(ends: SeedPairs, thread_state: ThreadState, query: int) -> bool:
    return solve_seeded(thread_state.engine, ends.sources, ends.goals, query, thread_state.path)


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
        state.size, state.expanded, state.cost = 0, 0, -1.0
        found = _solve_query(queries.ends, thread_state, query)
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
        ends = NodePairs(np.array(sources, np.int64), np.array(goals, np.int64))
        return self._run(ends, len(sources), paths or waypoints, waypoints, threads, progress)

    def answer_seeded(
        self, sources: Seeds, goals: Seeds, *, paths: bool, threads: int | None, progress: Progress
    ) -> BatchResult:
        """Find the shortest path from either source seed to either goal seed. The cost includes the seeds' own."""
        count, borrowed = len(sources.node), self._borrow()
        with self._lock:
            self._idle.append(borrowed)
        if borrowed[0].takes_seeds:
            return self._run(SeedPairs(sources, goals), count, paths, False, threads, progress)
        cost = (sources.cost[:, :, None] + goals.cost[:, None, :]).reshape(count, 4)
        query, pair = np.nonzero(np.isfinite(cost))
        ends = NodePairs(sources.node[query, pair >> 1], goals.node[query, pair & 1])
        found, searched = self._run(ends, len(query), paths, False, threads, progress), np.zeros((count, 4), np.int64)
        cost[query, pair], searched[query, pair] = cost[query, pair] + found.cost, np.arange(len(query))
        best = np.arange(count), cost.argmin(axis=1)
        return BatchResult(
            cost[best],
            np.bincount(query, found.expanded, count).astype(np.int64),
            np.bincount(query, found.seconds, count).astype(np.float64),
            None if found.paths is None else [found.paths[number] for number in searched[best].tolist()],
        )

    def _run(
        self, ends: Any, count: int, paths: bool, waypoints: bool, threads: int | None, progress: Progress
    ) -> BatchResult:
        queries = QueryBatch(
            ends, np.empty(count), np.empty(count, np.int64), np.empty(count), np.zeros(count, np.int64)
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
                        bounds = [0, *accumulate(queries.arc_count[first:done].tolist())]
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
