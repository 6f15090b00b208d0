"""Which vertices of a set of lines are the same node: those at one place and on one level."""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Int64s
from waybase_algorithms.checks import not_negative
from waybase_algorithms.errors import warn
from waybase_algorithms.option_names import option
from waybase_algorithms.stored import Ragged
from waybase_loaders.coordinates.choice import System
from waybase_loaders.coordinates.lengths import Ruler
from waybase_loaders.coordinates.polylines import line_of_points
from waybase_loaders.files.origin import Origin
from waybase_loaders.lines.joining.near_misses import Misses, components, find_misses

# Heights that were read off a terrain model differ a little, while levels are whole numbers.
HEIGHT_GAP = 0.5
_HEADROOM = 2.0  # no road passes under another with less, so such a gap is more likely an error of measurement
NEAR_METRES = 1.0
_MISSES_PER_LINE_TO_WARN = 0.01  # any real network has a few dead ends that stop just short of another street
_NEAR_SHARE = 0.01  # of the median line's length, where the unit is unknown


class Noded(NamedTuple):
    lines: Ragged  # [vertex, (x, y, z)]
    node: Int64s  # for each vertex, the vertex that stands for its node
    stacked: int  # how many places have nodes on several levels
    doubtful: int = 0  # how many of those levels are too close for a bridge, and not whole numbers


def node_lines(
    lines: Ragged, ruler: Ruler, system: System, origin: Origin, join: float | None
) -> tuple[Noded, dict[str, str]]:
    """Join the lines that miss each other by at most `join`, or else count near misses; and say so in words."""
    if not len(lines.values):
        return Noded(lines, np.empty(0, np.int64), 0), {}
    unit = "" if system.crs is None else " m"
    if join is not None:
        tolerance = not_negative(join, option("join"))
    elif unit:
        tolerance = NEAR_METRES
    else:
        tolerance = float(f"{_NEAR_SHARE * np.median(ruler.along(lines._replace(values=lines.values[:, :2]))):.1g}")
    height_gap = max(HEIGHT_GAP, join or 0)
    noded, notes = find_nodes(lines, ruler, height_gap), {}
    if noded.stacked:
        notes["levels"] = (
            f"places where lines meet at different heights, and are not joined: {noded.stacked:,} "
            f"({option('join')} joins heights within its distance)"
        )
    if noded.doubtful and join is None:
        warn(
            f"{origin.name}: lines meet at heights less than {_HEADROOM:g} apart, and are not joined there: "
            f"{noded.doubtful:,}. Give {option('join', _HEADROOM)} to join them, or {option('join', 0)} if they cross."
        )
    misses = find_misses(lines, noded.node, ruler, tolerance, height_gap) if tolerance < np.inf else None
    if misses is None and join is not None:
        raise origin.error(None, f"{option('join', join)} spans hundreds of segments. Give a smaller distance.")
    count = 0 if misses is None else len(np.unique(misses.end))
    if join is not None and misses is not None:
        notes["joined"] = f"ends within {tolerance:g}{unit} of another line: {count:,}"
        return join_misses(noded, misses) if count else noded, notes
    if misses is not None and count:
        x, y = lines.values[misses.end[0], :2]
        notes["near misses"] = (
            f"{count:,} of the lines' ends lie within {tolerance:g}{unit} of a line that they do not join, "
            f"such as at {x:.9g},{y:.9g}; {option('join', float(f'{tolerance:g}'))} joins them"
        )
        if count >= _MISSES_PER_LINE_TO_WARN * (len(lines.first) - 1):
            warn(f"{origin.name}: {notes['near misses']}.")
    return noded, notes


def find_nodes(lines: Ragged, ruler: Ruler, height_gap: float) -> Noded:
    x, y, z = _across_antimeridian(lines.values, ruler), lines.values[:, 1], lines.values[:, 2]
    order = np.lexsort((np.nan_to_num(z, nan=-np.inf), y, x))  # a vertex with no height joins the lowest level
    new_place = np.append(True, (np.diff(x[order]) != 0) | (np.diff(y[order]) != 0))
    new_level = np.append(False, np.diff(z[order]) > height_gap) & ~new_place
    group = np.empty(len(order), np.int64)
    group[order] = np.cumsum(new_place | new_level) - 1
    stacked = len(np.unique(np.cumsum(new_place)[new_level]))
    gaps = np.diff(z[order])[new_level[1:]]
    doubtful = int(((gaps < _HEADROOM) & (gaps % 1 != 0)).sum())
    return Noded(lines, np.unique(group, return_index=True)[1][group], stacked, doubtful)


def join_misses(noded: Noded, misses: Misses) -> Noded:
    """Move each end to the line that it missed, which gains a vertex there if it has none."""
    lines, inside = noded.lines, (misses.fraction > 0) & (misses.fraction < 1)
    cuts, cut = np.unique(np.column_stack([misses.segment, misses.fraction])[inside], axis=0, return_inverse=True)
    after, fraction = cuts[:, 0].astype(np.int64), cuts[:, 1:]
    added = lines.values[after] + fraction * (lines.values[after + 1] - lines.values[after])
    vertices = np.insert(lines.values, after + 1, added, axis=0)
    moved = np.arange(len(lines.values) + 1)
    moved += np.searchsorted(after, moved)  # each old vertex's new position

    target = moved[misses.segment + (misses.fraction == 1)]
    target[inside] = (after + 1 + np.arange(len(after)))[cut.ravel()]
    tails, heads = np.append(moved[:-1], moved[misses.end]), np.append(moved[noded.node], target)
    group = components(len(vertices), tails, heads)
    # A node lies at a vertex that did not have to move, if it has one.
    moves = np.isin(np.arange(len(vertices)), moved[:-1][np.isin(noded.node, noded.node[misses.end])])
    order = np.lexsort((moves, group))
    node = order[np.unique(group[order], return_index=True)[1]][group]
    changed = np.isin(group, group[target])
    vertices[changed, :2] = vertices[node[changed], :2]
    return Noded(Ragged(moved[lines.first], vertices), node, noded.stacked)


def without_repeats(noded: Noded) -> tuple[Int64s, Int64s]:
    """The vertices that differ from the one before, and their lines. A line that stays at one node has none."""
    line = line_of_points(noded.lines)
    kept = (np.diff(line, prepend=-1) != 0) | (np.diff(noded.node, prepend=-1) != 0)
    kept &= np.bincount(line[kept])[line] > 1
    return np.flatnonzero(kept), line[kept]


def _across_antimeridian(vertices: Costs, ruler: Ruler) -> Costs:
    """The x of each vertex, with the left edge of a map of the world taken for its right edge."""
    x = vertices[:, 0]
    left, right = vertices[[x.argmin()], :2], vertices[[x.argmin()], :2] * (-1, 1)
    if left[0, 0] <= -180 and x.max() == right[0, 0] and ruler.between(left, right)[0] < 1:
        return np.where(x == left[0, 0], -x, x)
    return x
