"""The base of the results that mirror a view."""

from dataclasses import dataclass, fields
from typing import Any, Self


@dataclass(frozen=True, kw_only=True)
class ViewRow:
    """A row of the view that has the same columns."""

    @classmethod
    def from_row(cls, row: Any) -> Self:
        return cls(**{field.name: row._mapping[field.name] for field in fields(cls)})
