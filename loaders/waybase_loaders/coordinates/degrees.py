"""Whether coordinates that state no system could be degrees."""

import numpy as np

from waybase_algorithms.arrays import Costs


def fit_degrees(x: Costs, y: Costs) -> bool:
    return not ((np.abs(x) > 180).any() or (np.abs(y) > 90).any())


def look_like_degrees(x: Costs, y: Costs) -> bool:
    """A town or a region in degrees is a small patch far from (0, 0), given to many decimals. Drawings are not."""
    points = np.column_stack([x, y])[~np.isnan(x)]
    if len(points) < 2 or not fit_degrees(x, y):
        return False
    small_patch = np.ptp(points, axis=0).max() < np.abs(points).max() / 4
    return bool(small_patch and (points.round(3) != points).any())
