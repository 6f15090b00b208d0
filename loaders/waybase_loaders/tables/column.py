"""A column of text cells, and its readings as numbers, ids or flags.

The cells live in an Arrow array, so millions of them take little memory and a clean column is converted in one call.
Any other column is read cell by cell, and only that reading has to explain itself.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from waybase_algorithms.arrays import Costs, Ids, Int64s
from waybase_algorithms.errors import InputError
from waybase_algorithms.option_names import option
from waybase_loaders.files.origin import Origin, quoted
from waybase_loaders.files.syntax.numbers import parse_id, plain_spelling

NULLS = ("NULL", "null", "NA", "N/A", "n/a", "#N/A", "None", "<NA>", "NaT", "\\N")  # as programs write a missing value
_CELLS_AT_ONCE = 1 << 16


def arrow(function: str, *arguments: Any, **options: Any) -> Any:
    """Call one of Arrow's compute functions. They are slow to import, and most commands never need them."""
    import pyarrow.compute

    return getattr(pyarrow.compute, function)(*arguments, **options)


@dataclass(frozen=True, eq=False)
class Column:
    origin: Origin
    name: str
    cells: Any  # a chunked array of strings; a missing value is ""
    row_numbers: Sequence[int]  # each row's line, or whatever else the origin counts in
    is_text: bool = False  # from a delimited file

    def __len__(self) -> int:
        return len(self.cells)

    def __getitem__(self, row: int) -> str:
        return str(self.cells[row].as_py())

    def __iter__(self) -> Iterator[str]:
        for start in range(0, len(self), _CELLS_AT_ONCE):
            yield from self.cells[start : start + _CELLS_AT_ONCE].to_pylist()

    def error(self, row: int, fault: str) -> InputError:
        return self.origin.error(self.row_numbers[row], f"{self.name} {quoted(self[row])} {fault}")

    def where(self, row: int) -> str:
        return f"{self.origin.unit} {self.row_numbers[row]}"

    def find(self, cell: str) -> int | None:
        """The first row that holds exactly this."""
        row = int(arrow("index", self.cells, cell).as_py())
        return row if row >= 0 else None

    def holds(self, part: str) -> bool:
        return bool(arrow("any", arrow("match_substring", self.cells, part)).as_py())

    def may_hold(self, letters: bytes) -> bool:
        """False only if no cell has any of these letters. It scans raw bytes, so it can rule out a slower test."""
        texts = (bytes(chunk.buffers()[2] or b"") for chunk in self.cells.chunks)
        return any(letter in text for text in texts for letter in letters)

    def matches(self, pattern: str) -> bool:
        return bool(arrow("any", arrow("match_substring_regex", self.cells, pattern)).as_py())

    def distinct(self) -> tuple[list[str], Int64s]:
        """The different cells, and which of them each row has."""
        cells = arrow("unique", self.cells)
        return cells.to_pylist(), np.array(arrow("index_in", self.cells, value_set=cells), np.int64)

    def codes(self) -> set[str]:
        return set(map(code_of, arrow("unique", self.cells).to_pylist()))

    def without(self, words: Sequence[str]) -> "Column":
        """The column with an empty cell in place of each of these words."""
        import pyarrow as pa

        if not self.may_hold(bytes({word.encode()[-1] for word in words})):
            return self
        found = arrow("is_in", self.cells, value_set=pa.array(words))
        return replace(self, cells=arrow("if_else", found, "", self.cells)) if arrow("any", found).as_py() else self

    def numbers(self, decimal: str, advice: str) -> Costs:
        """Every cell as a number; NaN for an empty one, which the caller judges."""
        if decimal == "." or not self.holds("."):
            cells = self.cells if decimal == "." else arrow("replace_substring", self.cells, ",", ".")
            try:
                if self.find("") is not None:
                    cells = arrow("if_else", arrow("equal", cells, ""), "nan", cells)
                return np.asarray(cells.cast("float64"))
            except ValueError:
                pass
        values = np.full(len(self), np.nan)
        for row, cell in enumerate(self):
            if plain := plain_spelling(cell.strip(), decimal):
                values[row] = float(plain)
            elif plain_spelling(cell, "," if decimal == "." else "."):
                raise self.error(
                    row, f'does not use the decimal mark "{decimal}". Use one mark, named by {option("decimal")}.'
                )
            elif cell:
                raise self.error(row, f"is not a number. {advice}")
        return values

    def ids(self) -> Ids | None:
        """Every cell as an id, or None if some cell is not one."""
        try:
            # Arrow also takes 007 and 0x7, so the numbers must spell the cells again.
            parts = [(cells, cells.cast("int64")) for cells in self.cells.chunks]
            if all(numbers.cast("string").equals(cells) for cells, numbers in parts):
                return np.concatenate([np.empty(0, np.int64), *(numbers for _, numbers in parts)])
        except ValueError:
            pass
        ids = np.empty(len(self), np.int64)
        for row, cell in enumerate(self):
            if (node := parse_id(cell)) is None:
                return None
            ids[row] = node
        return ids

    def required_ids(self, advice: str) -> Ids:
        ids = self.ids()
        if ids is None:
            row = next(row for row, cell in enumerate(self) if parse_id(cell) is None)
            raise self.error(row, f"is not a whole number of at most 64 bits. {advice}")
        return ids

    def coded(self, meanings: Mapping[str, int], otherwise: int) -> Int64s:
        """Each cell's meaning, whatever its letter case."""
        cells, which = self.distinct()
        return np.array([meanings.get(code_of(cell), otherwise) for cell in cells], np.int64)[which]


def code_of(cell: str) -> str:
    """A cell as a word to look up: `YES` is `yes`, and a data frame's `1.0` is `1`."""
    return re.sub(r"\.0+$", "", cell.strip().lower().replace("\u2212", "-"))
