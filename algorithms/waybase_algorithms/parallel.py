"""Spread numbered tasks over threads. Kernels release the GIL, so threads use every core."""

import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeAlias

Progress: TypeAlias = Callable[[str, int, int], None]  # the stage's name, tasks done, tasks in all
Worker: TypeAlias = Callable[[int, int], object]  # runs the tasks from `first` up to `stop`

SLICE_SECONDS = 0.02  # long enough to hide a call's overhead, short enough for progress bars and Ctrl-C


def no_progress(stage: str, done: int, total: int) -> None:
    """The `Progress` that ignores every report."""


def core_count() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Tasks:
    """The tasks that no thread has taken yet."""

    def __init__(self, count: int, threads: int, report: Callable[[int], None]) -> None:
        self._count, self._threads, self._report = count, threads, report
        self._taken = self._done = 0
        self._lock = threading.Lock()

    def _take(self, wanted: int) -> tuple[int, int]:
        with self._lock:
            left = self._count - self._taken
            # Smaller slices near the end, so that the threads finish together.
            share = left if self._threads == 1 else -(-left // (2 * self._threads))
            first, self._taken = self._taken, self._taken + min(wanted, share)
            return first, self._taken

    def drain(self, make_worker: Callable[[int], Worker], thread: int) -> None:
        try:
            worker, wanted = make_worker(thread), 1
            while True:
                first, stop = self._take(wanted)
                if first == stop:
                    return
                started = time.perf_counter()
                worker(first, stop)
                pace = (stop - first) / max(time.perf_counter() - started, 1e-9)
                wanted = max(1, min(8 * wanted, int(pace * SLICE_SECONDS)))
                with self._lock:
                    self._done += stop - first
                    self._report(self._done)
        except BaseException:
            with self._lock:
                self._taken = self._count
            raise


def in_parallel(
    count: int,
    make_worker: Callable[[int], Worker],
    *,
    threads: int | None = None,
    progress: Progress = no_progress,
    stage: str = "",
) -> None:
    """Do `count` tasks. Each thread calls `make_worker` once with its own number, to set up its own workspace."""
    if count == 1 and progress is no_progress:  # a single query cannot afford the bookkeeping
        make_worker(0)(0, 1)
        return
    threads = max(1, min(threads or core_count(), count))
    progress(stage, 0, count)
    tasks = _Tasks(count, threads, lambda done: progress(stage, done, count))
    if threads == 1:
        tasks.drain(make_worker, 0)
        return
    with ThreadPoolExecutor(threads - 1) as pool:
        others = [pool.submit(tasks.drain, make_worker, thread) for thread in range(1, threads)]
        tasks.drain(make_worker, 0)
        for other in others:
            other.result()
