"""Occupancy images as maps: a PNG or PGM alone, or with the YAML file in which ROS's map server describes it."""

import io
import os
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from waybase_algorithms.arrays import Costs
from waybase_algorithms.errors import warn
from waybase_algorithms.option_names import option
from waybase_loaders import limits
from waybase_loaders.assembly.maps import map_of, walls_in
from waybase_loaders.files.origin import quoted
from waybase_loaders.files.syntax.numbers import parse_number
from waybase_loaders.files.text import TextFile
from waybase_loaders.options import ReadOptions
from waybase_loaders.results import Loaded

_FREE_BELOW = 0.196  # ROS's usual threshold, by which the grey of unexplored space is just not free
_UNKNOWN_GREY = 205  # what ROS's map saver writes for unexplored space, whatever thresholds it writes beside it
_WHITE = 255
_OFF_WHITE = 240
_NEGATE = {"0": False, "false": False, "1": True, "true": True}


def is_image(file: TextFile) -> bool:
    return re.match(rb"\x89PNG|P[1-6]\s+[#0-9]|\xff\xd8\xff", file.magic) is not None


def read_image(file: TextFile, options: ReadOptions) -> Loaded:
    grey = _grey_levels(file)
    if options.wall is not None:
        return _map_with_wall(file, grey, options)
    free = 1 - grey / _WHITE < _FREE_BELOW
    advice = f"To block one grey level and open all others, give {option('wall')}."
    if not free.any():
        warn(f"{file.name} has no white pixel that is opaque, so every cell is blocked. {advice}")
    elif (shaded := int((free & (grey < _OFF_WHITE)).sum())) and 100 * shaded > free.sum():  # more than soft edges
        warn(f"{file.name}: pale pixels are open like white ones, and it has {shaded:,}. {advice}")
    return map_of(np.where(free, 1.0, np.inf), options, "1 for a white or nearly white pixel; others are blocked")


def read_ros(file: TextFile, options: ReadOptions) -> Loaded:
    settings = _read_settings(file)
    mode, negate = settings.get("mode", "trinary").lower(), _NEGATE.get(settings.get("negate", "0").lower())
    if mode not in ("trinary", "scale", "raw"):
        raise file.error(None, f"mode {quoted(mode)} is not trinary, scale or raw.")
    if negate is None:
        raise file.error(None, f"negate {quoted(settings['negate'])} is not 0 or 1.")
    # ROS tests for an occupied cell first, so the lower threshold decides.
    threshold = min(
        _read_threshold(file, settings, "free_thresh", _FREE_BELOW),
        _read_threshold(file, settings, "occupied_thresh", 1),
    )

    image = TextFile(image_of(file))
    grey = _grey_levels(image)
    if options.wall is not None:
        loaded = _map_with_wall(image, grey, options)
    else:
        cost = f"1 for a cell of {image.path.name} with occupancy under {threshold:g}; "
        cost += "occupied and unknown cells are blocked"
        if mode == "raw":  # a pixel's value is its occupancy in percent, and 255 is unknown
            free = grey / 100 < threshold
        else:
            grey = _WHITE - grey if negate else grey
            free, unknown = 1 - grey / _WHITE < threshold, np.round(grey) == _UNKNOWN_GREY
            if overruled := int((free & unknown).sum()):
                cost += (
                    f", among them {overruled:,} in the grey of unexplored space, which free_thresh alone would open"
                )
            free &= ~unknown
        if not free.any():
            warn(f"{file.name}: every cell is blocked. Check its mode, negate and free_thresh.")
        loaded = map_of(np.where(free, 1.0, np.inf), options, cost)
    if resolution := parse_number(settings.get("resolution", "")):
        loaded.understood["cost"] += f"; a cost of 1 is {resolution:g} m"
    loaded.understood["coordinates"] = "pixels from the image's top left corner, not metres from the map's origin"
    return loaded


def _map_with_wall(image: TextFile, grey: Costs, options: ReadOptions) -> Loaded:
    walls = walls_in(np.round(grey), options.wall)
    if not walls.any():
        raise image.error(
            None, f"no pixel has the grey level {options.wall:g}. Give {option('wall')} from 0 (black) to 255 (white)."
        )
    cost = f"1 for every pixel that is not transparent or of the grey level {options.wall:g}"
    return map_of(np.where(walls | np.isnan(grey), np.inf, 1.0), options, cost)


def _read_threshold(file: TextFile, settings: dict[str, str], name: str, default: float) -> float:
    threshold = parse_number(settings.get(name, str(default)))
    if threshold is None or not 0 <= threshold <= 1:
        raise file.error(None, f"{name} {quoted(settings[name])} is not a number from 0 to 1.")
    return threshold


def image_of(file: TextFile) -> Path:
    """The image that a ROS map names. Maps are often copied with the path that they had on the robot."""
    name = _read_settings(file)["image"]
    file.require_known_spelling(name, None)
    stated, beside = file.path.parent / name, file.path.parent / re.split(r"[/\\]", name)[-1]
    for path in (stated, beside):
        if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
            return path
    raise file.error(None, f"its image {quoted(name)} was not found. Put it beside this file.")


def _read_settings(file: TextFile) -> dict[str, str]:
    import yaml

    file.require_known_encoding()
    with file.read_by_library("YAML"):
        document: Any = yaml.load(file.text, yaml.BaseLoader)  # which builds only strings, lists and dictionaries
    items = document.items() if isinstance(document, dict) else ()
    settings = {key.lower(): value.strip() for key, value in items if isinstance(value, str)}
    if not settings.get("image"):
        raise file.error(None, 'a ROS map names its picture in a line such as "image: map.pgm", and there is none.')
    return settings


def _grey_levels(file: TextFile) -> Costs:
    """Each pixel's mean colour, from 0 for black to 255 for white; NaN where it is transparent."""
    from PIL import Image

    data = file.data
    with file.read_by_library("a PNG, PGM, BMP or JPEG image"), warnings.catch_warnings(action="ignore"):
        try:
            image = Image.open(io.BytesIO(data), formats=["PNG", "PPM", "BMP", "JPEG"])
        except Image.DecompressionBombError:  # Pillow's own limit lies above ours
            raise file.error(
                None, f"it has more pixels than the limit of {limits.MAX_CELLS:,} cells. Crop it or scale it down."
            ) from None
        limits.check_size(file, None, cells=image.width * image.height)
        if image.mode.startswith("I"):
            levels = np.asarray(image)
            return np.where(levels == image.info.get("transparency"), np.nan, levels / 257)
        pixels = np.asarray(image.convert("RGBA"))
    grey = pixels[..., :3].mean(axis=2)
    grey[pixels[..., 3] < 255] = np.nan
    return grey
