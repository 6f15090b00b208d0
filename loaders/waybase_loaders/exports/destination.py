"""Where an export goes: its format, told from its name, and files that appear whole or not at all."""

import bz2
import gzip
import lzma
import secrets
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import IO, Any, TypeAlias

from waybase_algorithms.errors import InputError, WaybaseWarning
from waybase_loaders.files.companions import uncompressed
from waybase_loaders.files.origin import quoted

Content: TypeAlias = Callable[[IO[bytes]], None]  # writes one file

_COMPRESSORS: dict[str, Callable[..., Any]] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}


class LossyExport(WaybaseWarning):
    """The file was written, but its format cannot hold all of the graph."""


def text(pieces: Iterable[str]) -> Content:
    return lambda stream: stream.writelines(map(str.encode, pieces))


def choose_format(path: Path, stated: str | None, endings: Mapping[str, Sequence[str]]) -> str:
    if stated is not None:
        if stated.lower() not in endings:
            raise InputError(f"There is no --format {quoted(stated)} to write. Choose from {', '.join(endings)}.")
        return stated.lower()
    for name, known in endings.items():
        if uncompressed(path).suffix.lower() in known:
            return name
    choices = ", ".join(known[0] for known in endings.values())
    raise InputError(f"{path}: the name does not tell a format that can be written. End it in one of {choices}.")


def write_files(contents: Mapping[Path, Content]) -> list[Path]:
    """Write each file under a hidden name, and rename them once all are whole."""
    drafts: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            # Renaming would replace a pipe or a device, not write to it.
            if (path.exists() and not path.is_file()) or path.suffix.lower() == ".zip":
                raise InputError(f"{path} is a folder, a device or a zip archive. Name a file, plain or ending in .gz.")
            draft = path.resolve().with_name(f".waybase-{secrets.token_hex(8)}")
            with draft.open("xb") as stream:
                drafts[path] = draft
                _write_compressed(stream, content, path.suffix.lower())
        for path, draft in drafts.items():
            draft.replace(path.resolve())
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror or error}.") from None
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
    return list(contents)


def _write_compressed(stream: IO[bytes], content: Content, ending: str) -> None:
    if ending in _COMPRESSORS:
        with _COMPRESSORS[ending](stream, "wb") as packed:
            content(packed)
    else:
        content(stream)
