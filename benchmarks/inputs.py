"""The public graphs that the figures are quoted on."""

import functools
import os
from pathlib import Path

import numpy as np

from waybase_algorithms.arrays import Int64s
from waybase_algorithms.graphs.model import EdgeList, GraphModel
from waybase_algorithms.graphs.search_graph import SearchGraph
from waybase_loaders import ReadOptions, read_graph, read_queries

NEW_YORK_TIMES = "roads/USA-road-t.NY.gr.gz"
NEW_YORK_COORDINATES = "roads/USA-road-d.NY.co.gz"
BRIDGES_ON_A_SIDE = 20


class Unavailable(Exception):
    """A suite cannot run on this machine."""


def data_file(name: str) -> Path:
    if not os.environ.get("WAYBASE_DATA"):
        raise Unavailable("WAYBASE_DATA names no folder of public maps and road graphs")
    path = Path(os.environ["WAYBASE_DATA"]) / name
    if not path.exists():
        raise Unavailable(f"{path} is missing")
    return path


def public_map(name: str, moves: int) -> GraphModel:
    """A map by its family and name, such as `rooms/8room_000`."""
    return read_graph(data_file(f"grids/{name}.map"), ReadOptions(moves=moves)).graph


def map_family(family: str) -> list[str]:
    return [f"{family}/{path.stem}" for path in sorted(data_file(f"grids/{family}").glob("*.map"))]


def scenario_pairs(name: str, search_graph: SearchGraph, count: int) -> tuple[Int64s, Int64s]:
    """About `count` rows spread evenly over a map's scenario, as node numbers."""
    queries = read_queries(data_file(f"grids/{name}.map.scen"))
    stride, row = max(1, len(queries.sources) // count), [1, search_graph.cells.shape[1]]
    sources, goals = (
        search_graph.positions(np.array(cells[::stride]) @ row) for cells in (queries.sources, queries.targets)
    )
    return sources, goals


@functools.cache
def new_york() -> GraphModel:
    return read_graph(data_file(NEW_YORK_TIMES), ReadOptions(coords=data_file(NEW_YORK_COORDINATES))).graph


def ten_new_yorks() -> EdgeList:
    """Copies in two rows, each joined to its neighbours by roads between the nodes at their facing edges."""
    city = new_york()
    assert isinstance(city, EdgeList) and city.x is not None and city.y is not None
    count, (width, height), bridges = len(city.node_ids), (np.ptp(city.x), np.ptp(city.y)), []
    for along, across, step, copies in ((city.x, city.y, 1, [0, 1, 2, 3, 5, 6, 7, 8]), (city.y, city.x, 5, range(5))):
        for band in np.array_split(np.argsort(across), BRIDGES_ON_A_SIDE):
            last, first = city.node_ids[band[along[band].argmax()]], city.node_ids[band[along[band].argmin()]]
            bridges += [(last + copy * count, first + (copy + step) * count) for copy in copies]
    x = np.concatenate([city.x + copy % 5 * width for copy in range(10)]).round(6)
    y = np.concatenate([city.y + copy // 5 * height for copy in range(10)]).round(6)
    one, other = np.array(bridges + [pair[::-1] for pair in bridges]).T
    pace = np.median(
        city.cost / np.hypot(*(axis[city.source - 1] - axis[city.target - 1] for axis in (city.x, city.y)))
    )
    source, target = (
        np.concatenate([*(ends + copy * count for copy in range(10)), more])
        for ends, more in ((city.source, one), (city.target, other))
    )
    cost = np.append(
        np.tile(city.cost, 10), np.ceil(pace * np.hypot(x[one - 1] - x[other - 1], y[one - 1] - y[other - 1]))
    )
    node_ids, edge_ids = np.arange(1, 10 * count + 1), np.arange(1, len(cost) + 1)
    return EdgeList(node_ids, edge_ids, source, target, cost, np.full(len(cost), np.inf), True, None, x, y, True)
