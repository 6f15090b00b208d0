"""Forbidden sequences of arcs, and their form as a graph's turns."""

from collections.abc import Iterable
from itertools import chain
from typing import TypeAlias

import numpy as np

from waybase_algorithms.graphs.model import Turns
from waybase_algorithms.stored import Ragged
from waybase_loaders.formats.osm.network.streets import Streets

Ban: TypeAlias = tuple[int, ...]  # two or more open arcs, each starting where the one before ends


def bans_through(streets: Streets, node: int) -> list[Ban]:
    """What a barrier forbids. A route may still start there, end there, or turn back."""
    return [(entry, exit) for entry in streets.entries(node) for exit in streets.exits(node) if exit != entry ^ 1]


def as_turns(streets: Streets, bans: Iterable[Ban]) -> Turns | None:
    ordered = sorted(set(bans))
    if not ordered:
        return None
    first = np.cumsum([0, *map(len, ordered)])
    arcs = np.fromiter(chain.from_iterable(ordered), np.int64)
    via = streets.node_ids[streets.head[arcs[first[:-1]]]]
    return Turns(np.arange(1, len(via) + 1), Ragged(first, arcs // 2 + 1), via, np.full(len(via), np.inf))
