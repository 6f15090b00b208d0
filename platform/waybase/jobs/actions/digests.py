"""Digests that tell whether the source of a scheduled load has changed."""

import dataclasses
import hashlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from waybase.options import FilePath
from waybase_algorithms.arrays import Int64s
from waybase_algorithms.errors import InputError
from waybase_algorithms.graphs.model import EdgeList, GraphModel, Turns
from waybase_algorithms.stored import Ragged
from waybase_loaders import ReadOptions, source_files
from waybase_loaders.coordinates.systems import WGS84

_BY_EDGE = ("edge_ids", "source", "target", "cost", "reverse_cost", "attributes", "length", "shapes")


def files_digest(path: FilePath, options: ReadOptions) -> str:
    """Hash the files' contents, since machines and copies disagree about times."""
    digest = hashlib.sha256()
    _require_ordinary(Path(path))  # before `source_files` opens it, which would wait on a pipe
    for source in source_files(path, options):
        for file in sorted(part for part in source.rglob("*") if part.is_file()) if source.is_dir() else [source]:
            _require_ordinary(file)
            try:
                with file.open("rb") as content:
                    digest.update(hashlib.file_digest(content, "sha256").digest())
            except OSError as error:
                raise InputError(f"Cannot read {file}: {error.strerror}.") from None
    return digest.hexdigest()


def _require_ordinary(file: Path) -> None:
    if file.exists() and not (file.is_file() or file.is_dir()):
        raise InputError(f"{file} is not an ordinary file, so a worker cannot read it.")


def graph_digest(model: GraphModel) -> str:
    """The order of the edges does not count. Absent details add nothing, so an earlier release's digests hold."""
    digest = hashlib.sha256()
    if isinstance(model, EdgeList) and model.crs == WGS84:  # degrees with no system are stored as this one
        model = dataclasses.replace(model, crs=None)
    order = np.argsort(model.edge_ids) if isinstance(model, EdgeList) else None
    for field in dataclasses.fields(model):
        part = getattr(model, field.name)
        if field.name != "numbered_labels" and (part is not None or field.name in ("labels", "x", "y")):
            for piece in _pieces(part, order if field.name in _BY_EDGE else None):
                digest.update(piece)
    return digest.hexdigest()


def _pieces(part: Any, order: Int64s | None) -> Iterator[bytes]:
    if isinstance(part, np.ndarray):
        yield (part if order is None else part[order]).tobytes()
    elif isinstance(part, Ragged) and order is not None:
        starts, sizes = part.first[:-1][order].astype(np.int64), np.diff(part.first)[order].astype(np.int64)
        yield sizes.tobytes()
        yield part.values[np.repeat(starts - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())].tobytes()
    elif isinstance(part, Turns):
        for column in (part.ids, part.edges, part.via, part.cost):
            yield from _pieces(column, np.argsort(part.ids))
    elif hasattr(part, "column_names"):  # an Arrow table, compared as the JSON that the database keeps
        for name in sorted(name for name in part.column_names if part[name].null_count < len(part)):
            yield json.dumps([name, part[name].take(order).to_pylist()], default=str).encode()
    else:
        yield repr(part).encode()
