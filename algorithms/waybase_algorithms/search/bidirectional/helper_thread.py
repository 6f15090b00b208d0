"""The second thread of PNBA*, and how the backward side is handed to it.

The query's own thread never waits for its partner to start. It puts the backward side on offer, and takes that side's
turns itself until the partner has claimed it. So a partner that is late, or has no core, only makes PNBA* into NBA*.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import numpy as np

from waybase_algorithms.arrays import Ids
from waybase_algorithms.jit.compiler import kernel, step
from waybase_algorithms.jit.intrinsics import compare_and_swap, load_acquire, nanoseconds, store_release, yield_core
from waybase_algorithms.search.bidirectional.direction import Side, take_turn
from waybase_algorithms.search.workspace import aligned_zeros

HOLDER, SOURCE, GOAL, SHIFT = range(4)  # the places on the desk that the two threads share
CALLER, ON_OFFER, PARTNER = range(3)  # who holds the backward side
SPIN_NANOSECONDS = 100_000  # about the longest turn; a longer wait means that the other thread may need this core


def new_desk() -> Ids:
    return aligned_zeros(4, np.dtype("i8"))


@step
def offer(desk: Ids, source: int, goal: int) -> None:
    desk[SOURCE], desk[GOAL] = source, goal
    store_release(desk, HOLDER, ON_OFFER)


@step
def claim(desk: Ids, holder: int) -> bool:
    """Take the backward side if it is on offer."""
    return load_acquire(desk, HOLDER) == ON_OFFER and compare_and_swap(desk, HOLDER, ON_OFFER, holder)


@step
def _wait_a_moment(since: int) -> None:
    if nanoseconds() - since > SPIN_NANOSECONDS:
        yield_core()


@step
def take_back(desk: Ids) -> None:
    """Get the backward side back once the search is over. The partner learns of that within one turn."""
    if not claim(desk, CALLER):
        since = nanoseconds()
        while load_acquire(desk, HOLDER) != CALLER:
            _wait_a_moment(since)


@kernel
def _work_shift(backward: Side, desk: Ids, shift: int) -> None:
    since = nanoseconds()
    while load_acquire(desk, SHIFT) == shift:
        if claim(desk, PARTNER):
            source, goal = desk[SOURCE], desk[GOAL]
            while take_turn(backward, goal, source, goal):
                pass
            store_release(desk, HOLDER, CALLER)
            since = nanoseconds()
        else:
            _wait_a_moment(since)


class Partner:
    """A thread that watches the desk during a shift and sleeps between shifts. It ends when this object is dropped."""

    def __init__(self, backward: Side, desk: Ids) -> None:
        self._backward, self._desk = backward, desk
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="waybase-pnba")
        _work_shift(backward, desk, -1)  # no such shift: this compiles it here, where an error would be seen

    @contextmanager
    def shift(self) -> Iterator[None]:
        try:
            with suppress(RuntimeError):  # no thread is to be had, as when Python is exiting
                self._thread.submit(_work_shift, self._backward, self._desk, int(self._desk[SHIFT]))
            yield
        finally:
            self._desk[SHIFT] += 1
