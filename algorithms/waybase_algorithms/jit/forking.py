"""What lets a process fork while its other threads search. Only the thread that forks exists in the child."""

import contextlib
import functools
import os
import threading
import weakref
from typing import TYPE_CHECKING

from waybase_algorithms.jit.numba_patches import compiler_lock


class ForkSafeLock:
    """A lock that is free in a forked child, where the thread that held it does not exist.

    What it guards must be usable after each of the holder's statements, because the child continues from any of them.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        _fork_safe_locks.add(self)

    def __enter__(self) -> None:
        self._lock.acquire()

    def __exit__(self, *_: object) -> None:
        if self._lock.locked():  # it is not if the holder itself forked, and this is the child
            self._lock.release()


def _free_locks() -> None:
    for lock in _fork_safe_locks:
        lock._lock = threading.Lock()


_fork_safe_locks: weakref.WeakSet[ForkSafeLock] = weakref.WeakSet()
os.register_at_fork(after_in_child=_free_locks)
# Half-compiled code is of no use to a child, so a fork waits until numba has finished.
if _compiling := compiler_lock():
    os.register_at_fork(
        before=_compiling.acquire, after_in_parent=_compiling.release, after_in_child=_compiling.release
    )

if TYPE_CHECKING:
    from functools import cached_property as cached_property
else:

    class cached_property(functools.cached_property):
        """The standard one as Python 3.12 has it. Python 3.11 computes under a lock, which a fork can leave held."""

        def __init__(self, function):
            super().__init__(function)
            self.lock = contextlib.nullcontext()
