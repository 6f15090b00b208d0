"""Timing that a noisy machine disturbs little: rivals take turns, and each keeps its best round."""

import math
import time
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from waybase_algorithms.arrays import Int64s
from waybase_algorithms.registry.in_memory_graph import InMemoryGraph
from waybase_algorithms.registry.methods import parse_method


class Effort(NamedTuple):
    """The means for one query."""

    seconds: float
    expanded: float


def race(*rivals: Callable[[], Any], rounds: int = 3) -> list[float]:
    """The seconds that each takes."""
    return race_on([()] * rounds, *rivals)


def race_on(rounds: Iterable[tuple[Any, ...]], *rivals: Callable[..., Any]) -> list[float]:
    """The same with other arguments in each round, so that no round finds its own data left in the CPU's cache."""
    best = [np.inf] * len(rivals)
    for arguments in rounds:
        for index, rival in enumerate(rivals):
            started = time.perf_counter()
            rival(*arguments)
            best[index] = min(best[index], time.perf_counter() - started)
    return best


def break_even(build_seconds: float, slow: float, fast: float) -> str:
    """When an index is repaid, given the seconds of a query without it and with it."""
    repaid = f"repaid after {math.ceil(build_seconds / (slow - fast)):,} queries" if slow > fast else "never repaid"
    return f"built beforehand in {build_seconds:.3g} s, and {repaid}"


def build_seconds(in_memory: InMemoryGraph, method: str) -> float:
    """What the indexes of a method took to build, on every core."""
    return sum(in_memory.build_seconds[kind] for kind in parse_method(method).indexes)


def require_equal(ours: Any, theirs: Any, tolerance: float = 1e-9) -> None:
    """A fast wrong answer is no result."""
    np.testing.assert_allclose(ours, theirs, rtol=tolerance)


def compare(
    in_memory: InMemoryGraph, methods: list[str], pairs: tuple[Int64s, Int64s], rounds: int = 2
) -> list[Effort]:
    """Run exact methods on one thread, with whole paths, and check that they agree."""
    runners = [in_memory.runner(method) for method in methods]
    for runner in runners:
        runner.answer(pairs[0][:2], pairs[1][:2], threads=1)  # compiles
    results = [[runner.answer(*pairs, paths=True, threads=1) for runner in runners] for _ in range(rounds)]
    efforts = []
    for tries in zip(*results, strict=True):
        require_equal(tries[0].cost, results[0][0].cost)
        seconds = np.min([answers.seconds for answers in tries], axis=0)
        efforts.append(Effort(float(seconds.mean()), float(tries[0].expanded.mean())))
    return efforts
