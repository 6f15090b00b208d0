"""A map in the Moving AI format, with its terrains' costs in the header unless all ground costs 1."""

from pathlib import Path

import numpy as np

from waybase_algorithms.errors import InputError
from waybase_algorithms.graphs.model import GraphModel, Grid
from waybase_loaders.exports.destination import Content, text

_SYMBOLS = {"ground": ".", "swamp": "S", "tree": "T", "water": "W"}


def files(grid: GraphModel, path: Path) -> dict[Path, Content]:
    if not isinstance(grid, Grid):
        raise InputError("Only a map can be written as .map. Export this graph to CSV, Parquet, GraphML or GeoJSON.")
    costs = np.unique(grid.cells[np.isfinite(grid.cells)]).tolist()
    if len(costs) > len(_SYMBOLS):
        raise InputError(
            f"A .map file has {len(_SYMBOLS)} terrains, and this map has {len(costs):,} different costs. "
            "Export it to CSV or Parquet, as nodes and edges."
        )
    height, width = grid.cells.shape
    header = [f"type {'octile' if grid.moves == 8 else 'tile'}", f"height {height}", f"width {width}"]
    rows = np.full((height, width + 1), ord("@"), np.uint8)
    rows[:, -1] = ord("\n")
    for (terrain, symbol), cost in zip(_SYMBOLS.items(), costs, strict=False):
        rows[:, :-1][grid.cells == cost] = ord(symbol)
        if costs != [1.0]:
            header.append(f"{terrain} {cost!r}")
    return {path: text(["\n".join([*header, "map", ""]), rows.tobytes().decode()])}
