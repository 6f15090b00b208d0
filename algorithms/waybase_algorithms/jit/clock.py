"""A clock that stands still while numba compiles. That happens once on a machine, and is no part of a build."""

import threading
import time
from typing import Any

from numba.core import event


class _Compiling(event.Listener):
    """Numba announces the lock that it holds to compile or to load code, which threads take in turn and may nest."""

    def __init__(self) -> None:
        self._depth, self._since, self._ended = 0, 0.0, 0.0
        self._lock = threading.Lock()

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
    """Only differences between two readings mean anything."""
    return _compiling.now()
