"""Files that appear whole or not at all."""

import contextlib
import os
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import IO


@contextlib.contextmanager
def atomic_file(path: Path, *, mode: int = 0o666, fsync: bool = False) -> Iterator[IO[bytes]]:
    """Write to a hidden `.partial` file beside `path`, and rename it to `path` if the block ends without an error.

    The file has the permissions `mode`, less the umask, from the moment that it exists. With `fsync`, its content is on
    the disk before the rename, so that a power cut cannot leave a short file under the final name.
    """
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with open(partial, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as stream:
            yield stream
            if fsync:
                stream.flush()
                os.fsync(stream.fileno())
        partial.replace(path)
    finally:
        with contextlib.suppress(OSError):  # it has been renamed, or could not be created
            partial.unlink()
