"""A table whose rows have a geometry each, and the layers that make up a network."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from waybase_loaders.files.origin import Origin
from waybase_loaders.gis.geometries import Geometries
from waybase_loaders.tables.table import Table, column_key
from waybase_loaders.tables.typed import memory_table


@dataclass(frozen=True, eq=False)
class Layer:
    origin: Origin
    columns: Mapping[str, Any]  # lists or arrays, without the geometry
    places: Sequence[int]
    geometries: Geometries
    crs: str | None = None  # as the source states it, which may be NO_SYSTEM
    usual_crs: str | None = None  # what the format implies if it states none

    def table(self) -> Table:
        return memory_table(self.origin, self.columns, self.places)

    def point_table(self) -> Table:
        """The points as a table with the columns x and y, which replace any of the layer's own, and crs."""
        own = {name: values for name, values in self.columns.items() if column_key(name) not in _POSITION_KEYS}
        x, y = self.geometries.points().T
        crs = [self.crs or self.usual_crs, *[None] * len(x)][: len(x)]
        return memory_table(self.origin, {**own, "x": x, "y": y, "crs": crs}, self.places)


_POSITION_KEYS = ("x", "y", "lon", "lng", "long", "longitude", "lat", "latitude", "crs")


@dataclass(frozen=True, eq=False)
class NetworkLayers:
    lines: Layer
    nodes: Table | None = None  # read only if the lines name their ends
    turns: Table | None = None
    skipped: list[str] = field(default_factory=list)
