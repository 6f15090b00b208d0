"""From links back to the graph's arcs.

Splitting a shortcut in two, again and again, misses the cache once for every arc. So the short links are kept spelled
out as runs of arcs, where a link shares the run of one that contains it. Only the long ones are split.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Ids, Int32s, NamedArrays, UInt32s
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import kernel, step
from waybase_algorithms.search.path import PathBuffer, append

LONGEST_RUN = 64
UNPLACED = -1


class Shortcuts(NamedTuple):
    parts: Int32s  # [link]: its two halves, or the start of its run and minus its length
    runs: UInt32s
    cheapest_arc: float


@kernel
def _place_runs(halves: Int32s, length: Int32s, start: Ids) -> int:
    """Measure the links and give each short one a place. A link's halves have higher numbers than it has."""
    for link in range(len(halves) - 1, -1, -1):
        first, second = halves[link, 0], halves[link, 1]
        length[link] = min(length[first] + length[second], LONGEST_RUN + 1) if second >= 0 else np.int64(first >= 0)
    size = 0
    for link in range(len(halves)):
        if length[link] <= LONGEST_RUN:
            if start[link] == UNPLACED:
                start[link], size = size, size + length[link]
            first, second = halves[link, 0], halves[link, 1]
            if second >= 0:
                start[first], start[second] = start[link], start[link] + length[first]
    return size


@kernel
def _fill_runs(halves: Int32s, length: Int32s, start: Ids, runs: UInt32s) -> None:
    for link in range(len(halves) - 1, -1, -1):
        if length[link] == 1:
            runs[start[link]] = halves[link, 0]
        elif 1 < length[link] <= LONGEST_RUN:
            end = start[link]
            for half in (halves[link, 0], halves[link, 1]):
                for place in range(length[half]):
                    runs[end + place] = runs[start[half] + place]
                end += length[half]


def pack_shortcuts(halves: Int32s, search_graph: SearchGraph) -> NamedArrays:
    length, start = np.empty(len(halves), np.int32), np.full(len(halves), UNPLACED)
    runs = np.empty(_place_runs(halves, length, start), np.uint32)
    _fill_runs(halves, length, start, runs)
    parts = np.where((length <= LONGEST_RUN)[:, None], np.column_stack([start, -length]), halves)
    arcs = search_graph.forward
    cheapest = arcs.cost.min(where=arcs.tail != arcs.head, initial=np.inf)
    return {"parts": parts.astype(np.int32), "runs": runs, "cheapest_arc": np.array(cheapest)}


def unpack_shortcuts(index: NamedArrays) -> Shortcuts:
    return Shortcuts(index["parts"], index["runs"], float(index["cheapest_arc"]))


@step
def _append_run(trail: PathBuffer, runs: UInt32s, start: int, length: int, may_circle: bool) -> None:
    state = trail.state[0]
    if may_circle:
        for place in range(length):
            append(trail, runs[start + place])
    else:
        size = state.size
        for place in range(length):
            trail.arcs[np.uint64(size + place)] = runs[np.uint64(start + place)]
        state.size = size + length


@kernel
def append_links(trail: PathBuffer, shortcuts: Shortcuts, bottom: int, count: int) -> None:
    """Add the arcs of the links in `trail.pending[bottom:count]`, last first, to a trail that knows its cost."""
    stack = trail.pending
    may_circle = shortcuts.cheapest_arc <= trail.state[0].cost * 1e-10  # a dearer circle is on no shortest path
    while count > bottom:
        first, second = shortcuts.parts[stack[count - 1], 0], shortcuts.parts[stack[count - 1], 1]
        if second < 0:
            _append_run(trail, shortcuts.runs, first, -second, may_circle)
            count -= 1
        else:
            stack[count - 1], stack[count] = second, first
            count += 1
