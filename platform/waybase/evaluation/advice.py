"""Which method suits a graph, found by trying them in memory against a clock."""

import dataclasses
import math
from typing import Any

import numpy as np

from waybase.results import Advice, Candidate
from waybase.snapshots.snapshot import Snapshot
from waybase.text.names import in_command
from waybase_algorithms.checks import not_negative, whole_number
from waybase_algorithms.errors import InputError, NotApplicable
from waybase_algorithms.graphs.sampling import random_pairs
from waybase_algorithms.jit.clock import working_seconds
from waybase_algorithms.locations.routes import find_routes
from waybase_algorithms.locations.routing_graph import Locations
from waybase_algorithms.option_names import option
from waybase_algorithms.parallel import Progress
from waybase_algorithms.registry.catalogue import INDEX_KINDS
from waybase_algorithms.registry.choices import kinds_to_build, methods_to_try
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph
from waybase_algorithms.registry.methods import parse_method

SAMPLE_QUERIES = 200
MIN_QUERIES = 10
BYTES_PER_NUMBER = 8
MAX_SHARE = 0.5  # of the time left, for one build: a slow one must leave time for those that follow


class _OutOfTime(Exception):
    pass


class _Adviser:
    def __init__(
        self, snapshot: Snapshot, queries: int, memory: float | None, seconds: float, progress: Progress
    ) -> None:
        self._in_memory = InMemoryGraph(snapshot.routing)
        self._queries, self._memory, self._progress = queries, memory, progress
        self._deadline, self._sample_seconds = working_seconds() + seconds, seconds / 50
        self._pairs = random_pairs(snapshot.search_graph, SAMPLE_QUERIES)
        self._refusals: dict[str, str] = {}

    def builds_for(self, method: str) -> dict[str, dict[str, Any]]:
        """Each kind that the method needs, bases first. Those that take a budget get half of the user's."""
        kinds = kinds_to_build(method)
        builds: dict[str, dict[str, Any]] = {kind: {} for kind in kinds}
        for kind in kinds:
            for parameter in INDEX_KINDS[kind].options:
                if parameter.name == "memory" and self._memory is not None:
                    builds[kind]["memory"] = max(parameter.least, min(float(parameter.default), self._memory / 2))
        return builds

    def consider(self, method: str) -> Candidate:
        candidate = Candidate(method=method, builds=self.builds_for(method))
        for kind, options in candidate.builds.items():
            if reason := self._build(kind, options):
                return dataclasses.replace(candidate, reason=reason)
        in_memory, mean_seconds = self._in_memory, self._mean_seconds(method)
        build_seconds = sum(in_memory.build_seconds[kind] for kind in candidate.builds)
        index_bytes = sum(in_memory.stored[kind].nbytes for kind in parse_method(method).indexes)
        numbers = index_bytes / BYTES_PER_NUMBER / in_memory.search_graph.node_count
        too_large, needed = self._memory is not None and numbers > self._memory, math.ceil(numbers * 100) / 100
        return dataclasses.replace(
            candidate,
            build_seconds=build_seconds,
            index_bytes=index_bytes,
            mean_seconds=mean_seconds,
            total_seconds=build_seconds + self._queries * mean_seconds,
            reason=f"it needs {option('memory', needed)}" if too_large else None,
        )

    def _build(self, kind: str, options: dict[str, Any]) -> str | None:
        """Give the reason if the index cannot be built. A build is stopped at its next report of progress."""
        stop = working_seconds() + (self._deadline - working_seconds()) * MAX_SHARE

        def watch(stage: str, done: int, total: int) -> None:
            if working_seconds() > stop:
                raise _OutOfTime
            self._progress(f"Trying {kind}: {stage}", done, total)

        if kind not in self._in_memory.stored and kind not in self._refusals:
            try:
                watch("Starting", 0, 1)
                self._in_memory.build(kind, watch, **options)
            except _OutOfTime:
                self._refusals[kind] = f"the time ran out for {kind}; raise {option('seconds')}"
            except (NotApplicable, InputError) as refusal:
                self._refusals[kind] = str(refusal)
        return self._refusals.get(kind)

    def _mean_seconds(self, method: str) -> float:
        """Over the first pairs of one sample: as many as the time allows."""
        self._progress(f"Trying {method}", 0, 1)
        graph, runner = self._in_memory.routing, self._in_memory.runner(method)

        def mean_of(count: int) -> float:
            sources, targets = (Locations(nodes[:count]) for nodes in self._pairs)
            return float(find_routes(graph, runner, sources, targets, paths=True, threads=1).seconds.mean())

        pace = mean_of(MIN_QUERIES)  # this also warms up
        return mean_of(int(np.clip(self._sample_seconds / max(pace, 1e-9), MIN_QUERIES, SAMPLE_QUERIES)))


def advise(snapshot: Snapshot, queries: int, memory: float | None, seconds: float, progress: Progress) -> Advice:
    search_graph, name = snapshot.routing.searched, snapshot.graph.name
    if not search_graph.node_count:
        raise InputError(f"The graph {name!r} has no nodes.")
    queries, seconds = whole_number(queries, option("queries"), 1, 10**15), not_negative(seconds, option("seconds"))
    adviser = _Adviser(
        snapshot, queries, memory if memory is None else not_negative(memory, option("memory")), seconds, progress
    )
    fitting = methods_to_try(search_graph)
    ranked = sorted(
        map(adviser.consider, fitting), key=lambda tried: (bool(tried.reason), tried.total_seconds or math.inf)
    )
    commands = [
        " ".join(["waybase build", in_command(name), kind, *(f"--{key} {value:g}" for key, value in options.items())])
        for kind, options in ranked[0].builds.items()
    ]
    return Advice(method=ranked[0].method, commands=commands, candidates=ranked)
