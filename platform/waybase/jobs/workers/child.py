"""The process that does a worker's heavy work. It reads a task's id from each line, and answers with an empty one."""

import contextlib
import os
import queue
import sys
import threading
import traceback
import warnings
from collections.abc import Iterator
from typing import Any

from waybase.jobs import transitions
from waybase.jobs.actions import ACTIONS
from waybase.jobs.attempt import Attempt, Ending, GraphChanged, GuardedStore
from waybase.snapshots.session import Session
from waybase.store.connection import Store
from waybase.text.formatting import visible
from waybase_algorithms.errors import WaybaseError, WaybaseWarning
from waybase_algorithms.option_names import options_as_flags
from waybase_algorithms.parallel import no_progress


class StepRunner:
    """Runs steps, and keeps the latest graph in memory from one step to the next."""

    def __init__(self) -> None:
        self.store = GuardedStore()
        self._session = Session(self.store, no_progress)

    def perform(self, task: int) -> None:
        """Messages name flags, since people read them in a worker's log and in `waybase jobs`."""
        # If not even the failure can be recorded, the workers' maintenance finds the attempt lost.
        with contextlib.suppress(transitions.Superseded, WaybaseError), options_as_flags():
            attempt = Attempt(self._session, task)
            self._session.progress, self.store.before_commit = attempt.report, attempt.before_commit
            try:
                with _keeping_warnings(attempt):
                    ACTIONS[attempt.job.action].STEPS[attempt.phase](attempt)
            except transitions.Superseded:
                raise
            except Exception as error:
                attempt.end(_ending_after(error, self.store))
            if attempt.warnings:  # some may have come after the step's last write
                with self.store.writing():
                    pass


@contextlib.contextmanager
def _keeping_warnings(attempt: Attempt) -> Iterator[None]:
    """Waybase's warnings go to the job, each time that it runs. Those of libraries go to standard error as usual."""
    show = warnings.showwarning

    def keep(message: Warning | str, category: type[Warning], *where: Any) -> None:
        if issubclass(category, WaybaseWarning):
            attempt.warnings.append(attempt.session.store.storable(visible(str(message))))
        else:
            show(message, category, *where)

    with warnings.catch_warnings(action="always", category=WaybaseWarning):
        warnings.showwarning = keep  # type: ignore[assignment]
        yield


def _ending_after(error: Exception, store: Store) -> Ending:
    """The database or the machine may recover. Bad input and our own faults will not."""
    message = "The worker's machine ran out of memory." if isinstance(error, MemoryError) else visible(str(error))
    message = store.storable(message)
    if isinstance(error, GraphChanged):
        return lambda connection, step: transitions.start_over(connection, step, message)
    if type(error) is WaybaseError or isinstance(error, OSError | MemoryError):
        return lambda connection, step: transitions.try_again(
            connection, step, message, transitions.MAX_FAILED_ATTEMPTS
        )
    if not isinstance(error, WaybaseError):
        traceback.print_exception(error)
        message = f"{type(error).__name__}: {message}"
    return lambda connection, step: transitions.finish_job(connection, step, None, message)


def _listen(tasks: "queue.SimpleQueue[int]") -> None:
    """The pipe closes when the worker ends, however it ends. This process then does too."""
    for line in sys.stdin:
        tasks.put(int(line))
    os._exit(0)


def main() -> None:
    answers = os.dup(sys.stdout.fileno())
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # what a library prints is no answer
    tasks: queue.SimpleQueue[int] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=[tasks], daemon=True).start()
    runner = StepRunner()
    while True:
        runner.perform(tasks.get())
        os.write(answers, b"\n")


if __name__ == "__main__":
    main()
