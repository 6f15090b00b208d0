"""Real `waybase` processes, and waiting for what they do."""

import contextlib
import os
import subprocess
import sys
import time

PATIENCE_SECONDS = 480  # a worker that compiles its kernels on a busy machine has taken 110 s


@contextlib.contextmanager
def started(*arguments, **environment):
    """A running command, which is killed at the end of the block if it has not ended."""
    with subprocess.Popen(
        [sys.executable, "-m", "waybase", *map(str, arguments)],
        env=os.environ | {name: str(value) for name, value in environment.items()},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def output_of(process, status=0):
    output = process.communicate(timeout=PATIENCE_SECONDS)[0]
    assert process.returncode == status, output
    return output


def until(condition):
    """Wait for a true value, and give it."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return value
