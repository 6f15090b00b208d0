"""Layers of features, from GeoJSON, GeoParquet, the files that GDAL reads, and tables with a geometry column."""
