"""Tables whose values have types of their own: columns in memory, Parquet files and the sheets of a workbook."""

import io
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from waybase_algorithms.option_names import option
from waybase_loaders import limits
from waybase_loaders.files.origin import Origin, quoted
from waybase_loaders.files.text import TextFile
from waybase_loaders.tables.cells import inferred_values, text_cells, typed_values
from waybase_loaders.tables.headers import HEADER_WITHIN
from waybase_loaders.tables.table import Table

_SHEET_ROWS = 1 << 20  # as many as a sheet can have
_SHEET_COLUMNS = 256  # a stray cell far to the right pads its whole row


@dataclass(eq=False)
class MemoryTable(Table):
    columns: list[Any]  # lists or arrays
    places: Sequence[int]
    holds_text: bool = False  # every value is text from a file, so the columns' types have to be inferred

    def _read(self, positions: list[int]) -> tuple[Sequence[object], Sequence[int]]:
        try:
            return [text_cells(self.columns[position]) for position in positions], self.places
        except UnicodeError:
            raise self.error(
                f"some text is not valid Unicode. If it is from a file, give its {option('encoding')}."
            ) from None

    def _read_values(self, positions: list[int]) -> Sequence[Any]:
        def readable(values: Any) -> Any:
            try:
                return inferred_values(text_cells(values), ".") if self.holds_text else typed_values(values)
            except UnicodeError:
                return None

        return [readable(self.columns[position]) for position in positions]

    @property
    def row_count(self) -> int:
        return len(self.places)


def memory_table(origin: Origin, columns: Mapping[Any, Any], places: Sequence[int] | None = None) -> MemoryTable:
    lengths = {len(values) for values in columns.values()}
    if len(lengths) > 1:
        raise origin.error(None, f"the columns differ in length, from {min(lengths):,} to {max(lengths):,}.")
    places = range(1, max(lengths, default=0) + 1) if places is None else places
    return MemoryTable(origin, [str(name) for name in columns], list(columns.values()), places)


@dataclass(frozen=True, eq=False)
class _Attribute:
    """One key of every record. Exports of OpenStreetMap have thousands of keys, and few are ever read."""

    records: Sequence[Mapping[Any, Any]]
    key: Any

    def __len__(self) -> int:
        return len(self.records)

    def __iter__(self) -> Iterator[Any]:
        return (record.get(self.key) for record in self.records)


def gather(records: Sequence[Mapping[Any, Any]]) -> dict[str, Any]:
    """Records as columns, with None where a record lacks a key."""
    return {str(key): _Attribute(records, key) for key in dict.fromkeys(key for record in records for key in record)}


@dataclass(eq=False)
class ParquetTable(Table):
    file: Any

    def _read(self, positions: list[int]) -> tuple[Sequence[object], Sequence[int]]:
        names = [self.names[position] for position in positions]
        with self.origin.read_by_library("a Parquet table of numbers and text"):
            table = self.file.read(names, use_threads=False)
            table.validate(full=True)
            return [text_cells(table[name]) for name in names], range(1, len(table) + 1)

    def _read_values(self, positions: list[int]) -> Sequence[Any]:
        with self.origin.read_by_library("a Parquet table"):
            table = self.file.read([self.names[position] for position in positions], use_threads=False)
            table.validate(full=True)
            return [typed_values(column) for column in table.columns]


def parquet_table(file: TextFile) -> ParquetTable:
    import pyarrow as pa
    import pyarrow.parquet

    origin, data = Origin(file.name, "row"), file.data
    with origin.read_by_library("Parquet"):
        parquet = pyarrow.parquet.ParquetFile(pa.BufferReader(data))
        limits.check_size(origin, None, edges=parquet.metadata.num_rows)
        return ParquetTable(origin, parquet.schema_arrow.names, parquet, layout="Parquet")


@dataclass(eq=False)
class SheetTable(Table):
    rows: list[tuple[Any, ...]]  # the whole sheet

    def _read(self, positions: list[int]) -> tuple[Sequence[object], Sequence[int]]:
        below = islice(enumerate(self.rows, 1), self.header, None)
        rows = {number: row for number, row in below if any(map(_sheet_text, row)) and _names(row) != self.names}
        columns = [[_sheet_text(row[at]) if at < len(row) else "" for row in rows.values()] for at in positions]
        return [text_cells(column) for column in columns], list(rows)

    def _read_values(self, positions: list[int]) -> Sequence[Any]:
        return [inferred_values(cells, ".") for cells in self._read(positions)[0]]


def read_sheets(file: TextFile) -> dict[str, list[tuple[Any, ...]]]:
    """The values on each sheet of an xlsx workbook. A formula gives the value that was saved with it."""
    import openpyxl

    data = file.data
    with file.read_by_library("an xlsx workbook"), warnings.catch_warnings(action="ignore"):
        sheets = {}
        for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
            sheets[sheet.title] = [row[:_SHEET_COLUMNS] for row in islice(sheet.values, _SHEET_ROWS)]
        return sheets


def sheet_tables(file: TextFile, sheets: Mapping[str, list[tuple[Any, ...]]]) -> Iterator[SheetTable]:
    """A table for each row that could be a header."""
    for title, rows in sheets.items():
        origin = Origin(f"{file.name} sheet {quoted(title)}", "row")
        for number, row in enumerate(rows[:HEADER_WITHIN], 1):
            if names := _names(row):
                skipped = [f"everything above the header on row {number}"] if number > 1 else []
                yield SheetTable(origin, names, rows, layout=f"sheet {quoted(title)}", header=number, skipped=skipped)


def _names(row: tuple[Any, ...]) -> list[str]:
    names = [_sheet_text(value) for value in row]
    while names and not names[-1]:
        names.pop()
    return names


def _sheet_text(value: Any) -> str:
    return "" if value is None else str(value).strip()
