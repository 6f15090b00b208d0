"""Tables for people and JSON for programs. Users' text is never read as markup or as a terminal's codes."""

import dataclasses
import json
import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from numbers import Number
from typing import Any

from waybase.text.formatting import Amount, number, visible

UNBOUNDED_WIDTH = 10_000  # in a pipe or a file nothing is wrapped


def say(text: str = "") -> None:
    print("\n".join(map(visible, text.split("\n"))), flush=True)


def print_error(message: str, heading: str = "Error") -> None:
    print(f"{heading}: {visible(message)}", file=sys.stderr)


def print_json(value: Any) -> None:
    """A cost of inf is null."""
    print(json.dumps(_plain(value), indent=2, default=str), flush=True)


def _plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        return _plain(vars(value))
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    if hasattr(value, "isoformat"):
        return value.isoformat()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _cell(value: Any) -> str:
    match value:
        case None:
            return ""
        case bool():
            return "yes" if value else "no"
        case float():
            return number(value)
        case dict():
            return visible(", ".join(f"{key} {_cell(item)}" for key, item in value.items()))
        case _:
            return visible(str(value))


def print_table(columns: Sequence[str], rows: Iterable[Sequence[Any]], *, header: bool = True) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    listed = list(rows)
    table = Table(box=box.SIMPLE_HEAD if header else None, show_header=header, show_edge=False, pad_edge=False)
    for index, name in enumerate(columns):
        numeric = header and any(isinstance(row[index], Number | Amount) for row in listed)
        table.add_column(Text(visible(name)), justify="right" if numeric else "left", overflow="fold")
    for row in listed:
        table.add_row(*(Text(_cell(value)) for value in row))
    console = Console(width=None if sys.stdout.isatty() else UNBOUNDED_WIDTH)
    with console.capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()), flush=True)


def print_facts(facts: Mapping[str, Any]) -> None:
    print_table(["", ""], [fact for fact in facts.items() if fact[1] is not None], header=False)
