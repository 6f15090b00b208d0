"""Places that are already in memory: shapely's points, a GeoSeries, a GeoDataFrame, or a data frame of positions."""

from collections.abc import Mapping
from typing import Any

from waybase_algorithms.errors import InputError
from waybase_loaders.coordinates.systems import parse_crs
from waybase_loaders.files.origin import Origin
from waybase_loaders.gis.geometry_columns import is_geodataframe, layer_of_frame
from waybase_loaders.gis.point_files import only_points
from waybase_loaders.options import ReadOptions
from waybase_loaders.places.node_list import places_in_table
from waybase_loaders.places.positions import Axes, find_axes
from waybase_loaders.results import Place, Point
from waybase_loaders.tables.frames import frame_table, is_frame

_ADVICE = "Give only the two columns of one position."


def point_of(obj: Any) -> Point | None:
    """The position of anything that has `__geo_interface__`, without its height. None if it has no such interface."""
    shape = getattr(obj, "__geo_interface__", None)
    if not isinstance(shape, Mapping):
        return None
    if shape.get("type") != "Point" or len(shape["coordinates"]) < 2:
        kind = "An empty point" if shape.get("type") == "Point" else f"A {type(obj).__name__}"
        raise InputError(f"{kind} is not one position. Give one point, such as a centroid.")
    return Point(*map(float, shape["coordinates"][:2]))


def places_in_frame(obj: Any) -> list[Place] | None:
    """A place for each row, read as a file's rows are. None unless it has points, or columns that name the axes."""
    if is_geodataframe(obj):
        if not hasattr(obj, "index"):  # the bare array of a GeoSeries
            crs = None if obj.crs is None else parse_crs(obj.crs)
            points = (point_of(point) or (None, None) for point in obj)
            return [Place(None, x, y, crs, "") for x, y in points]
        table = only_points(layer_of_frame(obj, Origin(f"the {type(obj).__name__}", "row"), ReadOptions()))
        axes: Axes | None = Axes(table.names.index("x"), table.names.index("y"))
    elif is_frame(obj) and not isinstance(obj, Mapping):  # a dict stands for its keys
        table = frame_table(obj, "the data frame")
        axes = find_axes(table, _ADVICE)
    else:
        return None
    return None if axes is None else places_in_table(table, axes) if table.row_count else []
