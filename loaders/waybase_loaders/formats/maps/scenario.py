"""Moving AI scenarios (.scen): pairs of cells, each with the length of its shortest path."""

import re

import numpy as np

from waybase_algorithms.arrays import Costs
from waybase_loaders.files.origin import quoted
from waybase_loaders.files.syntax.numbers import cost_fault, last_place, parse_integer, parse_number
from waybase_loaders.files.text import TextFile
from waybase_loaders.results import Queries

_FIELDS = ("width", "height", "start x", "start y", "goal x", "goal y")
_SIGNIFICANT_DIGITS = 6  # what a C++ stream writes by default

# The benchmarks' lengths were summed with a short √2: 1.414213562 for the rows with 8 decimals, and single precision
# for the others. These are the relative errors that follow.
_DRIFT_OF_NINE_DECIMALS = 3e-10
_DRIFT_OF_SINGLE_PRECISION = 2e-8


def recognises(file: TextFile) -> bool:
    return re.fullmatch(r"version\s+[0-9.]+", file.first_line()[1], re.I) is not None


def read(file: TextFile) -> Queries:
    starts: list[tuple[int, int]] = []
    goals: list[tuple[int, int]] = []
    lengths: list[str] = []
    lines: list[int] = []
    first_map = None
    for number, line in file.lines():
        words = line.split()
        if line.startswith("#"):
            continue
        if words[0].lower() == "version":
            if not re.fullmatch(r"1(\.0*)?", " ".join(words[1:])):
                raise file.error(number, f'{quoted(line)} is not supported. Expected "version 1".')
            continue
        name, size, start, goal = _read_row(file, number, words)
        first_map = first_map or (name, size)
        if (name, size) != first_map:
            raise file.error(
                number,
                f"the row is for {quoted(name)} ({size[0]} × {size[1]}), which is not the map of line {lines[0]}. "
                "Give each map a scenario of its own.",
            )
        starts.append(start)
        goals.append(goal)
        lengths.append(words[-1])
        lines.append(number)
    if first_map is None:
        raise file.error(None, "the scenario has no rows.")

    expected = np.array([float(length) for length in lengths])
    tolerance = _tolerances(lengths, expected)
    # The format has no other way to say that there is no path.
    expected[(expected == 0) & (np.array(starts) != np.array(goals)).any(axis=1)] = np.inf
    return Queries(list(starts), list(goals), expected, tolerance, lines, map_size=first_map[1])


def _read_row(
    file: TextFile, number: int, words: list[str]
) -> tuple[str, tuple[int, int], tuple[int, int], tuple[int, int]]:
    """The map's name and size, the start and the goal. Fields are counted from the right: a name may hold spaces."""
    if len(words) < 9 or (len(words) > 9 and parse_number(words[-8]) is not None):
        raise file.error(
            number,
            f"expected 9 fields (bucket, map, {', '.join(_FIELDS)}, length), found {quoted(' '.join(words))}. "
            "The file is truncated or malformed.",
        )
    values = []
    for field, word in zip(_FIELDS, words[-7:-1], strict=True):
        value = parse_integer(word)
        if value is None or value < 0:
            raise file.error(number, f"{field} {quoted(word)} must be a whole number, zero or more.")
        values.append(value)
    if fault := cost_fault(parse_number(words[-1])):
        raise file.error(
            number, f"length {quoted(words[-1])} {fault}. Write it with a decimal point, or 0 for no path."
        )
    width, height, start_x, start_y, goal_x, goal_y = values
    name = re.split(r"[/\\]", " ".join(words[1:-7]))[-1]
    return name, (width, height), (start_x, start_y), (goal_x, goal_y)


def _tolerances(written: list[str], lengths: Costs) -> Costs:
    """Half a unit in the last place, plus the writer's drift.

    Writers drop trailing zeros, so `2444.5` beside `2141.07` is good to two decimals and `4` to five. No row is taken
    to be finer than the finest in its file, except in a file of whole numbers, which are exact.
    """
    place = np.array([last_place(length) for length in written])
    finest = place.min() if place.min() < 1 else 0.0
    magnitude = np.floor(np.log10(np.maximum(lengths, 1)))
    place = np.minimum(place, np.maximum(finest, 10 ** (magnitude + 1 - _SIGNIFICANT_DIGITS)))
    return place / 2 + lengths * np.where(place < 1e-7, _DRIFT_OF_NINE_DECIMALS, _DRIFT_OF_SINGLE_PRECISION)
