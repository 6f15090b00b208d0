"""A table whose rows have a geometry each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from waybase_loaders.coordinates.choice import stated_crs
from waybase_loaders.coordinates.systems import NO_SYSTEM
from waybase_loaders.gis.geometries import Geometries
from waybase_loaders.options import ReadOptions
from waybase_loaders.tables.table import Table, column_key
from waybase_loaders.tables.typed import MemoryTable, memory_table

_POSITION_KEYS = ("x", "y", "lon", "lng", "long", "longitude", "lat", "latitude", "crs")
_NAMES_A_SYSTEM = re.compile(rf"[:\[=]|^{NO_SYSTEM}$")  # British railway stations have a "crs" too, such as PAD


@dataclass(frozen=True, eq=False)
class Layer:
    table: Table  # without the geometry
    row_numbers: Sequence[int]
    geometries: Geometries
    crs: str | None = None  # as the source states it, which may be NO_SYSTEM
    usual_crs: str | None = None  # what the format implies if it states none

    def point_table(self) -> Table:
        """The points as a table with the columns x, y and crs, which replace any such columns of the layer's own."""
        table = self.table
        positions = [at for at, name in enumerate(table.names) if name and column_key(name) not in _POSITION_KEYS]
        if isinstance(table, MemoryTable):
            own = {table.names[at]: table.columns[at] for at in positions}
        else:
            own = {table.names[at]: column.cells for at, column in table.read(positions).items()}
        x, y = self.geometries.points().T
        return memory_table(
            table.origin, {**own, "x": x, "y": y, **crs_cells(self.crs or self.usual_crs, len(x))}, self.row_numbers
        )


def crs_cells(crs: str | None, count: int) -> dict[str, list[Any]]:
    """The column by which a table states its system. WKT is long, so it stands in the first row only."""
    return {} if crs is None else {"crs": [crs, *[None if "[" in crs else crs] * (count - 1)][:count]}


def take_crs_column(table: Table, options: ReadOptions) -> str | None:
    """The system that a table states. The name of its column is blanked, so that it does not become an attribute."""
    if (crs := table_crs(table, options)) is not None:
        table.names[[name.lower() for name in table.names].index("crs")] = ""
    return crs


def table_crs(table: Table, options: ReadOptions) -> str | None:
    """The system that a table states in its column `crs`."""
    position = next((at for at, name in enumerate(table.names) if name.lower() == "crs"), None)
    values = None if position is None else table.values([position]).get(position)
    names = [] if values is None else [name for name in values.unique().to_pylist() if isinstance(name, str) and name]
    if not names or not all(map(_NAMES_A_SYSTEM.search, names)):
        return None
    first, *others = dict.fromkeys(stated_crs(name, table.origin, options) for name in names[:100])
    if others:
        raise table.error("its column crs names different systems. Transform the rows to one.")
    return first
