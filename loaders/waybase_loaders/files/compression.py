"""A file's bytes, decompressed. The kind of compression is told from the content, because a name may be wrong."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, TypeAlias

from waybase_algorithms.errors import InputError
from waybase_loaders import limits

ENDINGS = (".gz", ".bz2", ".xz", ".zip")
_MAX_LAYERS = 3
_CHUNK = 1 << 22
_Opener: TypeAlias = Callable[[IO[bytes], Path], Any]
# zipfile reports a password as RuntimeError, and a damaged directory as almost anything.
_DAMAGE = (OSError, EOFError, ValueError, OverflowError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            # A pipe cannot be read twice, so its content is held in memory.
            return _unpacked(stream if path.is_file() else io.BytesIO(_read_pipe(stream, path)), path)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except IsADirectoryError:
        raise InputError(f"{path} is a folder. Name a file in it.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', error)}.") from None


def check_unpacked_size(path: Path, unpacked: int, packed: int) -> None:
    """Refuse `packed` bytes of an archive that give `unpacked` bytes, if those are too many or suspiciously many."""
    if unpacked > limits.MAX_BYTES:
        raise _too_large(path)
    if unpacked > max(limits.ALWAYS_UNPACKED, limits.MAX_EXPANSION * packed):
        raise InputError(
            f"{path} unpacks to over {limits.ALWAYS_UNPACKED:,} bytes, and to more than the limit of "
            f"{limits.MAX_EXPANSION} times its own size. If that is meant, unpack it first; "
            f"the limit for a plain file is {limits.MAX_BYTES:,} bytes."
        )


def _unpacked(stream: IO[bytes], path: Path) -> bytes:
    for _ in range(_MAX_LAYERS + 1):
        head, size = stream.read(512), stream.seek(0, io.SEEK_END)
        if size > limits.MAX_BYTES:
            raise _too_large(path)
        if head[257:263] in (b"ustar\0", b"ustar ") or head.startswith((b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf")):
            raise InputError(f"{path} is a tar, zstd or 7z archive. Unpack it and name the file inside.")
        if head.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError(f"{path} is an old or encrypted office document. Save the table as xlsx or CSV.")
        kind = next((kind for kind, (magic, _) in _KINDS.items() if re.match(magic, head)), None)
        try:
            if kind is None or (kind == "zip" and _is_workbook(stream, size, path)):
                break
            stream = io.BytesIO(_decompressed(stream, size, _KINDS[kind][1], path))
        except _DAMAGE as error:
            raise InputError(
                f"{path}: the {kind} archive is truncated or damaged ({error}). Download or copy it again."
            ) from None
    else:
        raise InputError(f"{path} is compressed more than {_MAX_LAYERS} times over. Unpack it first.")
    stream.seek(0)
    if size > limits.MAX_LINES:
        _check_lines(path, sum(chunk.count(b"\n") for chunk in iter(lambda: stream.read(_CHUNK), b"")))
        stream.seek(0)
    return stream.read()


def _decompressed(packed: IO[bytes], packed_size: int, opener: _Opener, path: Path) -> bytes:
    """Large content is first counted and discarded, so that it takes no memory until it is known to fit the limits."""
    chunks: list[bytes] = []
    size = lines = 0
    packed.seek(0)
    with opener(packed, path) as stream:
        while chunk := stream.read(_CHUNK):
            size += len(chunk)
            lines += chunk.count(b"\n")
            check_unpacked_size(path, size, packed_size)
            _check_lines(path, lines)
            if size <= limits.ALWAYS_UNPACKED:
                chunks.append(chunk)
                continue
            chunks.clear()
            # To count up to the limit can take a minute, so the rest is taken to expand as much as this part has.
            if size * packed_size / packed.tell() > limits.MAX_BYTES:
                raise InputError(
                    f"{path} would unpack to more than the limit of {limits.MAX_BYTES:,} bytes, to judge by its "
                    f"first {size:,}. Load a part of it, or unpack it first if it is smaller than that."
                )
    if size <= limits.ALWAYS_UNPACKED:
        return b"".join(chunks)
    packed.seek(0)
    with opener(packed, path) as stream:
        return stream.read(size)


def _check_lines(path: Path, count: int) -> None:
    if count > limits.MAX_LINES:
        raise InputError(f"{path} has more than the limit of {limits.MAX_LINES:,} lines. Load a part of it.")


def _read_pipe(stream: IO[bytes], path: Path) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        content.write(chunk)
        if content.tell() > limits.MAX_BYTES:
            raise _too_large(path)
    return content.getvalue()


def _is_workbook(packed: IO[bytes], packed_size: int, path: Path) -> bool:
    """An xlsx file is a zip archive that its own reader unpacks."""
    archive = zipfile.ZipFile(packed)
    check_unpacked_size(path, sum(member.file_size for member in archive.infolist()), packed_size)
    return "xl/workbook.xml" in archive.namelist()


def _too_large(path: Path) -> InputError:
    return InputError(f"{path} holds more than the limit of {limits.MAX_BYTES:,} bytes. Load a part of it.")


def _open_only_member(packed: IO[bytes], path: Path) -> Any:
    archive = zipfile.ZipFile(packed)
    # macOS adds hidden companions to the archives that it makes.
    members = [
        member
        for member in archive.infolist()
        if not member.filename.endswith("/") and not re.search(r"(^|/)(__MACOSX/|\._|\.DS_Store$)", member.filename)
    ]
    names = [member.filename for member in members]
    if "[Content_Types].xml" in names or "mimetype" in names:
        raise InputError(f"{path} is an office document. Save the table as xlsx or CSV.")
    if len(members) != 1:
        raise InputError(f"{path} holds {len(members)} files, not one. Unpack it and name the file to read.")
    if members[0].flag_bits & 1:
        raise InputError(f"{path} is protected by a password. Unpack it first.")
    return archive.open(members[0])


_KINDS: dict[str, tuple[bytes, _Opener]] = {
    "gzip": (rb"\x1f\x8b", lambda packed, _: gzip.open(packed)),  # noqa: SIM115
    "bz2": (rb"BZh[1-9]", lambda packed, _: bz2.open(packed)),  # noqa: SIM115
    "xz": (rb"\xfd7zXZ", lambda packed, _: lzma.open(packed)),  # noqa: SIM115
    "zip": (rb"PK(\x03\x04|\x05\x06)", _open_only_member),
}
