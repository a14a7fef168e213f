"""Latitude and longitude to the mission's metres, and back."""

import math
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from recon_planner.model import Origin

Numbers = TypeVar("Numbers", float, NDArray[np.float64])


class LocalFrame:
    """The azimuthal equidistant projection of WGS 84 about a mission's `origin`.

    Distance and bearing from the origin are true. Other lengths are too long by at most 1 part in
    100,000 at 50 km from it. The ground is flat: z is the height above the origin's `alt`.
    """

    def __init__(self, origin: Origin) -> None:
        from pyproj import Geod

        self.origin = origin
        self._earth = Geod(ellps="WGS84")
        self._x_bearing = 90.0 - math.degrees(origin.yaw)

    def to_local(
        self, lat: Numbers, lon: Numbers, alt: Numbers | float | None = None
    ) -> tuple[Numbers, Numbers, Numbers]:
        """From degrees north and east, and metres above sea level. With no `alt`, z is 0."""
        height = 0.0 if alt is None else np.subtract(alt, self.origin.alt)
        shape, (lats, lons, z) = _flattened(lat, lon, height)
        bearing, _, metres = self._earth.inv(*self._origins(len(z)), lons, lats)
        angle = np.radians(self._x_bearing - np.asarray(bearing))
        return _shaped(shape, metres * np.cos(angle), metres * np.sin(angle), z)

    def to_geographic(
        self, x: Numbers, y: Numbers, z: Numbers | float = 0.0
    ) -> tuple[Numbers, Numbers, Numbers]:
        """Latitude, longitude from −180 to 180, and metres above sea level."""
        shape, (xs, ys, zs) = _flattened(x, y, z)
        bearing = self._x_bearing - np.degrees(np.arctan2(ys, xs))
        metres = np.hypot(xs, ys)
        lon, lat, _ = self._earth.fwd(*self._origins(len(zs)), bearing.tolist(), metres.tolist())
        return _shaped(shape, lat, lon, np.add(zs, self.origin.alt))

    def _origins(self, count: int) -> tuple[list[float], list[float]]:
        return [self.origin.lon] * count, [self.origin.lat] * count


def _flattened(*values: Any) -> tuple[tuple[int, ...], list[list[float]]]:
    # Lists, because pyproj takes an array of one number for a scalar, which NumPy deprecates.
    arrays = np.broadcast_arrays(*(np.asarray(value, dtype=float) for value in values))
    return arrays[0].shape, [array.ravel().tolist() for array in arrays]


def _shaped(shape: tuple[int, ...], a: Any, b: Any, c: Any) -> tuple[Any, Any, Any]:
    a, b, c = (np.reshape(column, shape) + 0.0 for column in (a, b, c))  # Adding 0 turns −0 into 0.
    return (a, b, c) if shape else (float(a), float(b), float(c))
