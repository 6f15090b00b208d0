"""How a message names an option: as a keyword argument in Python, and as a flag on the command line."""

import contextlib
import shlex
from collections.abc import Iterator

_as_flags = False  # for the whole process, because a command's work may run on several threads


def option(name: str, value: object = None) -> str:
    """Spell an option for the interface that is in use.

    option("id_column")         id_column=       --id-column
    option("format", "grid")    format='grid'    --format grid
    option("directed", True)    directed=True    --directed
    """
    if not _as_flags:
        return f"{name}=" if value is None else f"{name}={value!r}"
    flag = "--" + name.replace("_", "-")
    return flag if value is None or value is True else f"{flag} {shlex.quote(str(value))}"


@contextlib.contextmanager
def options_as_flags() -> Iterator[None]:
    """Within this block, messages name the flags of the command line."""
    global _as_flags
    before, _as_flags = _as_flags, True
    try:
        yield
    finally:
        _as_flags = before
