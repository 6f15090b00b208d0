"""Divide a map into rooms and corridors, after Björnsson and Halldórsson.

A zone starts at the first free cell and floods down, a row at a time. It ends where a side widens again after
narrowing, which is a doorway.
"""

import numpy as np

from waybase_algorithms.arrays import Int32s
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_algorithms.jit.compiler import inline, kernel

WALL, FREE = -2, -1


@inline
def _joins_row(zone: Int32s, x: int, y: int) -> bool:
    """Whether a cell can extend the row. One below another free cell is left to the zone that will start above it."""
    return zone[y, x] == FREE and zone[y - 1, x] != FREE


@inline
def _flood_zone(zone: Int32s, number: int, left: int, y: int) -> None:
    right, left_narrowed, right_narrowed = left, False, False
    while True:
        start = left
        while start <= right and zone[y, start] != FREE:
            start += 1
        if start > right:
            return
        end = start
        while _joins_row(zone, start - 1, y):
            start -= 1
        while _joins_row(zone, end + 1, y):
            end += 1
        if (left_narrowed and start < left) or (right_narrowed and end > right):
            return
        for x in range(start, end + 1):
            zone[y, x] = number
        left_narrowed, right_narrowed = left_narrowed or start > left, right_narrowed or end < right
        left, right, y = start, end, y + 1


@kernel
def _flood(zone: Int32s) -> None:
    count = 0
    for y in range(zone.shape[0]):
        for x in range(zone.shape[1]):
            if zone[y, x] == FREE:
                _flood_zone(zone, count, x, y)
                count += 1


def flood_zones(search_graph: SearchGraph) -> Int32s:
    """Each node's zone."""
    zone = np.pad(np.where(np.isfinite(search_graph.cells), FREE, WALL).astype(np.int32), 1, constant_values=WALL)
    _flood(zone)
    return zone[zone != WALL]
