"""A Waybase of its own for a suite, and its commands as child processes."""

import contextlib
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import waybase
from waybase.embedded.server import EmbeddedServer


@contextlib.contextmanager
def scratch_database() -> Iterator[waybase.Database]:
    """An embedded server in a new home. It is the default for child processes too."""
    environment = dict(os.environ)
    with tempfile.TemporaryDirectory(prefix="waybase-bench-") as home:
        Path(home).chmod(0o711)
        os.environ.pop("WAYBASE_DATABASE_URL", None)
        os.environ["WAYBASE_HOME"] = home
        try:
            with waybase.connect() as db:
                yield db
        finally:
            EmbeddedServer().stop(immediately=True)
            os.environ.clear()
            os.environ.update(environment)


class Usage(NamedTuple):
    seconds: float
    gigabytes: float  # the peak


# The peak that the system reports for a child is at least its parent's, so a small process stands between.
_MEASURING_PARENT = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run([sys.executable, *sys.argv[1:]], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def python(*arguments: object) -> Usage:
    printed = subprocess.check_output([sys.executable, "-c", _MEASURING_PARENT, *map(str, arguments)])
    seconds, peak = map(float, printed.split())
    return Usage(seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e9)


def command(*arguments: object) -> Usage:
    return python("-m", "waybase", *arguments)
