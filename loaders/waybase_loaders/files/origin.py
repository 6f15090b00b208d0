"""Where input came from, so that an error can point at its line or row."""

from collections.abc import Iterator
from contextlib import contextmanager

from waybase_algorithms.errors import InputError


def quoted(value: str, longest: int = 60) -> str:
    """A value from a file, short and safe to print on a terminal."""
    shown = value if len(value) <= longest else value[: longest - 3] + "..."
    # Bytes that were left undecoded are held as surrogates.
    escaped = (char if char.isprintable() else ascii(char)[1:-1].replace("\\udc", "\\x") for char in shown)
    return '"' + "".join(escaped) + '"'


class Origin:
    """A file, a sheet, a query or an object, whose rows are numbered as lines, rows or features."""

    def __init__(self, name: str, unit: str) -> None:
        self.name = name
        self.unit = unit

    def error(self, row_number: int | None, message: str) -> InputError:
        where = self.name if row_number is None else f"{self.name} {self.unit} {row_number}"
        return InputError(f"{where}: {message}")

    @contextmanager
    def read_by_library(self, format: str) -> Iterator[None]:
        """Libraries report a damaged file with almost any exception."""
        try:
            yield
        except InputError:
            raise
        except Exception as cause:
            detail = quoted(" ".join(str(cause).split()) or type(cause).__name__, longest=160)
            raise self.error(None, f"it is truncated, damaged or not {format} ({detail}).") from None
