"""A file of points, in any GIS format, as a table."""

from waybase_algorithms.option_names import option
from waybase_loaders.files.text import TextFile
from waybase_loaders.gis.geojson import is_geojson, read_geojson
from waybase_loaders.gis.geometries import ABSENT, POINT
from waybase_loaders.gis.geometry_columns import layer_of_table
from waybase_loaders.gis.layers import Layer
from waybase_loaders.gis.ogr import is_ogr_file, open_dataset
from waybase_loaders.options import ReadOptions
from waybase_loaders.tables.opening import is_parquet, is_workbook
from waybase_loaders.tables.table import Table

NODE_LAYERS = ("nodes", "vertices")
_NOT_A_POINT = "it is not a point. Convert it to one, such as its centroid, or remove it."


def open_point_file(file: TextFile, options: ReadOptions) -> Table | None:
    """The features with the columns x and y, and their system for `table_crs`. None if this is no GIS file.

    For GeoParquet, or any table with a column of WKT, open the table and pass it to `with_point_columns`.
    """
    if is_ogr_file(file):
        with open_dataset(file, options) as dataset:
            return only_points(dataset.read(dataset.choose("Point", NODE_LAYERS, options.layer)))
    if options.layer is not None:
        raise file.error(None, f"it has no layers, so {option('layer')} does not apply.")
    if is_parquet(file) or is_workbook(file) or not is_geojson(file):
        return None
    lines, points, others = read_geojson(file, options, all_points=True)
    if others or len(lines.row_numbers):
        first = next((number for number, row_number in enumerate(points.row_numbers, 1) if row_number != number), None)
        raise points.table.origin.error(first or len(points.row_numbers) + 1, _NOT_A_POINT)
    return points.point_table()


def with_point_columns(table: Table, options: ReadOptions) -> Table:
    """The table with the columns x and y, if it has a geometry column of points; else as it is."""
    layer = layer_of_table(table, options, "point")
    return table if layer is None else only_points(layer)


def only_points(layer: Layer) -> Table:
    kind = layer.geometries.kind
    if (others := (kind != POINT) & (kind != ABSENT)).any():
        raise layer.table.origin.error(layer.row_numbers[int(others.argmax())], _NOT_A_POINT)
    return layer.point_table()
