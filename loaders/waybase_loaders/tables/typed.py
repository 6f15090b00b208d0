"""Tables that are already in memory, as columns or as records, whose values have types of their own."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from waybase_algorithms.option_names import option
from waybase_loaders.files.origin import Origin
from waybase_loaders.tables.cells import inferred_values, text_cells, typed_values
from waybase_loaders.tables.table import Table


@dataclass(eq=False)
class MemoryTable(Table):
    columns: list[Any]  # lists or arrays
    row_numbers: Sequence[int]
    holds_text: bool = False  # every value is text from a file, so the columns' types have to be inferred

    def _read(self, positions: list[int]) -> tuple[Sequence[object], Sequence[int]]:
        try:
            return [text_cells(self.columns[position]) for position in positions], self.row_numbers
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
        return len(self.row_numbers)


def memory_table(origin: Origin, columns: Mapping[Any, Any], row_numbers: Sequence[int] | None = None) -> MemoryTable:
    lengths = {len(values) for values in columns.values()}
    if len(lengths) > 1:
        raise origin.error(None, f"the columns differ in length, from {min(lengths):,} to {max(lengths):,}.")
    row_numbers = range(1, max(lengths, default=0) + 1) if row_numbers is None else row_numbers
    return MemoryTable(origin, [str(name) for name in columns], list(columns.values()), row_numbers)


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
