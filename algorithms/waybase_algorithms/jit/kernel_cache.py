"""Compiled kernels on disk, so that only the first process pays for compiling.

numba's own cache does not notice that a callee in another file changed, and two processes that add different
signatures at once can leave its index pointing at the wrong code. Here the folder is named by a hash of the whole
package, each signature is one file that appears atomically, and a damaged file is a miss.
"""

import contextlib
import functools
import hashlib
import os
import shutil
import sys
import time
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
import platformdirs

import waybase_algorithms
from waybase_algorithms.atomic_files import atomic_file

KEEP_OTHER_VERSIONS_SECONDS = 30 * 86400
DIGEST_BYTES = 32


@functools.cache
def source_digest(*more_packages: ModuleType) -> str:
    """A hash of the compiler's version and of every source file of this package, and of any others that are given."""
    digest = hashlib.sha256(f"{sys.version} {numba.__version__} {numba.config.BOUNDSCHECK}".encode())
    for package in (waybase_algorithms, *more_packages):
        for source in sorted(Path(package.__path__[0]).rglob("*.py")):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


@functools.cache
def qualified_name(owner: Any) -> str:
    """The name of a function or a class. If `source_digest` does not cover its file, a hash of that file is added."""
    name, module = f"{owner.__module__}.{owner.__qualname__}", sys.modules.get(owner.__module__)
    source = Path(getattr(module, "__file__", None) or "")
    if name.startswith(f"{waybase_algorithms.__name__}.") or not source.is_file():
        return name
    return f"{name}-{hashlib.sha256(source.read_bytes()).hexdigest()[:16]}"


@functools.cache
def cache_folder() -> Path:
    """The folder for this version of the source: under `NUMBA_CACHE_DIR` if set, else in the user's cache."""
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir())
    return root / "waybase-kernels" / source_digest()


def _create_folder() -> None:
    folder = cache_folder()
    if folder.is_dir():
        return
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    for other in folder.parent.iterdir():
        if other.stat().st_mtime < time.time() - KEEP_OTHER_VERSIONS_SECONDS:
            shutil.rmtree(other, ignore_errors=True)


def _path(function: str, key: str) -> Path:
    return cache_folder() / f"{function}-{hashlib.sha256(key.encode()).hexdigest()[:24]}"


def read_code(function: str, key: str) -> bytes | None:
    """The code of one signature of a function, or None if its file is missing or damaged."""
    try:
        content = _path(function, key).read_bytes()
    except OSError:
        return None
    digest, code = content[:DIGEST_BYTES], content[DIGEST_BYTES:]
    return code if digest == hashlib.sha256(code).digest() else None


def write_code(function: str, key: str, code: bytes) -> None:
    with contextlib.suppress(OSError):  # a read-only or full disk only costs time
        _create_folder()
        with atomic_file(_path(function, key)) as stream:
            stream.write(hashlib.sha256(code).digest() + code)
