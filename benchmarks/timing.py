"""Timing that a noisy machine disturbs little: rivals take turns, and each keeps its best round."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from waybase_algorithms.arrays import Ids
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph


class Effort(NamedTuple):
    """The means for one query."""

    seconds: float
    expanded: float


def race(*rivals: Callable[[], Any], rounds: int = 3) -> list[float]:
    """The seconds that each takes."""
    best = [np.inf] * len(rivals)
    for _ in range(rounds):
        for place, rival in enumerate(rivals):
            started = time.perf_counter()
            rival()
            best[place] = min(best[place], time.perf_counter() - started)
    return best


def require_equal(ours: Any, theirs: Any, tolerance: float = 1e-9) -> None:
    """A fast wrong answer is no result."""
    np.testing.assert_allclose(ours, theirs, rtol=tolerance)


def compare(in_memory: InMemoryGraph, methods: list[str], pairs: tuple[Ids, Ids], rounds: int = 2) -> list[Effort]:
    """Run exact methods on one thread, with whole paths, and check that they agree."""
    routers = [in_memory.runner(method) for method in methods]
    for runner in routers:
        runner.answer(pairs[0][:2], pairs[1][:2], threads=1)  # compiles
    results = [[runner.answer(*pairs, paths=True, threads=1) for runner in routers] for _ in range(rounds)]
    efforts = []
    for tries in zip(*results, strict=True):
        require_equal(tries[0].cost, results[0][0].cost)
        seconds = np.min([answers.seconds for answers in tries], axis=0)
        efforts.append(Effort(float(seconds.mean()), float(tries[0].expanded.mean())))
    return efforts
