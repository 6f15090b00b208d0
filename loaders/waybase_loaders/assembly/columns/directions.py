"""Columns that say which way each edge runs."""

import re
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from waybase_algorithms.arrays import Flags, Ids, Int64s
from waybase_algorithms.errors import InputError, warn
from waybase_algorithms.option_names import option
from waybase_loaders.assembly.columns.units import words_of
from waybase_loaders.files.origin import Origin, quoted
from waybase_loaders.options import ReadOptions
from waybase_loaders.tables.column import Column, code_of
from waybase_loaders.tables.table import Table, column_key

FORWARD, BOTH, BACKWARD, CLOSED, UNKNOWN = 1, 0, -1, 2, 9

# These words mean the same under any header.
_NAMED_WAYS = {
    **dict.fromkeys(("ft", "ab", "forward", "forwards", "fwd", "oneway", "one-way", "one way", "one_way"), FORWARD),
    **dict.fromkeys(("both", "both ways", "twoway", "two-way", "two way", "two_way", "tw", "bidirectional"), BOTH),
    **dict.fromkeys(("tf", "ba", "backward", "backwards", "bwd", "reverse", "reversed"), BACKWARD),
    **{"directed": FORWARD, "undirected": BOTH, "mutual": BOTH},
}
_YES, _NO = ("yes", "true", "1", "y", "t"), ("no", "false", "0", "n", "f")
WAYS = {
    **_NAMED_WAYS,
    **dict.fromkeys(_YES, FORWARD),
    **dict.fromkeys((*_NO, "b", "reversible", "alternating", ""), BOTH),
    "-1": BACKWARD,
}
_FROM_TO = {"f": FORWARD, "t": BACKWARD, "n": CLOSED}  # Geofabrik's, HERE's and ArcGIS's codes, beside B, FT and TF
_TWO_WAY_FLAGS = {**_NAMED_WAYS, **dict.fromkeys(_YES, BOTH), **dict.fromkeys(_NO, FORWARD)}

_ONE_WAY_NAMES = ("directed", "oneway", "is_oneway", "is_directed")
_TWO_WAY_NAMES = ("bidirectional", "is_bidirectional", "twoway", "is_twoway", "both_ways", "undirected")
_VAGUE_NAMES = ("direction", "dir", "dir_flag", "dir_travel", "travel_direction", "traffic_direction", "trafdir")
_DIRECTION_WORD = re.compile(
    r"(one|two) ?way|einbahn|(^| )(dir|direction\w*|both ?ways?|bi ?dir\w*|(un)?directed|symmetric|reversible"
    r"|sens|senso|sentido|(fahrt)?richtung)( |$)"
)
_QUALIFIED_TAG = re.compile(r"[a-z_]+(:[a-z_]+)+")
_ROWS_LOOKED_AT = 1000


class Ways(NamedTuple):
    ways: Int64s  # FORWARD, BOTH, BACKWARD or CLOSED for each row
    meaning: str


def check_direction_options(options: ReadOptions) -> None:
    if options.directed and options.undirected:
        raise InputError(f"Give {option('directed', True)} or {option('undirected', True)}, not both.")
    if options.direction_codes not in (None, "boolean", "from-to"):
        raise InputError(f"{option('direction_codes')} must be boolean or from-to, not {options.direction_codes!r}.")


def choose_direction(table: Table, options: ReadOptions, taken: Collection[int | None]) -> int | None:
    """A column with a vague name, such as `direction` or `type`, is chosen only if its values settle what it is."""
    if (wanted := options.direction_column) is not None:
        if wanted.lower() == "none":
            return None
        return table.require({"the direction": [wanted]}, f"Pick one with {option('direction_column')}.")[0]
    if (position := table.find(_ONE_WAY_NAMES)) is not None:
        return position
    return settled_direction(table, (*_TWO_WAY_NAMES, *_VAGUE_NAMES, "type"), taken)  # Gephi's is Directed or not


def settled_direction(
    table: Table, names: Collection[str] = _VAGUE_NAMES, taken: Collection[int | None] = ()
) -> int | None:
    """The first of these columns whose values can only be directions."""
    for name in names:
        found = table.find([name])
        if found is not None and found not in taken and _is_settled(table, name, table.codes(found)):
            return found
    return None


def _is_settled(table: Table, name: str, codes: set[str]) -> bool:
    codes = codes - {""}
    if name in _TWO_WAY_NAMES:
        return bool(codes) and codes <= _TWO_WAY_FLAGS.keys()
    if name == "type":
        return bool(codes) and codes <= {"directed", "undirected", "mutual"}
    if codes <= {"-1", "0", "1"}:  # as in AequilibraE and TransCAD; but a timetable's direction is 0 or 1 too
        return "-1" in codes or (bool(codes) and (name == "dir_flag" or table.has({"": ["a_node"]})))
    if codes <= {"b", "f", "t", "n"}:  # but a lone B or N may be anything
        return name == "dir_travel" or ("b" in codes and bool(codes & {"f", "t"}))
    return codes - {"b"} <= _NAMED_WAYS.keys()


def read_ways(table: Table, column: Column, options: ReadOptions, unstated: int) -> Ways:
    """`unstated` is the way of a row that says nothing, unless the column marks the one-way rows."""
    key, note = column_key(column.name), ""
    marks_one_way = "oneway" in key or bool({"ft", "tf"} & column.codes())
    blank = {"": BOTH if marks_one_way and not options.directed else unstated}
    if key in map(column_key, _TWO_WAY_NAMES):
        meanings = _TWO_WAY_FLAGS | blank
    elif _has_from_to_codes(table, column, options):
        meanings, note = WAYS | _FROM_TO | blank, " (F is forward and T is backward)"
    else:
        meanings = WAYS | blank
    ways = column.coded(meanings, UNKNOWN)
    if (unknown := ways == UNKNOWN).any():
        advice = f"Correct it, or ignore the column with {option('direction_column', 'none')}."
        raise column.error(int(unknown.argmax()), f"is not yes, no or -1. {advice}")
    return Ways(
        ways, f"one way or both ways, as column {column.name} says{note if column.codes() & {'f', 't'} else ''}"
    )


def _has_from_to_codes(table: Table, column: Column, options: ReadOptions) -> bool:
    if options.direction_codes is not None:
        return options.direction_codes == "from-to"
    codes, key = column.codes(), column_key(column.name)
    boolean, from_to = option("direction_codes", "boolean"), option("direction_codes", "from-to")
    if "n" in codes and codes & {"ft", "tf"}:
        row = next(row for row, cell in enumerate(column) if code_of(cell) == "n")
        raise column.error(row, f"may mean not one-way ({boolean}), or closed as in ArcGIS ({from_to}). Give one.")
    if "directed" in key or not codes & {"f", "t"}:
        return False
    if "b" in codes or key == "dirtravel" or table.has({"": ["fclass"]}):  # only Geofabrik has fclass
        return True
    capitals = [found for letter in "FT" if (found := column.find(letter)) is not None]
    if not capitals or codes & {"true", "false", "yes", "no"}:  # PostgreSQL writes its booleans as t and f
        return False
    raise column.error(
        min(capitals),
        f"is unclear: F and T may be false and true ({boolean}), "
        f"or forward and backward as in Geofabrik's files ({from_to}). Give one.",
    )


def looks_like_direction(name: str) -> bool:
    if is_qualified_tag(name) or "wind" in words_of(name):
        return False
    return _DIRECTION_WORD.search(" ".join(words_of(name))) is not None or column_key(name) == "trafdir"


def is_qualified_tag(name: str) -> bool:
    """OpenStreetMap's `lanes:backward` and `cycleway:left:oneway` are about a part of the street."""
    return _QUALIFIED_TAG.fullmatch(name) is not None


def _holds_directions(values: Any) -> bool:
    """Whether a column, whatever its name, begins with words such as `one-way` and `both` and has no others."""
    if values is None or "string" not in str(values.type):
        return False
    codes = {code_of(cell) for cell in values[:_ROWS_LOOKED_AT].unique().to_pylist() if cell}
    return codes - {"b"} <= _NAMED_WAYS.keys() and (len(codes) > 1 or any("way" in code for code in codes))


def warn_of_skipped_direction(table: Table, skipped: list[int]) -> None:
    values = table.values(skipped)
    for position in skipped:
        name = table.names[position]
        looks_like_one = looks_like_direction(name) or _holds_directions(values.get(position))
        if not looks_like_one and column_key(name) != "type":
            continue
        codes = table.codes(position) - {""}
        if codes and (looks_like_one or codes & {"directed", "undirected"}):
            warn(
                f"{table.origin.name}: column {quoted(name)} looks like the edges' direction, and is not used. "
                f"Give {option('direction_column', name)} to use it, or {option('direction_column', 'none')}."
            )
            return


def has_opposite(source: Ids, target: Ids) -> Flags:
    """Whether another row runs from each row's target to its source. A loop has no opposite."""
    nodes, ends = np.unique(np.concatenate([source, target]), return_inverse=True)
    start, end = ends.reshape(2, -1)
    return np.isin(end * len(nodes) + start, start * len(nodes) + end) & (start != end)


def warn_of_opposite_rows(origin: Origin, source: Ids, target: Ids) -> None:
    """For edges that run both ways only because nothing says otherwise."""
    if count := int(has_opposite(source, target).sum()):
        warn(
            f"{origin.name}: every edge is read as running both ways, yet {count:,} of them have another that runs "
            f"the opposite way. Give {option('directed', True)} if each runs one way, or {option('undirected', True)}."
        )
