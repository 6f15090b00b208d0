"""Where a delimited file's table begins, and what separates its cells.

The header is the first line that names the columns which the caller needs. That one test finds the delimiter and
passes over any title, where guessing from the punctuation would sometimes be wrong.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from waybase_loaders.files.origin import quoted
from waybase_loaders.files.syntax.numbers import parse_id, plain_spelling
from waybase_loaders.files.text import TextFile
from waybase_loaders.tables.formats.delimited import COMMENT_MARKS, DelimitedTable, split_rows
from waybase_loaders.tables.table import Roles

HEADER_WITHIN = 100  # lines
_CONTENT = re.compile(r"[^\s,;|]")
_SPACED_NUMBERS = re.compile(r"\S+( +[-+.0-9eE]+)+")
_COUNTS = re.compile(r"[0-9]{1,18}(\s+[0-9]{1,18})?")


class _Line(NamedTuple):
    number: int
    text: str

    def cells(self, delimiter: str) -> list[str]:
        text = self.text.lstrip(COMMENT_MARKS + " ") if self.is_comment and delimiter == " " else self.text
        cells = [cell.strip() for cell in next(split_rows(iter([text]), delimiter), [])]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    @property
    def is_comment(self) -> bool:
        return self.text.lstrip()[0] in COMMENT_MARKS

    @property
    def shape(self) -> tuple[str, int]:
        """The delimiter and the width, as far as one line of data can tell them. `1 2 3,5` has a decimal comma."""
        for delimiter in "\t;|,":
            cells = self.cells(delimiter)
            if len(cells) > 1 and not re.fullmatch(r"\S+ +[0-9]+( +[0-9]+)?", cells[0]):
                return delimiter, len(cells)
        return " ", len(self.cells(" "))

    def is_data(self, delimiter: str, width: int) -> bool:
        cells = self.cells(delimiter)
        return len(cells) == width > 1 and any(plain_spelling(cells[-1], mark) for mark in ".,")


def possible_tables(
    file: TextFile, roles: Roles, by_position: Sequence[str], *, headless: bool
) -> Iterator[DelimitedTable]:
    """The readings of a file's first lines, the likeliest first.

    `by_position` names the columns of a file with no header. Such a file is known by the numbers in its first rows,
    or because the user says that it is `headless`.
    """
    lines = (_Line(*line) for first, block in file.blocks() for line in enumerate(block, first))
    top, rows = [], []
    for line in (line for line in lines if _CONTENT.search(line.text)):
        top.append(line)
        rows += [] if line.is_comment else [line]
        if len(rows) == HEADER_WITHIN:
            break
    if by_position and rows and (table := _without_header(file, rows, roles, by_position, headless)):
        for comment in islice((line for line in reversed(top) if line.number < table.first_row), 2):
            if len(comment.cells(table.delimiter)) == len(table.names) and comment.is_comment:
                yield DelimitedTable(file, comment.cells(table.delimiter), table.delimiter, table.first_row)
        yield table
        return
    top = top[-2 * HEADER_WITHIN :]
    for line in top:
        rest = [row for row in rows if row.number > line.number]
        for delimiter in ",;\t|":
            yield _with_header(file, line, " " if delimiter == "\t" and _is_lined_up(line, rest) else delimiter)
    # Any sentence splits at spaces, so such a header must be as wide as the row below it.
    for line, below in zip(top, [*top[1:], None], strict=False):
        if line.shape[0] in " \t" and len(line.cells(" ")) == len((below or line).cells(" ")):
            yield _with_header(file, line, " ")


def _is_lined_up(header: _Line, rows: list[_Line]) -> bool:
    """Whether tabs only line the columns up, so that a run of them is one separator and leaves no empty cells."""
    if "\t" not in header.text or not rows or any(len(row.cells(" ")) != len(header.cells(" ")) for row in rows):
        return False

    def filled(line: _Line) -> set[int]:
        return {position for position, cell in enumerate(line.cells("\t")) if cell}

    def joins_numbers(line: _Line) -> bool:
        return any(_SPACED_NUMBERS.fullmatch(cell) for cell in line.cells("\t"))

    named = filled(header)
    return any(not filled(row) <= named or (filled(row) < named and joins_numbers(row)) for row in rows)


def _with_header(file: TextFile, line: _Line, delimiter: str) -> DelimitedTable:
    skipped = [f"everything above the header on line {line.number}"] if line.number > 1 else []
    return DelimitedTable(file, line.cells(delimiter), delimiter, line.number + 1, header=line.number, skipped=skipped)


def _without_header(
    file: TextFile, rows: list[_Line], roles: Roles, by_position: Sequence[str], headless: bool
) -> DelimitedTable | None:
    counts: tuple[int, ...] = ()
    skipped = []
    if len(rows) > 2 and _COUNTS.fullmatch(rows[0].text.strip()) and rows[0].shape != rows[1].shape == rows[2].shape:
        counts = tuple(map(int, rows[0].text.split()))
        skipped = [f"line {rows[0].number}, {quoted(rows[0].text.strip())}, which counts the nodes and edges"]
        rows = rows[1:]
    first = rows[0]
    delimiter, width = first.shape
    padded = "" in first.cells("\t") and all(len(row.cells(" ")) == len(first.cells(" ")) for row in rows)
    if delimiter == "\t" and (padded or any(row.shape != first.shape for row in rows)):
        delimiter, width = " ", len(first.cells(" "))  # tabs and spaces are mixed
    # Single letters name columns too, but beside a number they are more likely nodes.
    words = {role: [name for name in names if len(name) > 1] for role, names in roles.items()}
    if _with_header(file, first, delimiter).has(words):
        return None
    # Words above a column of ids are a title or an unknown header, not the only node with a name.
    by_id = [parse_id(next(iter(row.cells(delimiter)), "")) is not None for row in rows]
    titled = len(rows) > 2 and not by_id[0] and all(by_id[1:])
    if not headless and (titled or not all(row.is_data(delimiter, width) for row in rows[:2])):
        return None
    names = list(by_position[:width]) if width <= len(by_position) else [f"column{n + 1}" for n in range(width)]
    table = DelimitedTable(file, names, delimiter, first.number, counts, header=first.number, skipped=skipped)
    table.layout += ", with no header"
    return table
