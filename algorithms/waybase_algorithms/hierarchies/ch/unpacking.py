"""Path unpacking: from CH arcs back to the graph's arcs.

Recursive unpacking misses the processor's cache once for every arc. Short CH arcs are therefore kept unpacked in one
array, where each shares the slice of a longer one that contains it. Only the long ones are unpacked recursively.
"""

from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Int32s, Int64s, NamedArrays, UInt32s
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import inline, kernel
from waybase_algorithms.search.state.path import PathBuffer, append

MAX_UNPACKED = 64
UNPLACED = -1


class Shortcuts(NamedTuple):
    parts: Int32s  # [CH arc]: its two halves, or its start in `unpacked_arcs` and minus its length
    unpacked_arcs: UInt32s
    cheapest_arc: float


@kernel
def _lay_out_unpacked(halves: Int32s, length: Int32s, start: Int64s) -> int:
    """Measure the CH arcs, and give each short one a slice. A shortcut's halves have higher numbers than it has."""
    for ch_arc in range(len(halves) - 1, -1, -1):
        first, second = halves[ch_arc, 0], halves[ch_arc, 1]
        length[ch_arc] = min(length[first] + length[second], MAX_UNPACKED + 1) if second >= 0 else np.int64(first >= 0)
    size = 0
    for ch_arc in range(len(halves)):
        if length[ch_arc] <= MAX_UNPACKED:
            if start[ch_arc] == UNPLACED:
                start[ch_arc], size = size, size + length[ch_arc]
            first, second = halves[ch_arc, 0], halves[ch_arc, 1]
            if second >= 0:
                start[first], start[second] = start[ch_arc], start[ch_arc] + length[first]
    return size


@kernel
def _fill_unpacked(halves: Int32s, length: Int32s, start: Int64s, unpacked_arcs: UInt32s) -> None:
    for ch_arc in range(len(halves) - 1, -1, -1):
        if length[ch_arc] == 1:
            unpacked_arcs[start[ch_arc]] = halves[ch_arc, 0]
        elif 1 < length[ch_arc] <= MAX_UNPACKED:
            end = start[ch_arc]
            for half in (halves[ch_arc, 0], halves[ch_arc, 1]):
                for position in range(length[half]):
                    unpacked_arcs[end + position] = unpacked_arcs[start[half] + position]
                end += length[half]


def pack_shortcuts(halves: Int32s, search_graph: SearchGraph) -> NamedArrays:
    length, start = np.empty(len(halves), np.int32), np.full(len(halves), UNPLACED)
    unpacked_arcs = np.empty(_lay_out_unpacked(halves, length, start), np.uint32)
    _fill_unpacked(halves, length, start, unpacked_arcs)
    parts = np.where((length <= MAX_UNPACKED)[:, None], np.column_stack([start, -length]), halves)
    arcs = search_graph.forward
    cheapest = arcs.cost.min(where=arcs.tail != arcs.head, initial=np.inf)
    return {"parts": parts.astype(np.int32), "runs": unpacked_arcs, "cheapest_arc": np.array(cheapest)}


def unpack_shortcuts(index: NamedArrays) -> Shortcuts:
    return Shortcuts(index["parts"], index["runs"], float(index["cheapest_arc"]))


@inline
def _append_unpacked(path: PathBuffer, unpacked_arcs: UInt32s, start: int, length: int, may_cycle: bool) -> None:
    state = path.state[0]
    if may_cycle:
        for position in range(length):
            append(path, unpacked_arcs[start + position])
    else:
        size = state.size
        for position in range(length):
            path.arcs[np.uint64(size + position)] = unpacked_arcs[np.uint64(start + position)]
        state.size = size + length


@kernel
def append_ch_arcs(path: PathBuffer, shortcuts: Shortcuts, bottom: int, count: int) -> None:
    """Unpack the CH arcs in `path.pending[bottom:count]`, last first. The path's cost must already be set."""
    stack = path.pending
    may_cycle = shortcuts.cheapest_arc <= path.state[0].cost * 1e-10  # else no shortest path has a cycle
    while count > bottom:
        first, second = shortcuts.parts[stack[count - 1], 0], shortcuts.parts[stack[count - 1], 1]
        if second < 0:
            _append_unpacked(path, shortcuts.unpacked_arcs, first, -second, may_cycle)
            count -= 1
        else:
            stack[count - 1], stack[count] = second, first
            count += 1
