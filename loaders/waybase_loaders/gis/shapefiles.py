"""The files that make up a Shapefile, in a folder or in a zip archive."""

import struct
import zipfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePosixPath

from waybase_algorithms.errors import warn
from waybase_loaders.files.compression import check_unpacked_size, read_bytes
from waybase_loaders.files.origin import Origin
from waybase_loaders.files.text import TextFile

_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_MAGIC = b"\0\0\x27\x0a"

Parts = dict[str, Callable[[], bytes]]  # by ending


def is_shapefile(file: TextFile) -> bool:
    """A zip archive of several files cannot be unpacked to one, so it is known by its listing."""
    with suppress(zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        if file.path.is_file():  # a pipe can be read only once
            with zipfile.ZipFile(file.path) as archive:
                return any(member.suffix.lower() == ".shp" for member in _members(archive))
    return file.path.suffix.lower() == ".shp"


def sidecars_of(path: Path) -> list[Path]:
    candidates = ((path.with_suffix(ending), path.with_suffix(ending.upper())) for ending in _PARTS[1:])
    return [found for pair in candidates if (found := next(filter(Path.is_file, pair), None))]


def find_shapefiles(file: TextFile) -> dict[str, Parts]:
    """The Shapefiles in an archive, or the one that the file names, by the names of their layers."""
    if not zipfile.is_zipfile(file.path):
        files = {".shp": file.path} | {path.suffix.lower(): path for path in sidecars_of(file.path)}
        return {file.path.stem: {ending: partial(read_bytes, path) for ending, path in files.items()}}
    found: dict[PurePosixPath, Parts] = {}
    with file.read_by_library("a zip archive"), zipfile.ZipFile(file.path) as archive:
        for member, name in _members(archive).items():
            if member.suffix.lower() in _PARTS:
                found.setdefault(member.with_suffix(""), {})[member.suffix.lower()] = partial(_unzip, file, name)
    layers = {path: parts for path, parts in found.items() if ".shp" in parts}
    distinct = len({path.name for path in layers}) == len(layers)
    return {path.name if distinct else str(path): parts for path, parts in layers.items()}


def zipped_beside(file: TextFile, name: str) -> TextFile | None:
    """The file of this name, if it is in the zip archive that holds the Shapefile."""
    if not zipfile.is_zipfile(file.path):
        return None
    with file.read_by_library("a zip archive"), zipfile.ZipFile(file.path) as archive:
        found = [member for path, member in _members(archive).items() if path.name == name]
    if not found:
        return None
    beside = TextFile(file.path / found[0])
    beside.data = _unzip(file, found[0])
    return beside


def checked_parts(parts: Parts, origin: Origin) -> Iterator[tuple[str, bytes]]:
    """Each file's ending and content. GDAL reads on past the end of a file that was cut short, so sizes are checked."""
    if ".shx" not in parts:
        parts[".shp"]()  # which may be missing too
        raise origin.error(None, "its .shx file is missing. A Shapefile is its .shp, .shx and .dbf files together.")
    if ".dbf" not in parts:
        warn(f"{origin.name}: its .dbf file is missing, so the shapes have no attributes, directions or costs.")
    for ending, read in parts.items():
        data, stated = read(), 0
        if ending in (".shp", ".shx"):
            if not data.startswith(_MAGIC):
                raise origin.error(None, f"its {ending} file is damaged or not part of a Shapefile.")
            stated = max(100, 2 * int.from_bytes(data[24:28]))
        elif ending == ".dbf":
            rows, header, width = struct.unpack("<IHH", data[4:12].ljust(8, b"\0"))
            stated = max(32, header + rows * width)
        if len(data) < stated:
            raise origin.error(None, f"its {ending} file is truncated. Download or copy it again.")
        yield ending, data


def _members(archive: zipfile.ZipFile) -> dict[PurePosixPath, str]:
    """macOS adds hidden companions to the archives that it makes."""
    paths = {PurePosixPath(name): name for name in archive.namelist()}
    return {path: name for path, name in paths.items() if not path.name.startswith("._")}


def _unzip(file: TextFile, name: str) -> bytes:
    with file.read_by_library("a zip archive"), zipfile.ZipFile(file.path) as archive:
        member = archive.getinfo(name)
        check_unpacked_size(file.path, member.file_size, member.compress_size)
        return archive.read(member)
