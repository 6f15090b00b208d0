"""The sheets of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from itertools import islice
from typing import Any, TypeAlias

from waybase_loaders import limits
from waybase_loaders.files.origin import Origin, quoted
from waybase_loaders.files.text import TextFile
from waybase_loaders.tables.cells import inferred_values, text_cells
from waybase_loaders.tables.formats.headers import HEADER_WITHIN
from waybase_loaders.tables.table import Table

Rows: TypeAlias = list[tuple[Any, ...]]

_SHEET_ROWS = 1 << 20  # as many as a sheet can have
_SHEET_COLUMNS = 256  # a stray cell far to the right pads its whole row
_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_CALCULATE_ON_OPENING = re.compile(rb"fullCalcOnLoad=.(1|true)")


class _Uncalculated(str):
    """A formula that was saved without its value."""

    __slots__ = ()


@dataclass(eq=False)
class SheetTable(Table):
    rows: Rows  # the whole sheet

    def _read(self, positions: list[int]) -> tuple[Sequence[object], Sequence[int]]:
        columns, row_numbers = self._columns_at(positions)
        for position, column in zip(positions, columns, strict=True):
            for row_number, value in zip(row_numbers, column, strict=True):
                if isinstance(value, _Uncalculated):
                    raise self.origin.error(
                        row_number,
                        f"{quoted(self.names[position])[1:-1]} is the formula {quoted(value)}, which was saved with no "
                        "value. Open the workbook in a spreadsheet program, recalculate it and save it.",
                    )
        return [text_cells(list(map(_text, column))) for column in columns], row_numbers

    def _read_values(self, positions: list[int]) -> Sequence[Any]:
        return [inferred_values(text_cells(list(map(_text, column))), ".") for column in self._columns_at(positions)[0]]

    def _columns_at(self, positions: list[int]) -> tuple[list[list[Any]], list[int]]:
        below = islice(enumerate(self.rows, 1), self.header, None)
        rows = {number: row for number, row in below if any(map(_text, row)) and _names(row) != self.names}
        return [[row[at] if at < len(row) else None for row in rows.values()] for at in positions], list(rows)


def read_sheets(file: TextFile) -> dict[str, Rows]:
    """The values on each sheet. A formula gives the value that was saved with it."""
    data = file.data
    with file.read_by_library("an xlsx workbook"), warnings.catch_warnings(action="ignore"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        members = [name for name in archive.namelist() if "worksheets/" in name and name.endswith(".xml")]
        has_formulas = False
        for name in members:
            content = archive.read(name)
            if content.count(b"</row>") > _SHEET_ROWS:  # which is far quicker than parsing them
                raise file.error(None, f"a sheet has more than the limit of {_SHEET_ROWS:,} rows.")
            has_formulas = has_formulas or _FORMULA.search(content) is not None
        if not has_formulas:
            sheets = {title: list(rows) for title, rows in _sheets(file, data, saved=True, values_only=True)}
        else:
            sheets = _with_formulas_checked(
                file, data, bool(_CALCULATE_ON_OPENING.search(archive.read("xl/workbook.xml")))
            )
    # Cells can share one long text, which takes no room in the file.
    size = sum(len(value) for rows in sheets.values() for row in rows for value in row if isinstance(value, str))
    if size > max(limits.ALWAYS_UNPACKED, limits.MAX_EXPANSION * len(data)):
        raise file.error(
            None, f"its text is more than the limit of {limits.MAX_EXPANSION} times its size. Save it as CSV."
        )
    return sheets


def _sheets(file: TextFile, data: bytes, *, saved: bool, values_only: bool) -> Iterator[tuple[str, Iterator[Any]]]:
    import openpyxl

    def rows_of(sheet: Any) -> Iterator[Any]:
        sheet.reset_dimensions()  # some programs state them wrongly
        for number, row in enumerate(sheet.iter_rows(values_only=values_only), 1):
            if number > _SHEET_ROWS:
                raise file.error(None, f"sheet {quoted(sheet.title)} has more than the limit of {_SHEET_ROWS:,} rows.")
            yield tuple(row[:_SHEET_COLUMNS])

    for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=saved).worksheets:
        yield sheet.title, rows_of(sheet)


def _with_formulas_checked(file: TextFile, data: bytes, calculates_on_opening: bool) -> dict[str, Rows]:
    """A program that cannot calculate saves no value, or saves 0 for every formula and asks for a recalculation."""
    sheets: dict[str, list[list[Any]]] = {}
    formulas = []
    both = (_sheets(file, data, saved=saved, values_only=False) for saved in (True, False))
    for (title, saved_rows), (_, written_rows) in zip(*both, strict=True):
        rows = sheets[title] = []
        for saved, written in zip(saved_rows, written_rows, strict=True):
            rows.append([cell.value for cell in saved])
            for position, (result, cell) in enumerate(zip(saved, written, strict=True)):
                if cell.data_type == "f":
                    is_empty_text = result.value is None and result.data_type in ("str", "s")
                    rows[-1][position] = "" if is_empty_text else result.value
                    formulas.append((rows[-1], position, str(getattr(cell.value, "text", cell.value))))
    placeholders = calculates_on_opening and all(row[position] in (None, 0) for row, position, _ in formulas)
    for row, position, formula in formulas:
        if placeholders or row[position] is None:
            row[position] = _Uncalculated(formula)
    return {title: list(map(tuple, rows)) for title, rows in sheets.items()}


def sheet_tables(file: TextFile, sheets: Mapping[str, Rows]) -> Iterator[SheetTable]:
    """A table for each row that could be a header."""
    for title, rows in sheets.items():
        origin = Origin(f"{file.name} sheet {quoted(title)}", "row")
        for number, row in enumerate(rows[:HEADER_WITHIN], 1):
            if names := _names(row):
                skipped = [f"everything above the header on row {number}"] if number > 1 else []
                yield SheetTable(origin, names, rows, layout=f"sheet {quoted(title)}", header=number, skipped=skipped)


def _names(row: tuple[Any, ...]) -> list[str]:
    names = [_text(value) for value in row]
    while names and not names[-1]:
        names.pop()
    return names


def _text(value: Any) -> str:
    if isinstance(value, timedelta):
        return f"PT{value.total_seconds()!r}S" if value >= timedelta() else repr(value.total_seconds())
    return "" if value is None else str(value).strip()
