"""The rows of a delimited file. Arrow reads a regular file at once; any other goes through Python's csv module."""

import csv
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from waybase_algorithms.errors import InputError
from waybase_loaders import limits
from waybase_loaders.files.origin import quoted
from waybase_loaders.files.text import TextFile
from waybase_loaders.tables.cells import inferred_values
from waybase_loaders.tables.column import arrow
from waybase_loaders.tables.table import Table

DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
COMMENT_MARKS = "#%"
_COMMENTS_NOTE = "lines that begin with # or %, as comments, though some look like rows"
_ROWS_AT_ONCE = 1 << 14


@dataclass(eq=False)
class DelimitedTable(Table):
    origin: TextFile
    delimiter: str  # " " stands for any run of spaces and tabs
    first_row: int  # a line number
    stated_counts: tuple[int, ...] = ()  # from a line of whole numbers above a table with no header

    def __post_init__(self) -> None:
        self.is_text = True
        self.layout = f"text separated by {DELIMITERS[self.delimiter]}"
        # Where a comma is the decimal mark, spreadsheets put semicolons between cells. Elsewhere 1.234 is a fraction.
        self.decimal_suspects = ".," if self.delimiter == ";" else ","

    def _read(self, positions: list[int]) -> tuple[Sequence[object], Sequence[int]]:
        return self._read_at_once(positions) or self._read_each(positions)

    def _read_values(self, positions: list[int]) -> Sequence[Any]:
        columns, _ = self._read_at_once(positions) or self._read_each(positions, lenient=True)
        decimal = self._decimal_seen or ("," if self.delimiter == ";" else ".")
        return [None if cells is None else inferred_values(cells, decimal) for cells in columns]

    def _read_at_once(self, positions: list[int]) -> tuple[list[Any], range] | None:
        """Read a file that has one plain row on each line, or return None."""
        import pyarrow as pa
        import pyarrow.csv

        body = self._body()
        if body is None:
            return None
        names = [str(position) for position in range(len(self.names))]
        # A column that is never empty shows whether there are blank rows or repeated headers, which must be left out.
        filled = next((at for at, column in self._columns.items() if column.find("") is None), positions[0])
        wanted = {names[position]: pa.string() for position in (filled, *positions)}
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(body),
                pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=limits.MAX_LINE // 2),
                pyarrow.csv.ParseOptions(delimiter=self.delimiter, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(column_types=wanted, include_columns=list(wanted)),
            )
        except pa.ArrowException:
            return None
        text = self.origin.text
        padded = not text.isascii() or any(space in text for space in " \t\v\f" if space != self.delimiter)
        columns = {int(name): arrow("utf8_trim_whitespace", table[name]) if padded else table[name] for name in wanted}
        blank_or_header = pa.array(["", self.names[filled].encode(errors="replace").decode()])
        if arrow("any", arrow("is_in", columns[filled], value_set=blank_or_header)).as_py():
            return None
        return [columns[position] for position in positions], range(self.first_row, self.first_row + len(table))

    def _body(self) -> memoryview | None:
        """The text from the first row on, unless it has quotes, comments or mixed spacing."""
        content, start = self.origin.text.encode("utf-8", "surrogateescape"), 0
        for _ in range(self.first_row - 1):
            start = content.find(b"\n", start) + 1 or len(content)
        irregular = ['"', *COMMENT_MARKS, *(["\t", "  ", ";"] if self.delimiter == " " else [])]
        if any(content.find(mark.encode(), start) >= 0 for mark in irregular):
            return None
        return memoryview(content)[start : len(content) - content.endswith(b"\n\n")]

    def _read_each(self, positions: list[int], *, lenient: bool = False) -> tuple[list[Any], Sequence[int]]:
        """With `lenient`, a row may stop short, and a column of text in an unknown code page gives None."""
        import pyarrow as pa

        chunks: dict[int, list[Any]] = {position: [] for position in positions}
        lines = array("q")
        rows = self._rows(needed=0 if lenient else max(positions) + 1)
        while block := list(islice(rows, _ROWS_AT_ONCE)):
            lines.extend(line for line, _ in block)
            for position in list(chunks):
                cells = [row[position].strip() if position < len(row) else "" for _, row in block]
                try:
                    if not "".join(cells).isascii():
                        for cell, (line, _) in zip(cells, block, strict=True):
                            self.origin.require_known_spelling(cell, line)
                    chunks[position].append(pa.array(cells, pa.string()))
                except InputError:
                    if not lenient:
                        raise
                    del chunks[position]
        return [pa.chunked_array(chunks[at], pa.string()) if at in chunks else None for at in positions], lines

    def _rows(self, needed: int) -> Iterator[tuple[int, list[str]]]:
        lines = islice((line for _, block in self.origin.blocks() for line in block), self.first_row - 1, None)
        reader = split_rows(lines, self.delimiter, strict=True)
        width, end = len(self.names), self.first_row - 1
        try:
            for row in reader:
                line, end = end + 1, self.first_row - 1 + reader.line_num
                if not "".join(row).strip():
                    continue
                if row[0][:1] in COMMENT_MARKS and self._is_comment(row):
                    if len(row) == width and len(row[0]) > 1 and _COMMENTS_NOTE not in self.skipped:
                        self.skipped.append(_COMMENTS_NOTE)
                    continue
                if row[0].strip() == self.names[0] and [cell.strip() for cell in row[:width]] == self.names:
                    continue  # files joined end to end repeat their header
                if self.ragged:
                    row += [""] * (width - len(row))
                if len(row) != width:
                    self._check_width(row, needed, line)
                yield line, row
        except csv.Error as error:
            raise self.origin.error(
                end + 1, f"the row is malformed ({error}). Check its quotation marks, and that the file is whole."
            ) from None

    def _is_comment(self, row: list[str]) -> bool:
        """`#north` may be a node's name, and `# north` is not."""
        return bool(row[0]) and (len(row) == 1 or self.delimiter == " " or not row[0][1:2].strip())

    def _check_width(self, row: list[str], needed: int, line: int) -> None:
        """Some programs add or drop empty cells at the end of a row. Any other difference shifts the columns."""
        file, width = self.origin, len(self.names)
        counts = f"the table has {width} columns and this row has {len(row)}."
        if "".join(row[width:]).strip():
            raise file.error(line, f"{counts} Put quotes around a value that holds {DELIMITERS[self.delimiter]}.")
        cut_short = len(row) < width and file.ends_abruptly and file.text.endswith(self.delimiter.join(row))
        if len(row) < needed or cut_short:
            raise file.error(line, f"{counts} Complete or remove {quoted(self.delimiter.join(row))}.")


def split_rows(lines: Iterator[str], delimiter: str, *, strict: bool = False) -> Any:
    csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_LINE))  # a column of geometries outgrows the default
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip().rstrip("; ") for line in lines)  # TNTP ends its rows with ;
    return csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True, strict=strict)
