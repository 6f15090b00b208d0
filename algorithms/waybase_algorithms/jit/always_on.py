"""Compile Waybase's kernels even under `NUMBA_DISABLE_JIT=1`, which people set to debug their own functions.

Kernels cannot run as Python: they use atomic instructions and rely on integers that wrap around. The setting is lifted
only while a kernel is declared or compiled, so the program's own functions stay interpreted.
"""

import contextlib
from collections.abc import Iterator
from typing import Any

import numba
from numba.core import event

from waybase_algorithms.jit.forking import ForkSafeLock


class _Override(event.Listener):
    """Lifts the setting while any thread compiles, because numba applies `jit` to its own helpers on the way."""

    def __init__(self) -> None:
        self._depth, self._setting = 0, 0
        self._lock = ForkSafeLock()

    def on_start(self, _: Any = None) -> None:
        with self._lock:
            if self._depth == 0:
                self._setting, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, 0
            self._depth += 1

    def on_end(self, _: Any = None) -> None:
        with self._lock:
            self._depth -= 1
            if self._depth == 0:
                numba.config.DISABLE_JIT = self._setting


_override = _Override()
event.register("numba:compiler_lock", _override)


@contextlib.contextmanager
def jit_enabled() -> Iterator[None]:
    _override.on_start()
    try:
        yield
    finally:
        _override.on_end()
