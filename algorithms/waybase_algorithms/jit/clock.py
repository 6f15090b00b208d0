"""A clock that excludes numba's compile time, which is paid once on a machine and is no part of a build."""

import time
from typing import Any

from numba.core import event

from waybase_algorithms.jit.forking import ForkSafeLock


class _Compiling(event.Listener):
    """Adds up the time for which numba's compiler lock is wanted or held. Threads may overlap, and may nest it."""

    def __init__(self) -> None:
        self._depth, self._since, self._ended = 0, 0.0, 0.0
        self._lock = ForkSafeLock()

    def on_start(self, _: Any) -> None:
        with self._lock:
            self._depth += 1
            if self._depth == 1:
                self._since = time.perf_counter()

    def on_end(self, _: Any) -> None:
        with self._lock:
            self._depth -= 1
            if self._depth == 0:
                self._ended += time.perf_counter() - self._since

    def now(self) -> float:
        with self._lock:
            return (self._since if self._depth > 0 else time.perf_counter()) - self._ended


_compiling = _Compiling()
event.register("numba:compiler_lock", _compiling)


def working_seconds() -> float:
    """Seconds from an arbitrary origin, not counting the time spent compiling."""
    return _compiling.now()
