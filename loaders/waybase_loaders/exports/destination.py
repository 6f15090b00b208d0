"""Where an export goes: its format, told from its name, and files that appear whole or not at all."""

import bz2
import contextlib
import gzip
import lzma
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import IO, Any, TypeAlias

from waybase_algorithms.atomic_files import atomic_file
from waybase_algorithms.errors import InputError, WaybaseWarning, warn
from waybase_algorithms.option_names import option
from waybase_loaders.files.companions import uncompressed
from waybase_loaders.files.origin import quoted

Content: TypeAlias = Callable[[IO[bytes]], None]  # writes one file
Files: TypeAlias = Mapping[Path, Content | None]  # None removes a file that would be read with the others

_COMPRESSORS: dict[str, Callable[..., Any]] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}


class LossyExport(WaybaseWarning):
    """The file was written, but its format cannot hold all of the graph."""


def warn_of_losses(format: str, losses: Sequence[str]) -> None:
    if losses:
        warn(f"In {format}, {'; '.join(losses)}.", LossyExport)


def binary(data: bytes) -> Content:
    return lambda stream: stream.writelines([data])


def text(pieces: Iterable[str]) -> Content:
    return lambda stream: stream.writelines(map(str.encode, pieces))


def choose_format(path: Path, stated: str | None, endings: Mapping[str, Sequence[str]]) -> str:
    zipped = path.suffix.lower() == ".zip"
    ending = uncompressed(path).suffix.lower() or (".shp" if zipped else "")
    chosen = stated.lower() if stated else next((name for name, known in endings.items() if ending in known), None)
    if chosen is None:
        choices = ", ".join(known[0] for known in endings.values())
        raise InputError(f"{path}: the name does not tell a format that can be written. End it in one of {choices}.")
    if chosen not in endings:
        raise InputError(f"{option('format')} cannot be {quoted(chosen)}. Choose from {', '.join(endings)}.")
    if zipped and chosen != "shp":
        raise InputError(f"{path} is a zip archive, which only a Shapefile is written as. End the name in .gz instead.")
    return chosen


def write_files(contents: Files, check: Callable[[Path], None] | None = None) -> list[Path]:
    """Write each file under a hidden name, and rename them once all are whole.

    `check` is shown every file before any is touched, and may refuse one.
    """
    if check:
        for path in contents:
            check(path)
    written = {path: content for path, content in contents.items() if content is not None}
    try:
        with contextlib.ExitStack() as unfinished:
            for path, content in contents.items():
                # Renaming would replace a pipe or a device, not write to it.
                if path.exists() and not path.is_file():
                    raise InputError(f"{path} is a folder or a device. Name a file.")
                if content is not None:
                    stream = unfinished.enter_context(atomic_file(path.resolve()))
                    _write_compressed(stream, content, path.suffix.lower())
                    stream.flush()  # so that a full disk is found before any file is renamed
        for path in contents.keys() - written.keys():
            path.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror or error}.") from None
    return list(written)


def _write_compressed(stream: IO[bytes], content: Content, ending: str) -> None:
    if ending in _COMPRESSORS:
        with _COMPRESSORS[ending](stream, "wb") as packed:
            content(packed)
    else:
        content(stream)
