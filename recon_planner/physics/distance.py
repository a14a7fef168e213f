"""The length of a straight leg, under each of a mission's distance rules.

The integer rules are those of Reinelt, "TSPLIB: A Traveling Salesman Problem Library".
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from recon_planner.model.mission import DistanceRule

Floats = NDArray[np.float64]

# TSPLIB's published optima rest on these two values as written.
_TSPLIB_PI = 3.141592
_TSPLIB_EARTH_RADIUS = 6378.388


def distance(rule: DistanceRule, origin: ArrayLike, target: ArrayLike) -> Floats:
    """Distances between positions (x, y, z on the last axis), broadcast against each other."""
    a, b = np.asarray(origin, dtype=float), np.asarray(target, dtype=float)
    if rule == "geo":
        return _geographical(a, b)
    squared = sum((a[..., axis] - b[..., axis]) ** 2 for axis in range(3))
    length: Floats = np.sqrt(squared / 10 if rule == "att" else squared)
    if rule == "nearest":
        return np.floor(length + 0.5)
    if rule in ("ceiling", "att"):
        return np.ceil(length)
    if rule == "tenths":
        return np.floor(length * 10 + 1e-9) / 10
    return length


def _geographical(a: Floats, b: Floats) -> Floats:
    """Whole kilometres between positions written as latitude and longitude in DDD.MM."""
    a, b = _radians(a), _radians(b)
    east = np.cos(a[..., 1] - b[..., 1])
    cosine = (1 + east) * np.cos(a[..., 0] - b[..., 0]) - (1 - east) * np.cos(a[..., 0] + b[..., 0])
    return np.asarray(np.floor(_TSPLIB_EARTH_RADIUS * np.arccos(np.clip(cosine / 2, -1, 1)) + 1))


def _radians(degrees_and_minutes: Floats) -> Floats:
    degrees = np.trunc(degrees_and_minutes)
    return np.asarray(_TSPLIB_PI * (degrees + (degrees_and_minutes - degrees) * 5 / 3) / 180)
