"""Compiled kernels on disk, so that only the first process pays for compiling.

numba's own cache does not notice that a callee in another file changed, and two processes that add different
signatures at once can leave its index pointing at the wrong code. Here the folder is named by a hash of the whole
package, each signature is one file that appears atomically, and a damaged file is a miss.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import shutil
import sys
import time
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
import platformdirs
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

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


def _describe(numba_type: Any) -> str:
    """Spell a type the same way in every process."""
    if isinstance(numba_type, numba.types.BaseTuple):
        owner = getattr(numba_type, "instance_class", tuple)
        return f"{owner.__module__}.{owner.__name__}({', '.join(map(_describe, numba_type))})"
    return str(numba_type)


class KernelCache(NullCache):
    """The cache of one function, in the form that numba's dispatcher calls."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"

    def _path(self, signature: Any, codegen: Any) -> Path:
        key = f"{[_describe(argument) for argument in signature]} {codegen.magic_tuple()}"
        return cache_folder() / f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:24]}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            content = self._path(signature, context.codegen()).read_bytes()
        except OSError:
            return None
        digest, code = content[:DIGEST_BYTES], content[DIGEST_BYTES:]
        if digest != hashlib.sha256(code).digest():
            return None
        return CompileResult._rebuild(context, *pickle.loads(code))

    def save_overload(self, signature: Any, result: Any) -> None:
        path = self._path(signature, result.codegen)
        code = dumps(result._reduce())
        with contextlib.suppress(OSError):  # a read-only or full disk costs time and nothing else
            _create_folder()
            with atomic_file(path) as stream:
                stream.write(hashlib.sha256(code).digest() + code)
