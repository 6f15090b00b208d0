"""What is remembered of a load: its options in JSON's types, and the files that it read."""

import contextlib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_args, get_type_hints

import waybase_loaders
from waybase.options import FilePath
from waybase_algorithms.errors import InputError
from waybase_loaders import ReadOptions
from waybase_loaders.tables.frames import is_frame

_TYPES = {name: get_args(hint) for name, hint in get_type_hints(ReadOptions).items()}
_FILE_OPTIONS = [name for name, types in _TYPES.items() if os.PathLike[str] in types]
_NOT_IN_JSON = ("inf", "-inf", "nan")  # a wall may have one of these values, which is then kept as text


def stated_options(options: ReadOptions) -> dict[str, Any]:
    """The options that were given. Paths become absolute, so that they mean the same to a worker or a later load."""
    given = {name: getattr(options, name) for name in options.given()} | _named_files(options)
    return {name: _in_json(value) for name, value in given.items()}


def restored_options(stated: Mapping[str, Any]) -> dict[str, Any]:
    """The reverse of `stated_options`."""
    return {
        name: float(value) if float in _TYPES.get(name, ()) and value in _NOT_IN_JSON else value
        for name, value in stated.items()
    }


def _in_json(value: Any) -> Any:
    if is_frame(value):
        return "a table"
    value = value.tolist() if hasattr(value, "tolist") else value  # NumPy's numbers
    return value if isinstance(value, str | int | float) and str(value) not in _NOT_IN_JSON else str(value)


def files_read(path: FilePath | None, options: ReadOptions) -> list[str]:
    """The source and its companions. Where one is a link, the file that it leads to now is listed too."""
    files = list(_named_files(options).values())
    if path is not None and (Path(path).is_file() or Path(path).is_dir()):  # a pipe cannot be opened again
        files.append(Path(path))
        with contextlib.suppress(InputError):
            files += waybase_loaders.source_files(path, options)
    return sorted({name for file in files for name in (str(file.absolute()), os.path.realpath(file))})


def _named_files(options: ReadOptions) -> dict[str, Path]:
    """An option that takes a file may also take a word, such as `none`."""
    values = {name: getattr(options, name) for name in _FILE_OPTIONS}
    paths = {name: Path(value) for name, value in values.items() if isinstance(value, str | os.PathLike)}
    return {
        name: path.absolute()
        for name, path in paths.items()
        if values[name] != "none" and (path.suffix or os.path.isfile(path))  # noqa: PTH113 (this never raises)
    }
