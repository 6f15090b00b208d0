"""Which columns of a file of places or queries hold positions, and in which coordinate system."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from waybase_algorithms.errors import warn
from waybase_loaders.assembly.columns.units import words_of
from waybase_loaders.assembly.names import check_present, check_storable, label_in, with_whole_numbers
from waybase_loaders.assembly.points import AXES
from waybase_loaders.coordinates.systems import WGS84, parse_crs
from waybase_loaders.files.origin import quoted
from waybase_loaders.results import Place
from waybase_loaders.tables.column import NULLS, Column
from waybase_loaders.tables.table import Table

_DEGREES = {
    **dict.fromkeys(("lon", "lng", "long", "longitude", "longitud", "longitudine", "längengrad"), "x"),
    **dict.fromkeys(("lat", "latitude", "latitud", "latitudine", "breitengrad"), "y"),
}
_AXIS_WORDS = _DEGREES | {"x": "x", "y": "y", "easting": "x", "northing": "y", "east": "x", "north": "y"}
# These words add nothing to an axis: `POINT_X` is x. Others may: pandas calls two merged columns `size_x` and `size_y`.
_NEUTRAL_WORDS = frozenset(
    [
        "point",
        "pt",
        "coord",
        "coords",
        "coordinate",
        "pos",
        "position",
        "location",
        "loc",
        "centroid",
        "center",
        "centre",
        "geo",
        "gps",
        "map",
        "cell",
        "utm",
        "wgs",
        "wgs84",
        "decimal",
        "deg",
        "degrees",
        "dd",
        "m",
    ]
)
SOURCE_WORDS = frozenset(
    ["source", "src", "from", "start", "origin", "orig", "o", "pickup", "departure", "dep", "home", "1"]
)
TARGET_WORDS = frozenset(
    ["target", "dst", "to", "end", "goal", "destination", "dest", "d", "dropoff", "arrival", "arr", "work", "2"]
)
_POSITION_HINT = re.compile(r"coord|koord|geom|wkt|latl|lonl|lngl|position|breite|rechtswert")
_RUN_TOGETHER = re.compile(r"(?i)^(o|d|intpt|from|to|start|end|orig|origin|dest|src|dst)(?=(lat|lon|lng)$)")
_POINT_IN_A_CELL = r"^(?i:point) ?\(|^[(\[]?-?[0-9]+\.[0-9]+[,; ]+-?[0-9]+\.[0-9]+[)\]]?$"
_PRECISE = r"[0-9][.,][0-9]{4}"


class Axes(NamedTuple):
    x: int
    y: int


def axis_pairs(table: Table) -> dict[frozenset[str], Axes]:
    """Each two columns whose names differ only in the axis, by the words that they share, such as `pickup`."""
    found: dict[tuple[frozenset[str], bool], dict[str, int]] = {}
    for position, name in enumerate(table.names):
        name = _RUN_TOGETHER.sub(r"\1 ", name)
        words = words_of(re.sub(r"(?i)^([xy])(?=coord|pos)|(?<=[a-z])(?=[12]$)", r"\1 ", name))
        if len(axis := [word for word in words if word in _AXIS_WORDS]) == 1:
            shared = frozenset(words) - {axis[0]} - _NEUTRAL_WORDS
            found.setdefault((shared, axis[0] in _DEGREES), {}).setdefault(_AXIS_WORDS[axis[0]], position)
    complete = sorted((key for key, axes in found.items() if len(axes) == 2), key=lambda key: key[1])
    return {key[0]: Axes(**found[key]) for key in complete}  # degrees come last, and so are preferred


def find_axes(table: Table, advice: str) -> Axes | None:
    """The one position of each row."""
    pairs = axis_pairs(table)
    if frozenset() in pairs:
        return pairs[frozenset()]
    if table.has(AXES):
        return Axes(*table.require(AXES, advice))
    in_degrees = [axes for axes in pairs.values() if names_degrees(table, axes)]
    if len(in_degrees) > 1:
        listed = " and ".join(", ".join(quoted(table.names[at]) for at in axes) for axes in in_degrees[:2])
        raise table.error(f"both {listed} hold positions. {advice}")
    return in_degrees[0] if in_degrees else None


def names_degrees(table: Table, axes: Axes) -> bool:
    return any(word in _DEGREES for word in words_of(re.sub(r"[0-9]", " ", table.names[axes.x]))) or bool(
        re.search(r"(?i)lon|lng", table.names[axes.x]) and re.search(r"(?i)lat", table.names[axes.y])
    )


def warn_of_skipped_positions(table: Table, used: Sequence[int | None], advice: str) -> None:
    """For a table that is read by its ids alone."""
    skipped = [at for at, name in enumerate(table.names) if name and at not in used]
    table.values(skipped)  # in one pass over the file
    hinted = [at for at in skipped if _POSITION_HINT.search(table.names[at].lower())]
    on_axis = [at for at in skipped if _AXIS_WORDS.keys() & set(words_of(table.names[at]))]
    precise = [at for at in skipped if table.column_matches(at, _PRECISE)]
    paired = [at for at in precise if table.column_matches(at, rf"{_PRECISE}[0-9]*[,; ]+-?[0-9]+\.")]
    paired += [at for at in skipped if at not in paired and table.column_matches(at, _POINT_IN_A_CELL)]
    in_degrees = [at for at in on_axis if {"lat", "latitude", "lon", "longitude"} & set(words_of(table.names[at]))]
    twins = [at for at in skipped if _has_twin(table, table.names[at].lower())]
    several = next((found for found in (on_axis, twins, precise) if len(found) > 1), [])
    if suspects := hinted or paired or several or in_degrees:
        listed = ", ".join(quoted(table.names[at]) for at in suspects[:4])
        warn(f"{table.origin.name}: the rows are read by their ids, though {listed} may hold positions. {advice}")


def _has_twin(table: Table, name: str) -> bool:
    """Whether another column's name differs only in its axis, as `ox` does from `oy`, and `gpslat` from `gpslon`."""
    swaps = (("x", "y"), ("lon", "lat"), ("lng", "lat"), ("long", "lat"))
    twins = {name.replace(old, new) for pair in swaps for old, new in (pair, pair[::-1])} - {name}
    return any(other.lower() in twins for other in table.names)


def read_names(column: Column) -> list[str]:
    """Ids are respelled as the graph's reader understands them, so that a data frame's `7.0` finds the node 7."""
    check_present(column)
    return _respelled(column)


def _respelled(column: Column) -> list[str]:
    ids = with_whole_numbers([column])[0].ids()
    return [label_in(column, cell) for cell in column] if ids is None else [str(node) for node in ids.tolist()]


def read_places(table: Table, name: int | None, axes: Axes | None, crs: str | None, decimal: str | None) -> list[Place]:
    """A place for each row. `crs` is the system that the user or the file states."""
    columns = table.read([name, *(axes or ())])
    first = next(iter(columns.values()))
    where = [f"{table.origin.name} {first.where(row)}" for row in range(len(first))]
    if axes is None:
        return [Place(text, None, None, None, at) for text, at in zip(read_names(first), where, strict=True)]
    names: Sequence[str | None] = [None] * len(first)
    if name is not None:
        check_storable(columns[name])
        names = [text or None for text in _respelled(columns[name])]
    points = _read_points(table, [columns[at] for at in axes], decimal, [text is not None for text in names])
    if crs is not None:
        crs = parse_crs(crs)
    elif names_degrees(table, axes):
        crs = WGS84
    return [Place(text, x, y, crs, at) for text, (x, y), at in zip(names, points, where, strict=True)]


def _read_points(
    table: Table, columns: list[Column], decimal: str | None, named: list[bool]
) -> list[tuple[float, float] | tuple[None, None]]:
    """Only a row that has a name may lack its position."""
    mark = table.decimal_mark(columns, decimal)
    x, y = (column.without(NULLS).numbers(mark, "Correct it.") for column in columns)
    absent = np.isnan(x) & np.isnan(y) & np.array(named, bool)
    for column, values in zip(columns, (x, y), strict=True):
        if (faulty := ~np.isfinite(values) & ~absent).any():
            raise column.error(int(faulty.argmax()), "is not a coordinate. Correct it, or remove the row.")
    points = zip(x.tolist(), y.tolist(), strict=True)
    return [(None, None) if gap else point for gap, point in zip(absent.tolist(), points, strict=True)]
