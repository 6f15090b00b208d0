"""Telling an earlier export by its content, where no record says who wrote it: a first release's, or another home's."""

import re
from pathlib import Path

from waybase_algorithms.errors import InputError
from waybase_loaders.files.text import TextFile

WRITTEN_TOGETHER_SECONDS = 600

_EDGES = re.compile(r"id,source,target,cost,reverse_cost(,.*)?|p sp \d+ \d+")
_COMPANION = re.compile(r"id(,label)?(,x,y|,lon,lat|,easting,northing)?(,crs)?|id,edges,via,cost|p aux sp co \d+")


def is_exported_companion(main: Path, companion: Path) -> bool:
    """Whether both files start as our exports do, and the companion was written with the main file or just after it."""
    try:
        later_by = companion.stat().st_mtime - main.stat().st_mtime
        fits = _EDGES.fullmatch(_heading(main)) and _COMPANION.fullmatch(_heading(companion))
    except (OSError, InputError, ValueError, StopIteration):
        return False
    return bool(fits) and 0 <= later_by <= WRITTEN_TOGETHER_SECONDS


def _heading(path: Path) -> str:
    """The names of a table's columns, or the first line of a DIMACS file that is not a comment."""
    file = TextFile(path, announce=lambda _: None)
    if file.magic.startswith(b"PAR1"):
        import pyarrow as pa
        import pyarrow.parquet

        return ",".join(pyarrow.parquet.read_schema(pa.BufferReader(file.data)).names)
    return next(line for _, line in file.lines() if not line.startswith("c ")).replace('"', "")
