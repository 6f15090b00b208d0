"""The geometries of a layer as flat arrays, and their conversion from and to WKB and WKT."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from waybase_algorithms.arrays import Costs, Int64s, offsets
from waybase_algorithms.graphs.model import MAX_COST
from waybase_algorithms.stored import Ragged, take_rows
from waybase_loaders.coordinates.polylines import line_of_points
from waybase_loaders.files.origin import Origin, quoted
from waybase_loaders.gis.nesting import is_nested_deeply

ABSENT, POINT, LINE, OTHER = range(4)
MAX_COORDINATE = MAX_COST / 1e9  # so that the length of any line is a valid cost

# Shapely's type ids.
_POINT, _LINE, _RING, _MULTIPOINT, _MULTILINE, _COLLECTION = 0, 1, 2, 4, 5, 7


@dataclass(frozen=True, eq=False)
class Geometries:
    """A point has one part of one vertex. A line has one part or more. Other features have none."""

    kind: Int64s  # ABSENT, POINT, LINE or OTHER, for each feature
    parts: Ragged  # [vertex, (x, y, z)]; z is NaN where there is no height
    feature: Int64s  # each part's feature, in ascending order

    def has(self, kind: str) -> bool:
        """Whether some feature is a "line", or a "point"."""
        return bool((self.kind == (LINE if kind == "line" else POINT)).any())

    def lines(self) -> "Geometries":
        """The same features, with the parts of the lines alone."""
        parts = np.flatnonzero(self.kind[self.feature] == LINE)
        return replace(self, parts=take_rows(self.parts, parts), feature=self.feature[parts])

    def points(self) -> Costs:
        """[feature, (x, y)]; NaN for a feature that is not a point."""
        points = np.full((len(self.kind), 2), np.nan)
        parts = self.kind[self.feature] == POINT
        points[self.feature[parts]] = self.parts.values[self.parts.first[:-1][parts], :2]
        return points

    @property
    def flat_parts(self) -> Ragged:
        return Ragged(self.parts.first, np.ascontiguousarray(self.parts.values[:, :2]))


def read_geometries(values: Any, origin: Origin, row_numbers: Sequence[int]) -> tuple[Geometries, int | None]:
    """From WKB, hexadecimal WKB, WKT or shapely's objects, and the SRID that PostGIS's extended forms state."""
    import shapely

    cells = np.empty(len(row_numbers), object)
    cells[:] = values.to_pylist() if hasattr(values, "to_pylist") else list(values)
    shapes, srids = _parse(cells, origin, row_numbers)
    if len(srids) > 1:
        listed = ", ".join(map(str, sorted(srids)))
        raise origin.error(None, f"the geometries are in different systems (SRID {listed}). Transform them to one.")

    types = shapely.get_type_id(shapes)
    parts, feature = shapely.get_parts(shapes, return_index=True)
    while np.isin(shapely.get_type_id(parts), (_MULTIPOINT, _MULTILINE, _COLLECTION)).any():
        parts, whole = shapely.get_parts(parts, return_index=True)
        feature = feature[whole]
    present = ~shapely.is_empty(parts)
    parts, feature = parts[present], feature[present]
    is_line = np.isin(shapely.get_type_id(parts), (_LINE, _RING))
    count = np.bincount(feature, minlength=len(shapes))
    kind = np.where(count > 0, OTHER, ABSENT)
    kind[np.isin(types, (_POINT, _MULTIPOINT)) & (count == 1)] = POINT
    kind[feature[is_line]] = LINE
    kept = is_line | (kind[feature] == POINT)
    vertices = shapely.get_coordinates(parts[kept], include_z=True)
    lines = Ragged(offsets(shapely.get_num_coordinates(parts[kept])), vertices)
    return checked(Geometries(kind, lines, feature[kept]), origin, row_numbers), min(srids, default=None)


def checked(geometries: Geometries, origin: Origin, row_numbers: Sequence[int]) -> Geometries:
    if (faulty := ~(np.abs(geometries.parts.values[:, :2]) <= MAX_COORDINATE).all(axis=1)).any():
        feature = geometries.feature[line_of_points(geometries.parts)[faulty.argmax()]]
        raise origin.error(row_numbers[feature], "its coordinates are not pairs of finite numbers.")
    return geometries


def as_shapely(shapes: Ragged) -> Any:
    """An array with a LineString for two points or more, a Point for one, and None for none."""
    import shapely

    counts = np.diff(shapes.first)
    result = np.full(len(counts), None, object)
    result[counts == 1] = shapely.points(shapes.values[shapes.first[:-1][counts == 1]])
    if (counts > 1).any():
        lines = take_rows(shapes, np.flatnonzero(counts > 1))
        result[counts > 1] = shapely.linestrings(lines.values, indices=line_of_points(lines))
    return result


def as_wkt(lines: Ragged) -> list[str | None]:
    """Lines as WKT. Python spells each number with just the digits that give it back, which GEOS does not."""
    points = [f"{x!r} {y!r}" for x, y in lines.values.tolist()]
    bounds = lines.first.tolist()
    return [f"LINESTRING ({', '.join(points[start:end])})" if end > start else None for start, end in pairwise(bounds)]


def _parse(cells: Any, origin: Origin, row_numbers: Sequence[int]) -> tuple[Any, set[int]]:
    import shapely

    shapes = np.full(len(cells), None, object)
    binary, text, srids = list[int](), list[int](), set[int]()
    for row, cell in enumerate(cells):
        if isinstance(cell, str):
            cell = cell.strip().removeprefix("\\x")
            prefix, _, rest = cell.partition(";")
            if prefix[:5].upper() == "SRID=" and prefix[5:].isdecimal() and len(prefix) < 15:
                srids.add(int(prefix[5:]))
                cell = rest
            if cell.lower() not in ("", "null", "none", "nan", "na", "\\n"):
                cells[row] = cell
                (binary if cell[:1] == "0" else text).append(row)
        elif isinstance(cell, bytes | memoryview):
            cells[row] = bytes(cell)
            binary.append(row)
        elif isinstance(cell, shapely.Geometry):
            shapes[row] = cell
        elif cell is not None and cell == cell:  # NaN stands for a missing value in data frames
            raise origin.error(row_numbers[row], f"its geometry {quoted(str(cell))} is neither WKT nor WKB.")
    for row in (*binary, *text):
        if is_nested_deeply(cells[row]):
            raise origin.error(
                row_numbers[row], "its geometry has collections nested too deeply. Flatten or remove it."
            )
    with np.errstate(invalid="ignore", over="ignore"):
        for rows, parse in ((binary, shapely.from_wkb), (text, shapely.from_wkt)):
            try:
                shapes[rows] = parse(cells[rows], on_invalid="ignore")
            except NotImplementedError:
                raise origin.error(None, "some geometries are curves. Convert them to straight segments.") from None
            if (invalid := shapely.is_missing(shapes[rows])).any():
                row = rows[invalid.argmax()]
                shown = f" {quoted(cells[row])}" if isinstance(cells[row], str) else ""
                raise origin.error(
                    row_numbers[row], f"its geometry{shown} is malformed or cut short. Correct or remove it."
                )
    return shapes, (srids | set(np.unique(shapely.get_srid(shapes)).tolist())) - {0, -1}
