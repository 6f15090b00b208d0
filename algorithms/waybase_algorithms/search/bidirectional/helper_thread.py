"""PNBA*'s helper thread, and how the backward search is handed to it.

The calling thread never waits for the helper to start. It offers the backward search in a mailbox, and runs that
search's slices itself until the helper claims it. If the helper is late or has no core, PNBA* merely runs as NBA*.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import numpy as np

from waybase_algorithms.arrays import Int64s
from waybase_algorithms.jit.compiler import inline, kernel
from waybase_algorithms.jit.intrinsics import compare_and_swap, load_acquire, nanoseconds, store_release, yield_core
from waybase_algorithms.search.bidirectional.direction import Direction, advance
from waybase_algorithms.search.state.workspace import aligned_zeros

HOLDER, SOURCE, GOAL, BATCH = range(4)  # the fields of the mailbox that the two threads share
CALLER, ON_OFFER, HELPER = range(3)  # who holds the backward search
SPIN_NANOSECONDS = 100_000  # about the longest slice; after a longer wait the other thread may need this core


def new_mailbox() -> Int64s:
    return aligned_zeros(4, np.dtype("i8"))


@inline
def offer(mailbox: Int64s, source: int, goal: int) -> None:
    mailbox[SOURCE], mailbox[GOAL] = source, goal
    store_release(mailbox, HOLDER, ON_OFFER)


@inline
def claim(mailbox: Int64s, holder: int) -> bool:
    """Take the backward search if it is on offer, and return whether it was."""
    return load_acquire(mailbox, HOLDER) == ON_OFFER and compare_and_swap(mailbox, HOLDER, ON_OFFER, holder)


@inline
def _wait_a_moment(since: int) -> None:
    if nanoseconds() - since > SPIN_NANOSECONDS:
        yield_core()


@inline
def take_back(mailbox: Int64s) -> None:
    """Wait until the helper has released the backward search. It sees within one slice that the query is over."""
    if not claim(mailbox, CALLER):
        since = nanoseconds()
        while load_acquire(mailbox, HOLDER) != CALLER:
            _wait_a_moment(since)


@kernel
def _serve_batch(backward: Direction, mailbox: Int64s, batch: int) -> None:
    since = nanoseconds()
    while load_acquire(mailbox, BATCH) == batch:
        if claim(mailbox, HELPER):
            source, goal = mailbox[SOURCE], mailbox[GOAL]
            while advance(backward, goal, source, goal):
                pass
            store_release(mailbox, HOLDER, CALLER)
            since = nanoseconds()
        else:
            _wait_a_moment(since)


class HelperThread:
    """During a batch this thread polls the mailbox and runs each query's backward search.

    Between batches it sleeps. It ends when this object is collected.
    """

    def __init__(self, backward: Direction, mailbox: Int64s) -> None:
        self._backward, self._desk = backward, mailbox
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="waybase-pnba")
        _serve_batch(backward, mailbox, -1)  # returns at once, but compiles here, where an error would be seen

    @contextmanager
    def batch(self) -> Iterator[None]:
        try:
            with suppress(RuntimeError):  # no thread can start, as when Python is exiting
                self._thread.submit(_serve_batch, self._backward, self._desk, int(self._desk[BATCH]))
            yield
        finally:
            self._desk[BATCH] += 1
