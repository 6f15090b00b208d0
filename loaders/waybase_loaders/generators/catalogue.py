"""The list of generators, with the options that each takes."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from waybase_algorithms.checks import number_in_range, one_of, refuse_other_options
from waybase_algorithms.graphs.model import GraphModel
from waybase_algorithms.option_names import option
from waybase_loaders import limits
from waybase_loaders.generators import grids, networks
from waybase_loaders.options import checked_moves


@dataclass(frozen=True)
class Setting:
    """An option's default and its range. A whole default means that only whole numbers will do."""

    default: float
    lowest: float
    highest: float

    def checked(self, name: str, value: float | None) -> float:
        if value is None:
            return self.default
        whole = isinstance(self.default, int)
        return number_in_range(value, option(name), self.lowest, self.highest, whole=whole)


@dataclass(frozen=True)
class Generator:
    summary: str
    make: Callable[..., GraphModel]
    settings: dict[str, Setting]


_MAX_SIDE = math.isqrt(limits.MAX_CELLS)
_MOVES = Setting(8, 4, 8)
_SEED = Setting(0, 0, 2**64 - 1)

GENERATORS = {
    "rooms": Generator(
        "a map of square rooms joined by doors",
        grids.rooms,
        {
            "size": Setting(256, 2, _MAX_SIDE),
            "room": Setting(8, 2, _MAX_SIDE),
            "doors": Setting(0.8, 0, 1),  # as in the Moving AI room maps
            "moves": _MOVES,
        },
    ),
    "maze": Generator(
        "a maze made by randomised Prim",
        grids.maze,
        {"size": Setting(400, 2, _MAX_SIDE), "corridor": Setting(1, 1, _MAX_SIDE), "moves": _MOVES},
    ),
    "random-grid": Generator(
        "a map with random obstacles, and optionally random costs",
        grids.random_grid,
        {
            "size": Setting(300, 2, _MAX_SIDE),
            "blocked": Setting(0.33, 0, 1),
            "max_cost": Setting(1, 1, 1_000_000),
            "moves": _MOVES,
        },
    ),
    "delaunay": Generator(
        "a road-like graph: a thinned Delaunay triangulation with highways",
        networks.delaunay,
        {"size": Setting(10_000, 3, 10_000_000)},
    ),
    "random-graph": Generator(
        "G(n, p) just above the threshold of connectivity, with random costs",
        networks.random_graph,
        {"size": Setting(800, 2, 5_000_000)},
    ),
}


def generate(
    kind: str,
    *,
    size: int | None = None,
    seed: int = 0,
    moves: int | None = None,
    room: int | None = None,
    doors: float | None = None,
    corridor: int | None = None,
    blocked: float | None = None,
    max_cost: int | None = None,
) -> GraphModel:
    """Make a graph of one of the kinds in GENERATORS. The same arguments give the same graph."""
    generator = GENERATORS[one_of(kind, "generator", GENERATORS)]
    given = {
        "size": size,
        "moves": moves,
        "room": room,
        "doors": doors,
        "corridor": corridor,
        "blocked": blocked,
        "max_cost": max_cost,
    }
    refuse_other_options((name for name, value in given.items() if value is not None), generator.settings, kind)
    checked_moves(moves)
    arguments = {name: setting.checked(name, given[name]) for name, setting in generator.settings.items()}
    return generator.make(np.random.default_rng(int(_SEED.checked("seed", seed))), **arguments)
