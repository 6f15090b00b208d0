"""Which files Waybase wrote. Each has a small record under the home, with its size and time of change.

A record that is lost or cannot be written is safe: its file then counts as the user's, and is not replaced unasked.
"""

import contextlib
import hashlib
import os
from pathlib import Path

from waybase.embedded.home import home_folder, make_folder
from waybase_algorithms.errors import WaybaseError


def remember(file: Path) -> None:
    with contextlib.suppress(OSError, WaybaseError):
        record, stamp = _record_of(file), _stamp(file)
        make_folder(record.parent)
        record.write_bytes(stamp)


def is_ours(file: Path) -> bool:
    """Whether Waybase wrote this file, and nobody has changed it since."""
    try:
        return _record_of(file).read_bytes() == _stamp(file)
    except OSError:
        return False


def has_record(file: Path) -> bool:
    return _record_of(file).exists()


def _record_of(file: Path) -> Path:
    return home_folder() / "written" / hashlib.sha256(os.fsencode(os.path.realpath(file))).hexdigest()[:32]


def _stamp(file: Path) -> bytes:
    status = file.stat()
    return b"%d %d" % (status.st_size, status.st_mtime_ns)
