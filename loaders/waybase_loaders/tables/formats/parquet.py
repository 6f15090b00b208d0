"""A Parquet file, or a folder of Parquet parts as Spark, Dask and DuckDB write them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from waybase_loaders import limits
from waybase_loaders.files.compression import read_bytes
from waybase_loaders.files.origin import Origin, quoted
from waybase_loaders.files.text import TextFile
from waybase_loaders.tables.cells import inferred_values, text_cells, typed_values
from waybase_loaders.tables.column import arrow
from waybase_loaders.tables.table import Table

_ENDINGS = (".parquet", ".parq", ".pq")
_LOGS = ("_delta_log", "_temporary", ".hoodie")  # beside these, some parts may be outdated or unfinished
_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"
_BYTES_PER_VALUE = 8
_EDGE_COLUMNS = 3


@dataclass(eq=False)
class ParquetTable(Table):
    parts: list[Any]  # each a pyarrow.parquet.ParquetFile
    keys: list[dict[str, str]]  # for each part, the columns that its folders' names give, such as `region=north`
    packed_size: int

    def column(self, position: int) -> Any:
        """A column as Arrow has it, or None if it would take far more memory than the file's size suggests."""
        import pyarrow as pa

        name = self.names[position]
        with self.origin.read_by_library("a Parquet table"):
            pieces = []
            for part, keys in zip(self.parts, self.keys, strict=True):
                if name in part.schema_arrow.names:
                    pieces.append(part.read([name], use_threads=False).select([0]))
                    pieces[-1].validate(full=True)
                else:
                    pieces.append(pa.table({name: pa.repeat(keys[name], part.metadata.num_rows)}))
            if _is_too_large(sum(map(_decoded_size, (piece.column(0) for piece in pieces))), self.packed_size):
                return None
            values = pa.concat_tables(map(_decoded, pieces), promote_options="permissive").column(0)
        return values if name in self.parts[0].schema_arrow.names else inferred_values(values, ".")

    def _read(self, positions: list[int]) -> tuple[Sequence[object], Sequence[int]]:
        cells = []
        for position in positions:
            if (values := self.column(position)) is None:
                raise _too_large(self.origin)
            with self.origin.read_by_library("a Parquet table of numbers and text"):
                cells.append(text_cells(values))
        return cells, range(1, self.row_count + 1)

    def _read_values(self, positions: list[int]) -> Sequence[Any]:
        return [None if values is None else typed_values(values) for values in map(self.column, positions)]

    @property
    def row_count(self) -> int:
        return sum(part.metadata.num_rows for part in self.parts)


def parquet_parts(folder: Path) -> list[Path]:
    """The parts in a folder and below it. Names that begin with `_` or `.` are bookkeeping."""
    if not folder.is_dir():
        return []
    parts = []
    for path in sorted(folder.iterdir()):
        if path.name[0] not in "_.":
            if path.is_dir():
                parts += parquet_parts(path) if "=" in path.name and not path.is_symlink() else []
            elif path.suffix.lower() in _ENDINGS or (not path.suffix and path.is_file() and _begins_as_parquet(path)):
                parts.append(path)
    return parts


def _begins_as_parquet(path: Path) -> bool:
    with path.open("rb") as stream:
        return stream.read(4) == b"PAR1"


def parquet_table(file: TextFile) -> ParquetTable:
    origin, paths = Origin(file.name, "row"), parquet_parts(file.path)
    if paths and (log := next((name for name in _LOGS if (file.path / name).exists()), None)):
        raise origin.error(None, f"it has a {log}, so some parts may be outdated or unfinished. Export it as Parquet.")
    if sum(path.stat().st_size for path in paths if path.exists()) > limits.MAX_BYTES:
        raise origin.error(None, f"it holds more than the limit of {limits.MAX_BYTES:,} bytes. Load a part of it.")
    contents = {str(path): read_bytes(path) for path in paths} or {file.name: file.data}
    parts = [_open(Origin(name, "row"), data) for name, data in contents.items()]
    keys = [_partition_keys(path.relative_to(file.path)) for path in paths] or [{}]
    names = [
        [*part.schema_arrow.names, *(key for key in own if key not in part.schema_arrow.names)]
        for part, own in zip(parts, keys, strict=True)
    ]
    for path, own in zip(paths, names, strict=False):
        if set(own) != set(names[0]):
            raise origin.error(
                None,
                f"{quoted(paths[0].name)} and {quoted(path.name)} have different columns, "
                "so they are not parts of one table. Name one file.",
            )
    layout = f"a folder of Parquet parts: {len(parts):,}" if paths else "Parquet"
    table = ParquetTable(origin, names[0], parts, keys, sum(map(len, contents.values())), layout=layout)
    limits.check_size(origin, None, edges=table.row_count)
    with origin.read_by_library("Parquet"):
        if _is_too_large(sum(map(_least_size, parts)), table.packed_size):
            raise _too_large(origin)
    return table


def _open(origin: Origin, data: bytes) -> Any:
    """Text stays encoded as a dictionary, so that its full size can be worked out before it takes any memory."""
    import pyarrow as pa
    from pyarrow.parquet import ParquetFile

    with origin.read_by_library("Parquet"):
        plain = ParquetFile(pa.BufferReader(data))
        texts = [
            field.name for field in plain.schema_arrow if "string" in str(field.type) and not field.type.num_fields
        ]
        return ParquetFile(pa.BufferReader(data), metadata=plain.metadata, read_dictionary=texts)


def _partition_keys(path: Path) -> dict[str, str]:
    pairs = (map(unquote, folder.split("=", 1)) for folder in path.parts[:-1])
    return {key: "" if value == _NO_VALUE else value for key, value in pairs}


def _least_size(part: Any) -> int:
    """From the metadata: the bytes after decompression, or after decoding the runs of equal values in a few columns."""
    groups = [part.metadata.row_group(index) for index in range(part.metadata.num_row_groups)]
    chunks = [[group.column(index) for index in range(group.num_columns)] for group in groups]
    unpacked = sum(chunk.total_uncompressed_size for group in chunks for chunk in group)
    values = sum(sum(sorted(chunk.num_values for chunk in group)[-_EDGE_COLUMNS:]) for group in chunks)
    return int(max(unpacked, _BYTES_PER_VALUE * values))


def _decoded_size(values: Any) -> int:
    import pyarrow as pa

    if not pa.types.is_dictionary(values.type) or "string" not in str(values.type.value_type):
        return 0
    lengths = (arrow("binary_length", chunk.dictionary).take(chunk.indices) for chunk in values.chunks)
    return sum(arrow("sum", each).as_py() or 0 for each in lengths)


def _decoded(piece: Any) -> Any:
    import pyarrow as pa

    kind = piece.schema[0].type
    return piece.cast(pa.schema([(piece.column_names[0], kind.value_type)])) if pa.types.is_dictionary(kind) else piece


def _is_too_large(size: int, packed_size: int) -> bool:
    return size > max(limits.ALWAYS_UNPACKED, limits.MAX_EXPANSION * packed_size)


def _too_large(origin: Origin) -> Exception:
    return origin.error(
        None,
        f"its rows take over {limits.ALWAYS_UNPACKED:,} bytes, and more than the limit of {limits.MAX_EXPANSION} times "
        "the file's size. If that is meant, save them as plain CSV, or load them as a data frame.",
    )
