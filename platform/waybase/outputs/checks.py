"""Whether a file can be written, and whether writing it would change an input."""

import os
import stat
import tempfile
from collections.abc import Iterable
from pathlib import Path

from waybase.options import FilePath
from waybase_algorithms.errors import InputError


def check_output(path: FilePath, inputs: Iterable[FilePath | None] = ()) -> Path:
    """Refuse a file that cannot be written, or that is one of `inputs` under any name. Nothing is written.

    Every call that writes a file does this before its work starts. Call it for inputs that you have read yourself.
    """
    file = as_path(path)
    try:
        if _is_no_ordinary_file(file):
            raise InputError(f"{file} is a folder or a device. Name a file.")
        tempfile.TemporaryFile(dir=file.resolve().parent).close()
    except OSError as error:
        raise InputError(f"{file} cannot be written: {error.strerror or error}.") from None
    for source in inputs:
        if source is not None and overlaps(file, Path(source)):
            raise InputError(f"Writing {file} would change the input {source}. Name another file.")
    return file


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"The output must be the name of a file, not {path!r}.")
    return Path(path)


def overlaps(file: Path, source: Path) -> bool:
    """Whether a file is this source under any name, or lies in a source that is a folder of parts."""
    return any(_is_same(candidate, source) for candidate in (file, *Path(os.path.realpath(file)).parents))


def _is_same(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return False


def _is_no_ordinary_file(file: Path) -> bool:
    try:
        return not stat.S_ISREG(file.stat().st_mode)
    except FileNotFoundError:
        return False
