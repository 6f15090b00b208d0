"""The same lines in every format that has them, written by GDAL or GeoPandas and not by our own code."""

import warnings
import zipfile

import geopandas
import numpy as np
import shapely

from tests.support.oracle import Oracle

GIS_NAMES = ["a.gpkg", "a.shp", "a.zip", "a.fgb", "a.parquet", "a.geojson"]


def frame(lines, crs="EPSG:4326", **columns):
    shapes = [line if isinstance(line, shapely.Geometry | None) else shapely.LineString(line) for line in lines]
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=crs)


def save_frame(features, path, **options):
    with warnings.catch_warnings(action="ignore"):
        if path.suffix == ".parquet":
            features.to_parquet(path, **options)
        elif path.suffix == ".csv":
            features.to_csv(path, index=False)
        elif path.suffix == ".zip":
            (folder := path.parent / "unzipped").mkdir(exist_ok=True)
            features.to_file(folder / f"{path.stem}.shp", **options)
            with zipfile.ZipFile(path, "w") as archive:
                for part in folder.iterdir():
                    archive.write(part, f"data/{part.name}")
        else:
            features.to_file(path, **options, **({"SPATIAL_INDEX": "NO"} if path.suffix == ".fgb" else {}))
    return path


def cost_between(graph, start, end):
    """The true cost between the nodes nearest to two points."""
    source, target = (graph.node_ids[np.hypot(graph.x - x, graph.y - y).argmin()] for x, y, *_ in (start, end))
    return Oracle(graph).costs([source], [target])[0]
