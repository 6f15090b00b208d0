"""What all tables share: finding a column by any of its usual names, and telling the decimal mark."""

import functools
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from waybase_algorithms.errors import InputError
from waybase_algorithms.option_names import option
from waybase_loaders.files.origin import Origin, quoted
from waybase_loaders.files.syntax.numbers import plain_spelling
from waybase_loaders.tables.cells import text_cells
from waybase_loaders.tables.column import Column

Roles: TypeAlias = Mapping[str, Sequence[str]]  # what a column is for, and the names that it may have


@dataclass(eq=False)
class Table(ABC):
    origin: Origin
    names: list[str]
    layout: str = field(default="", kw_only=True)  # the kind of file, in words for the user
    header: int | None = field(default=None, kw_only=True)  # the row number of the names
    skipped: list[str] = field(default_factory=list, kw_only=True)
    is_text: bool = field(default=False, kw_only=True)  # so it cannot tell a null from a forgotten value
    ragged: bool = field(default=False, kw_only=True)  # a row may stop short of the columns that it has no use for
    decimal_suspects: str = field(default=",", kw_only=True)  # the marks that may mean other than they do in Python
    _decimal_seen: str | None = field(default=None, init=False)
    _columns: dict[int, Column] = field(default_factory=dict, init=False)
    _values: dict[int, Any] = field(default_factory=dict, init=False)

    def error(self, message: str) -> InputError:
        return self.origin.error(self.header, message)

    def has(self, roles: Roles) -> bool:
        return all(_matches(self.names, spellings) for spellings in roles.values())

    def find(self, spellings: Sequence[str]) -> int | None:
        """The column with the earliest of these names, in any letter case and with any unit in brackets."""
        matches = _matches(self.names, spellings)
        if len(matches) > 1:
            first, second = (quoted(self.names[match]) for match in matches[:2])
            raise self.error(f"columns {first} and {second} mean the same. Rename one.")
        return matches[0] if matches else None

    def require(self, roles: Roles, advice: str) -> list[int]:
        """The position of the column for each role."""
        found = {role: self.find(spellings) for role, spellings in roles.items()}
        if missing := [f"{role} ({', '.join(map(quoted, roles[role][:3]))})" for role in roles if found[role] is None]:
            raise self.error(f"no column for {' or '.join(missing)} among {self.listing()}. {advice}")
        if len(set(found.values())) < len(found):
            raise self.error(f"{' and '.join(roles)} must be different columns.")
        return [position for position in found.values() if position is not None]

    def listing(self) -> str:
        return ", ".join(quoted(name) for name in self.names[:20] if name)

    def read(self, positions: Iterable[int | None]) -> dict[int, Column]:
        """The columns at these positions, by position. None stands for a column that the table lacks.

        Columns are kept once read. A file is parsed again for any that are new, so ask for them together.
        """
        wanted = sorted({position for position in positions if position is not None})
        if new := [position for position in wanted if position not in self._columns]:
            cells, row_numbers = self._read(new)
            for position, column in zip(new, cells, strict=True):
                name = quoted(self.names[position])[1:-1]
                self._columns[position] = Column(self.origin, name, column, row_numbers, self.is_text)
        return {position: self._columns[position] for position in wanted}

    @abstractmethod
    def _read(self, positions: list[int]) -> tuple[Sequence[object], Sequence[int]]:
        """The cells of these columns, and each row's number."""

    def values(self, positions: Sequence[int]) -> dict[int, Any]:
        """These columns as Arrow arrays of their own types, leaving out any that cannot be read.

        This is for columns that are only kept, so nothing that they hold is an error.
        """
        if new := [position for position in positions if position not in self._values]:
            self._values |= zip(new, self._read_values(new), strict=True)
        return {position: self._values[position] for position in positions if self._values[position] is not None}

    @abstractmethod
    def _read_values(self, positions: list[int]) -> Sequence[Any]:
        """An array for each position, or None."""

    @property
    def row_count(self) -> int:
        return len(next(iter((self._columns or self.read([0])).values())))

    def codes(self, position: int) -> set[str]:
        """The different words in a column whose use is still open."""
        values = self.values([position]).get(position)
        return set() if values is None else Column(self.origin, "", text_cells(values), ()).codes()

    def column_matches(self, position: int, pattern: str) -> bool:
        """Whether some cell of a column whose use is still open has this pattern in it."""
        values = self.values([position]).get(position)
        return values is not None and Column(self.origin, "", text_cells(values), ()).matches(pattern)

    def decimal_mark(self, columns: Sequence[Column], stated: str | None) -> str:
        """The first number that can be read in only one way decides, here or else in columns read earlier."""
        if stated is not None:
            if stated not in (".", ","):
                raise InputError(f'{option("decimal")} must be "." or ",", not {stated!r}.')
            return stated
        doubt = None
        if any(column.holds(mark) for column in columns for mark in self.decimal_suspects):
            for column in columns:
                for row, cell in enumerate(column):
                    with_point, with_comma = plain_spelling(cell, "."), plain_spelling(cell, ",")
                    if bool(with_point) != bool(with_comma):
                        self._decimal_seen = "." if with_point else ","
                        return self._decimal_seen
                    if with_point != with_comma and doubt is None:
                        point, comma = option("decimal", "."), option("decimal", ",")
                        doubt = column.error(
                            row, f"is {with_point} with {point} and {with_comma} with {comma}. Give one."
                        )
        if doubt is None:
            return "."
        if self._decimal_seen is None:
            raise doubt
        return self._decimal_seen


def choose_table(candidates: Iterable[Table], roles: Roles) -> Table | None:
    """The first candidate with a column for each role. Failing that, the likeliest, for `require` to complain of."""
    seen = []
    for table in candidates:
        if table.has(roles):
            return table
        seen.append(table)

    def likelihood(table: Table) -> tuple[int, int]:
        return sum(table.has({role: spellings}) for role, spellings in roles.items()), len(table.names)

    return max(seen, key=likelihood, default=None)


@functools.lru_cache(maxsize=1 << 14)
def column_key(name: str) -> str:
    """`From Node`, `from_node` and `FromNode` are one name."""
    return re.sub(r"[\W_]", "", name.casefold())


def _matches(names: list[str], spellings: Sequence[str]) -> list[int]:
    exact, by_key, without_unit = _positions(tuple(names))
    for spelling in spellings:
        key = column_key(spelling)
        if found := exact.get(spelling) or (key and (by_key.get(key) or without_unit.get(key))):
            return found
    return []


@functools.lru_cache(maxsize=64)
def _positions(names: tuple[str, ...]) -> tuple[dict[str, list[int]], ...]:
    forms: tuple[dict[str, list[int]], ...] = {}, {}, {}
    for position, name in enumerate(names):
        for positions, form in zip(
            forms, (name, column_key(name), column_key(re.split(r"[(\[]", name)[0])), strict=True
        ):
            positions.setdefault(form, []).append(position)
    return forms
