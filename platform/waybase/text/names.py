"""The names that users give to graphs, indexes and stored answers."""

import shlex

from waybase_algorithms.errors import InputError
from waybase_algorithms.option_names import option

MAX_NAME_LENGTH = 200


def checked_name(name: object, what: str, forbidden: str = "/\\", keyword: str = "name") -> str:
    """Any printable text will do, but for what a command line or a file system would misread."""
    if not isinstance(name, str) or not name or len(name) > MAX_NAME_LENGTH:
        raise InputError(
            f"The name of {what} must be text of 1 to {MAX_NAME_LENGTH} characters. Give one with {option(keyword)}."
        )
    if not name.isprintable() or name != name.strip() or name[0] in "-." or set(name) & set(forbidden):
        raise InputError(
            f"{name!r} cannot name {what}. A name has no {' or '.join(forbidden)}, no control character and no space "
            "at either end, and does not start with a dash or a dot."
        )
    return name


def in_command(name: str) -> str:
    """A name as it must be typed in a command that a message suggests."""
    return shlex.quote(name)
