"""Places from a GIS file of points, or from a table's column of geometries."""

import numpy as np

from waybase_algorithms.option_names import option
from waybase_loaders.coordinates.systems import NO_SYSTEM
from waybase_loaders.files.text import TextFile
from waybase_loaders.gis.geojson import is_geojson, read_geojson
from waybase_loaders.gis.geometries import ABSENT, POINT, read_geometries
from waybase_loaders.gis.layers import Layer
from waybase_loaders.gis.ogr import is_ogr_file, open_dataset
from waybase_loaders.options import ReadOptions
from waybase_loaders.tables.opening import is_parquet, is_workbook
from waybase_loaders.tables.table import Table

GEOMETRY_NAMES = ("geometry", "geom", "wkt", "the_geom")
_NOT_A_POINT = "A place must be a single point: convert it to one, such as its centroid, or remove it."


def open_points(file: TextFile, options: ReadOptions) -> tuple[Table, str | None] | None:
    """The points as a table with the columns x and y, and their system. None if the file is no GIS file."""
    if is_ogr_file(file):
        with open_dataset(file, options) as dataset:
            return _as_table(dataset.read(dataset.choose("Point", (), options.layer)))
    if options.layer is not None:
        raise file.error(None, f"it has no layers, so {option('layer')} does not apply.")
    if is_parquet(file) or is_workbook(file) or not is_geojson(file):
        return None
    lines, points, others = read_geojson(file, options, all_points=True)
    if others or len(lines.places):
        first = np.setdiff1d(np.arange(len(points.places) + 1) + 1, points.places)[0]
        raise points.origin.error(int(first), f"it is not a point. {_NOT_A_POINT}")
    return _as_table(points)


def with_geometry_as_axes(table: Table) -> tuple[Table, str | None]:
    position = table.find(GEOMETRY_NAMES)
    if position is None:
        return table, None
    columns = table.read(range(len(table.names)))
    places = columns[position].places
    geometries, srid = read_geometries(columns.pop(position).cells, table.origin, places)
    others = {table.names[at]: column.cells for at, column in columns.items()}
    return _as_table(Layer(table.origin, others, places, geometries, None if srid is None else f"EPSG:{srid}"))


def _as_table(layer: Layer) -> tuple[Table, str | None]:
    if (other := ~np.isin(layer.geometries.kind, (POINT, ABSENT))).any():
        raise layer.origin.error(layer.places[other.argmax()], f"it is not a point. {_NOT_A_POINT}")
    crs = layer.crs or layer.usual_crs
    return layer.point_table(), None if crs == NO_SYSTEM else crs
