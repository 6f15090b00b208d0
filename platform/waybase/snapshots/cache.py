"""Arrays on disk, memory-mapped, so that a new process need not fetch them. Losing them costs time and nothing else.

An entry is one `.npy` file of bytes: a checksum, a table of contents, and then each array on a cache line of its own.
"""

import ast
import contextlib
import hashlib
import os
import struct
import sys
import time
import weakref
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from waybase.embedded.home import make_folder
from waybase_algorithms.arrays import NamedArrays
from waybase_algorithms.atomic_files import atomic_file
from waybase_algorithms.errors import InputError, WaybaseError
from waybase_algorithms.jit.kernel_cache import source_digest

DEFAULT_CAP_MEGABYTES = 8192
ABANDONED_SECONDS = 3600
_WITHOUT_OWNER = "[0-9a-f]" * 32 + ".npy"  # as the first release named its entries, which no later one reads
_ALIGNMENT = 64
_PREFIX = struct.Struct("=QQ")  # the checksum of all that follows it, and the length of the table of contents


class MappedArrays:
    """Arrays, and the file that they are mapped from if there is one."""

    def __init__(self, arrays: NamedArrays, descriptor: int | None = None) -> None:
        self.arrays, self._descriptor = arrays, descriptor
        if descriptor is not None:
            weakref.finalize(self, os.close, descriptor)
        self._opened = self._file_state()

    def _file_state(self) -> tuple[int, int] | None:
        if self._descriptor is None:
            return None
        found = os.fstat(self._descriptor)
        return found.st_size, found.st_mtime_ns

    def is_intact(self) -> bool:
        """Deleting a mapped file is harmless, but reading one that was truncated would kill the process."""
        return self._file_state() == self._opened


class Cache:
    """The entries of one owner, which is a graph. All owners share the folder and its cap.

    A file is named OWNER-TOKEN-VARIANT.npy, each part by its digest.
    """

    def __init__(self, folder: Path, owner: str = "") -> None:
        self._folder, self._owner = folder, _digest(owner)
        cap = os.environ.get("WAYBASE_CACHE_MB") or str(DEFAULT_CAP_MEGABYTES)
        if not cap.isdecimal():
            raise InputError(f"WAYBASE_CACHE_MB must be a whole number of megabytes, not {cap!r}.")
        self._cap = int(cap) << 20

    def get(self, token: str, make: Callable[[], NamedArrays], variant: str = "") -> MappedArrays:
        """The arrays for a token that is never reused. Without room on disk they stay in memory.

        `variant` tells apart several sets of arrays that are made from the content which one token names.
        """
        key = f"{variant} {source_digest(sys.modules['waybase'])}"  # code in both packages shapes the arrays
        path = self._folder / f"{self._owner}-{_digest(token)}-{_digest(key)}.npy"
        if entry := _open(path):
            return entry
        arrays = {name: np.asarray(array, order="C") for name, array in make().items()}
        size = sum(array.nbytes for array in arrays.values())
        if size < self._cap:
            with contextlib.suppress(OSError, WaybaseError):
                make_folder(self._folder.parent)
                self._folder.mkdir(mode=0o700, exist_ok=True)
                self._evict(self._cap - size)
                _write(path, arrays)
        return _open(path) or MappedArrays(arrays)

    def keep_only(self, tokens: Iterable[str]) -> None:
        """Delete this owner's entries for all other tokens. A process that has one mapped can go on reading it."""
        current = set(map(_digest, tokens))
        with contextlib.suppress(OSError):
            owned = self._folder.glob(f"{self._owner}-*-*.npy")
            superseded = [path for path in owned if path.name.split("-")[1] not in current]
            for path in (*superseded, *self._folder.glob(_WITHOUT_OWNER)):
                path.unlink(missing_ok=True)

    def _evict(self, room: int) -> None:
        """Keep the most recently used entries that fit."""
        files = []
        for path in self._folder.iterdir():
            with contextlib.suppress(FileNotFoundError):
                files.append((path.stat(), path))
        for found, path in sorted(files, key=lambda file: -file[0].st_atime):
            room -= found.st_size
            if room < 0 if path.suffix == ".npy" else found.st_mtime < time.time() - ABANDONED_SECONDS:
                path.unlink(missing_ok=True)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:20]


def _padded(size: int) -> int:
    return -(-size // _ALIGNMENT) * _ALIGNMENT


def _checksum(content: NDArray[np.uint8]) -> int:
    """The sum of the words: it finds torn and damaged files at the speed of memory."""
    whole = len(content) // 8 * 8
    return int(content[:whole].view(np.uint64).sum()) + int.from_bytes(content[whole:].tobytes(), "little")


def _write(path: Path, arrays: NamedArrays) -> None:
    listing = [(name, npy.dtype_to_descr(a.dtype), a.dtype.isalignedstruct, a.shape) for name, a in arrays.items()]
    contents = repr(listing).encode()
    start = np.frombuffer(bytearray(_PREFIX.pack(0, len(contents)) + contents), np.uint8)
    blocks = [start, *(array.reshape(-1).view(np.uint8) for array in arrays.values())]
    start[:8].view(np.uint64)[0] = sum(map(_checksum, blocks)) % 2**64
    header = {"descr": "|u1", "fortran_order": False, "shape": (sum(_padded(len(block)) for block in blocks),)}
    with atomic_file(path) as file:
        npy.write_array_header_1_0(file, header)
        for block in blocks:
            file.write(block.data)
            file.write(bytes(_padded(len(block)) - len(block)))
        # File times advance in ticks. Dated back, the file shows any later write to `is_intact`, however soon.
        file.flush()
        os.utime(file.fileno(), (time.time(), time.time() - 2))


def _open(path: Path) -> MappedArrays | None:
    """None if the file is missing or damaged."""
    try:
        with path.open("rb") as file:
            found = os.fstat(file.fileno())
            file.seek(8)  # past the magic and the version
            offset = 10 + int.from_bytes(file.read(2), "little")
            # Copy on write makes the arrays writable, so that kernels compile once for fresh and for cached ones.
            content = np.asarray(np.memmap(file, np.uint8, "c", offset))
            checksum, length = _PREFIX.unpack_from(content.data)
            if offset % _ALIGNMENT or checksum != _checksum(content[8:]) % 2**64:
                return None
            arrays = _unpack(content, length)
            with contextlib.suppress(OSError):
                os.utime(file.fileno(), ns=(time.time_ns(), found.st_mtime_ns))
            return MappedArrays(arrays, os.dup(file.fileno()))
    except (OSError, ValueError, TypeError, SyntaxError, struct.error):
        return None


def _unpack(content: NDArray[np.uint8], length: int) -> NamedArrays:
    arrays, end = {}, _PREFIX.size + length
    for name, description, aligned, shape in ast.literal_eval(content[_PREFIX.size : end].tobytes().decode()):
        dtype, start = npy.descr_to_dtype(description), _padded(end)
        if aligned:
            dtype = np.dtype([(field, dtype[field]) for field in dtype.names or ()], align=True)
        end = start + int(np.prod(shape)) * dtype.itemsize
        arrays[name] = content[start:end].view(dtype).reshape(shape)
    return arrays
