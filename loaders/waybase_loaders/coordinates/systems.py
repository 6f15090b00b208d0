"""Coordinate systems, under the names that a graph keeps: an authority's code such as "EPSG:4326", or else WKT.

pyproj is slow to import, so it is not asked about WGS 84, which most inputs are in.
"""

import functools
import math
import re
import warnings
from typing import Any

import numpy as np

from waybase_algorithms.arrays import Costs
from waybase_algorithms.errors import InputError
from waybase_algorithms.graphs.model import EARTH_RADIUS_METRES
from waybase_loaders.files.origin import quoted

WGS84 = "EPSG:4326"
NO_SYSTEM = "planar"  # what a source states, in place of a system, of coordinates that have none
_NAMES_OF_WGS84 = re.compile(
    r"(\+init=)?(urn:ogc:def:crs:)?(epsg:+)?4326|(urn:ogc:def:crs:)?(ogc:(1\.3)?:?)?crs:?84|wgs ?84", re.I
)
_ESRI_AS_EPSG = re.compile(r"(?:urn:ogc:def:crs:)?EPSG::?(10\d{4})", re.I)  # as ArcGIS's servers write their codes
_EXAMPLE = 'Give a code such as "EPSG:25832", or WKT.'


def parse_crs(value: Any) -> str:
    """The name to keep for a code, a URN, WKT, PROJJSON, a PROJ string or a `pyproj.CRS`."""
    if isinstance(value, str | int) and _NAMES_OF_WGS84.fullmatch(str(value).strip()):
        return WGS84
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    shown = quoted(str(value))
    try:
        with warnings.catch_warnings(action="ignore"):  # the "+init=" form is deprecated, yet OSMnx long wrote it
            system = CRS.from_user_input(value.strip() if isinstance(value, str) else value)
    except (CRSError, TypeError, ValueError):
        if esri := _ESRI_AS_EPSG.fullmatch(str(value).strip()):
            return parse_crs(f"ESRI:{esri[1]}")
        raise InputError(f"{shown} is not a known coordinate system. {_EXAMPLE}") from None
    # PROJ takes any word for the first system whose name contains it.
    is_name = isinstance(value, str) and not re.search(r"[:=\[{]|^\s*\d+\s*$", value)
    if is_name and _letters(value) != _letters(system.name):
        raise InputError(f"{shown} is not a known coordinate system. {_EXAMPLE}")
    if system.is_geocentric or len(system.axis_info) < 2:
        raise InputError(f"{shown} is a {system.type_name}, whose x and y are not positions on a map. {_EXAMPLE}")
    code = system.to_authority()
    if code is None or not _same_but_for_axes(system, CRS.from_authority(*code)):
        return str(system.to_wkt())
    return WGS84 if code == ("OGC", "CRS84") else ":".join(code)


def is_geographic(crs: str | None) -> bool:
    """Whether x and y are the longitude and the latitude on the Earth, in degrees."""
    if crs is None or crs == WGS84:
        return crs == WGS84
    system = definition(crs)
    if not system.is_geographic or not math.isclose(system.axis_info[0].unit_conversion_factor, math.radians(1)):
        return False
    return math.isclose(system.ellipsoid.semi_major_metre, EARTH_RADIUS_METRES, rel_tol=0.01)


def describe_crs(crs: str) -> str:
    """The system in words for the user, such as `EPSG:2056 (CH1903+ / LV95)`."""
    if crs == WGS84:
        return crs
    name = quoted(definition(crs).name)
    return f"the system {name}" if "[" in crs else f"{crs} ({name[1:-1]})"


def transform(points: Costs, from_crs: Any, to_crs: Any) -> Costs:
    """[point, (x, y)] in another system. A point that has no position there becomes NaN."""
    points = np.asarray(points, np.float64).reshape(-1, 2)
    source, target = parse_crs(from_crs), parse_crs(to_crs)
    if source == target:
        return points
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        transformer = Transformer.from_crs(definition(source), definition(target), always_xy=True)
    except ProjError:
        raise InputError(f"Points in {describe_crs(source)} cannot be transformed to {describe_crs(target)}.") from None
    return transformed(transformer, points)


def transformed(transformer: Any, points: Costs) -> Costs:
    moved = np.column_stack(transformer.transform(points[:, 0], points[:, 1]))
    moved[~np.isfinite(moved).all(axis=1)] = np.nan
    return moved


@functools.lru_cache(maxsize=32)
def definition(crs: str) -> Any:
    """The `pyproj.CRS` of x and y, without any system of heights."""
    from pyproj import CRS

    return CRS.from_user_input(crs).to_2d()


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def _same_but_for_axes(system: Any, listed: Any) -> bool:
    """pyproj also offers the code of a system that is merely similar, such as one on another datum."""
    if system.equals(listed, ignore_axis_order=True):
        return True
    return bool(system.is_projected and system.to_wkt("WKT1_ESRI") == listed.to_wkt("WKT1_ESRI") is not None)
