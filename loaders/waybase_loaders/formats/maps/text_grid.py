"""A map saved as text with one row of cells a line: numbers, as in a CSV file, or a drawing in `#` and `.`."""

import re
from collections.abc import Sequence

import numpy as np

from waybase_algorithms.arrays import Costs
from waybase_algorithms.errors import InputError, warn
from waybase_algorithms.option_names import option
from waybase_loaders import limits
from waybase_loaders.assembly.maps import map_from_values, map_of
from waybase_loaders.files.origin import quoted
from waybase_loaders.files.syntax.numbers import parse_number, plain_spelling
from waybase_loaders.files.text import TextFile
from waybase_loaders.options import ReadOptions
from waybase_loaders.results import Loaded

_OPEN, _BLOCKED = ".SGE ", "#@OTWX█"
_WITHOUT_SYMBOLS = str.maketrans("", "", _OPEN + _BLOCKED)
_DRAWN_ROW = re.compile(r"[#.]{3,}")
_COMMENT = re.compile(r"#+ *[^\W\d_]{2}")  # as numpy.savetxt writes a header
_NUMERIC_ROW = re.compile(r"[0-9]|true|false", re.I)


def is_drawing(file: TextFile) -> bool:
    """Whether the file consists of `#` and `.` alone, which no other format does."""
    return all(_DRAWN_ROW.fullmatch(line) for _, line in file.lines())


def read(file: TextFile, options: ReadOptions) -> Loaded:
    rows = {number: line for first, lines in file.blocks() for number, line in enumerate(lines, first)}
    # A row of separators alone is a row of empty cells, unless it pads the grid's top or bottom.
    filled = [number for number, line in rows.items() if line.strip(" \t,;")] or [0]
    rows = {number: line for number, line in rows.items() if filled[0] <= number <= filled[-1] and line.strip(" ")}
    if not rows:
        raise file.error(None, "there are no cells.")
    if any(map(_NUMERIC_ROW.search, rows.values())):
        return _read_numbers(file, {n: line for n, line in rows.items() if not _COMMENT.match(line)}, options)
    if options.wall is not None:
        raise file.error(None, f"{option('wall')} is for a grid of numbers. In a drawing, # is the wall.")
    return _read_drawing(file, rows, options)


def _read_drawing(file: TextFile, rows: dict[int, str], options: ReadOptions) -> Loaded:
    # Where dots mark the open cells, a space is padding or a separator. Otherwise it is an open cell.
    dotted = any("." in row for row in rows.values())
    ignored = str.maketrans("", "", ',;\t"' + (" " if dotted else ""))
    if not dotted:
        lines = file.text.split("\n")  # a row of spaces alone is a row too
        rows = {number: lines[number - 1] for number in range(min(rows), max(rows) + 1)}
    rows = {number: row.translate(ignored) for number, row in rows.items()}
    width = len(next(iter(rows.values())))
    limits.check_size(file, None, cells=width * len(rows))
    for number, row in rows.items():
        if unknown := row.translate(_WITHOUT_SYMBOLS):
            raise file.error(
                number,
                f"{quoted(unknown[0])} at x = {row.index(unknown[0])} is not a cell. Use . if it is open and # if not.",
            )
        _check_width(file, number, row, width)
    if not width:
        raise file.error(None, "there are no cells.")
    drawing = "".join(rows.values())
    is_open = np.isin(np.frombuffer(drawing.encode("ascii", "replace"), np.uint8), list(_OPEN.encode()))
    opened, blocked = (
        ", ".join(quoted(symbol) for symbol in symbols if symbol in drawing) or "nothing"
        for symbols in (_OPEN, _BLOCKED)
    )
    return map_of(np.where(is_open, 1.0, np.inf).reshape(-1, width), options, f"1 for {opened}; blocked: {blocked}")


def _read_numbers(file: TextFile, rows: dict[int, str], options: ReadOptions) -> Loaded:
    text = "\n".join(rows.values())
    delimiter = next((mark for mark in (";\t" if options.decimal == "," else ";\t,") if mark in text), None)
    decimal = _decimal_mark(text, delimiter, options.decimal)
    digits = delimiter is None and options.decimal is None and all(row.strip().isdigit() for row in rows.values())

    closed = delimiter is not None and all(row.rstrip(" ").endswith(delimiter) for row in rows.values())

    def cells_of(row: str) -> list[str]:
        if digits:
            return list(row.strip())
        return [cell.strip(' "') for cell in row.split(delimiter)[: -1 if closed else None]]

    if not rows:
        raise file.error(None, "there are only comments.")
    first = min(rows)
    header = cells_of(rows[first])
    has_header = len(rows) > 1 and _is_header(header)
    indexed = has_header and header[0] == ""
    if has_header:
        del rows[first]
    elif len(header) > 2 and not digits and header == _column_numbers(len(header)):
        warn(f"{file.name} line {first} was read as cells. If it numbers the columns, as pandas does, remove it.")

    limits.check_size(file, None, cells=len(rows) * len(header))
    parsed = []
    for number, row in rows.items():
        cells = cells_of(row)
        _check_width(file, number, cells, len(header))
        parsed.append(_parse_row(file, number, cells[indexed:], decimal))
    values = np.array(parsed)
    is_boolean = _is_flag(cells[-1]) and np.isin(values, (0, 1)).all()
    loaded = map_from_values(values.astype(bool) if is_boolean else values, file, options)
    loaded.understood["cost"] += ", with decimal commas" if decimal == "," else ""
    loaded.understood["cost"] += "; each digit is a cell" if digits else ""
    if has_header:
        loaded.understood["skipped"] = f"the header on line {first}" + (", and the column of row names" * indexed)
    return loaded


def _is_header(cells: list[str]) -> bool:
    """R names the columns, and pandas numbers them. Both leave the first name empty if they name the rows too."""
    indexed = cells[0] == "" and len(cells) > 1
    named = all(cell[:1].isalpha() and parse_number(cell) is None and not _is_flag(cell) for cell in cells[indexed:])
    return named or (indexed and cells[1:] == _column_numbers(len(cells) - 1))


def _column_numbers(count: int) -> list[str]:
    return [str(x) for x in range(count)]


def _decimal_mark(text: str, delimiter: str | None, stated: str | None) -> str:
    if stated not in (None, ".", ","):
        raise InputError(f'{option("decimal")} must be "." or ",", not {stated!r}.')
    return stated or ("," if delimiter != "," and "," in text and "." not in text else ".")


def _is_flag(cell: str) -> bool:
    return cell.lower() in ("true", "false")


def _parse_row(file: TextFile, number: int, cells: list[str], decimal: str) -> Costs:
    """An empty cell is NaN, and `#` is a wall."""
    spellings = {"": "nan", "#": "inf", "true": "1", "false": "0"}
    values = {}
    for cell in dict.fromkeys(cells):
        plain = spellings.get(cell.lower()) or plain_spelling(cell, decimal)
        if plain is None:
            raise file.error(number, f"{quoted(cell)} at x = {cells.index(cell)} is not a number. Correct it.")
        values[cell] = float(plain)
    return np.array([values[cell] for cell in cells])


def _check_width(file: TextFile, number: int, cells: Sequence[str], width: int) -> None:
    if len(cells) != width:
        raise file.error(
            number, f"the row has {len(cells)} cells, and the first has {width}. The file is truncated or not a grid."
        )
