"""What one picture shows, by node number, whatever kind of graph it lies on."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from waybase_algorithms.arrays import Costs, Int64s


class NodeGroup(NamedTuple):
    nodes: Int64s
    colour: str
    label: str = ""  # in the legend, if it has one


class Pins(NamedTuple):
    """The ends of a query."""

    nodes: Int64s
    marker: str  # matplotlib's
    label: str
    positions: Costs | None = None  # in the graph's coordinates, where they may lie along edges


@dataclass(frozen=True, eq=False)
class Panel:
    title: str
    caption: str
    areas: list[NodeGroup] = field(default_factory=list)  # a later one covers an earlier one
    dots: list[NodeGroup] = field(default_factory=list)
    route: Int64s = field(default_factory=lambda: np.zeros(0, np.int64))
    pins: list[Pins] = field(default_factory=list)
    line: Costs | None = None  # the route in the graph's coordinates, if it has any

    @property
    def focus(self) -> Int64s:
        """The nodes to close in on: those of a query. Any other picture has none, and shows the whole graph."""
        parts: list[NodeGroup | Pins] = [*self.areas, *self.dots, *self.pins] if self.pins else []
        return np.concatenate([self.route, *(part.nodes for part in parts)])

    def area_of_each(self, node_count: int) -> Int64s:
        """Each node's index in `areas`, or -1."""
        area = np.full(node_count, -1)
        for index, layer in enumerate(self.areas):
            area[layer.nodes] = index
        return area
