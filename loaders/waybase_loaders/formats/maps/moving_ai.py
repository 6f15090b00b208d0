"""Maps in the format of Sturtevant's Moving AI benchmarks (.map), with optional terrain costs in the header."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from waybase_algorithms.option_names import option
from waybase_loaders import limits
from waybase_loaders.assembly.maps import map_of
from waybase_loaders.files.origin import quoted
from waybase_loaders.files.syntax.numbers import cost_fault, parse_integer, parse_number
from waybase_loaders.files.text import TextFile
from waybase_loaders.options import ReadOptions
from waybase_loaders.results import Loaded

# The benchmarks' scenarios are right only if swamp is ordinary ground and water is a wall. E marks an endpoint
# on the warehouse maps of multi-agent pathfinding.
_DEFAULT_COSTS = {"ground": 1.0, "swamp": 1.0, "tree": math.inf, "water": math.inf}
_TERRAIN = {".": "ground", "G": "ground", "E": "ground", "S": "swamp", "T": "tree", "W": "water", "@": None, "O": None}
_WITHOUT_TERRAIN = str.maketrans("", "", "".join(_TERRAIN))
_KEYS = ("type", "height", "width", *_DEFAULT_COSTS)
_HEADER_LINE = re.compile("|".join((*_KEYS, "map")), re.I)


def recognises(file: TextFile) -> bool:
    words = file.first_line()[1].lower().split()
    return len(words) == 2 and (words == ["type", "octile"] or (words[0] in ("height", "width") and words[1].isdigit()))


def has_header(file: TextFile) -> bool:
    return _HEADER_LINE.match(file.first_line()[1]) is not None


def read(file: TextFile, options: ReadOptions) -> Loaded:
    lines = file.lines()
    header = _read_header(file, lines)
    height, width = _read_side(file, header, "height"), _read_side(file, header, "width")
    limits.check_size(file, header["height"][0], cells=height * width)
    if options.moves is None and "type" in header and header["type"][1] == "tile":
        options = replace(options, moves=4)
    costs = _DEFAULT_COSTS | {name: _read_cost(file, header, name) for name in _DEFAULT_COSTS if name in header}

    cost_of_byte = np.full(128, np.inf)
    for symbol, terrain in _TERRAIN.items():
        if terrain is not None:
            cost_of_byte[ord(symbol)] = costs[terrain]
    symbols = np.frombuffer(_read_rows(file, lines, height, width), np.uint8)
    terrains = ", ".join(f"{name} {'blocked' if cost == math.inf else f'{cost:g}'}" for name, cost in costs.items())
    return map_of(cost_of_byte[symbols].reshape(height, width), options, terrains)


def _read_header(file: TextFile, lines: Iterator[tuple[int, str]]) -> dict[str, tuple[int, str]]:
    header: dict[str, tuple[int, str]] = {}
    for number, line in lines:
        key, *values = line.lower().split()
        if key == "map" and not values:
            return header
        if key.startswith("#"):
            continue
        if key not in _KEYS or len(values) != 1:
            raise file.error(
                number,
                f'expected "map", or one of {", ".join(_KEYS)} with a value; found {quoted(line)}. '
                f"For cells with no header, give {option('format', 'grid')}.",
            )
        if key in header:
            raise file.error(number, f"{key} was already given on line {header[key][0]}. Remove one of the two.")
        if key == "type" and values[0] not in ("octile", "tile"):
            raise file.error(number, f'type {quoted(values[0])} is not a map of square cells. Expected "octile".')
        header[key] = number, values[0]
    raise file.error(None, 'the file ends before the line "map". It is truncated, or is not a map.')


def _read_side(file: TextFile, header: dict[str, tuple[int, str]], key: str) -> int:
    if key not in header:
        raise file.error(None, f'the header has no {key}. Add a line such as "{key} 512" above "map".')
    number, text = header[key]
    side = parse_integer(text)
    if side is None or side < 1:
        raise file.error(number, f"{key} {quoted(text)} must be a whole number, 1 or more.")
    return side


def _read_cost(file: TextFile, header: dict[str, tuple[int, str]], terrain: str) -> float:
    number, text = header[terrain]
    cost = parse_number(text)
    if cost is None or (cost != math.inf and cost_fault(cost)):
        raise file.error(number, f"{terrain} {quoted(text)} {cost_fault(cost)}. Write zero or more, or +inf to block.")
    return abs(cost)


def _read_rows(file: TextFile, lines: Iterator[tuple[int, str]], height: int, width: int) -> bytes:
    rows: list[str] = []
    number = None
    for number, row in lines:
        if len(rows) == height:
            raise file.error(number, f"there are more than the {height} rows that the header states. Correct height.")
        if unknown := row.translate(_WITHOUT_TERRAIN):
            raise file.error(
                number,
                f"{quoted(unknown[0])} at x = {row.index(unknown[0])} is not a terrain. Use {' '.join(_TERRAIN)}.",
            )
        if len(row) != width:
            raise file.error(
                number, f"the row has {len(row)} cells, not {width}. The file is truncated, or its width is wrong."
            )
        rows.append(row)
    if len(rows) < height:
        raise file.error(
            number, f"the map ends after {len(rows)} of {height} rows. It is truncated, or height is wrong."
        )
    return "".join(rows).encode("ascii")
