"""The process that does a worker's heavy work. It reads a task's id from each line, and answers with an empty one."""

import contextlib
import os
import queue
import sys
import threading
import traceback

from waybase.jobs import transitions
from waybase.jobs.actions import ACTIONS
from waybase.jobs.attempt import Attempt, Ending, GraphChanged, GuardedStore
from waybase.snapshots.session import Session
from waybase.text.formatting import visible
from waybase_algorithms.errors import WaybaseError
from waybase_algorithms.parallel import no_progress


class StepRunner:
    """It keeps the latest graph in memory from one step to the next."""

    def __init__(self) -> None:
        self.store = GuardedStore()
        self._session = Session(self.store, no_progress)

    def perform(self, task: int) -> None:
        # If not even the failure can be recorded, the workers' upkeep finds the attempt lost.
        with contextlib.suppress(transitions.Superseded, WaybaseError):
            attempt = Attempt(self._session, task)
            self._session.progress, self.store.before_commit = attempt.report, attempt.before_commit
            try:
                ACTIONS[attempt.job.action].STEPS[attempt.phase](attempt)
            except transitions.Superseded:
                raise
            except Exception as error:
                attempt.end(_ending_after(error))


def _ending_after(error: Exception) -> Ending:
    """The database or the machine may recover. Bad input and our own faults will not."""
    message = "The worker's machine ran out of memory." if isinstance(error, MemoryError) else visible(str(error))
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
    performer = StepRunner()
    while True:
        performer.perform(tasks.get())
        os.write(answers, b"\n")


if __name__ == "__main__":
    main()
