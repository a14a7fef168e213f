"""The ground of a mission's `elevation`: shaded under the map, and in section under each route."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from recon_planner.model import Mission, Route
from recon_planner.model.flight import height_band
from recon_planner.physics.clearance import clearances
from recon_planner.physics.distance import Floats
from recon_planner.physics.elevation import Bounds, ground_of
from recon_planner.report.flight import takeoffs_and_landings, timed_path, vehicle_of

_MOST_PIXELS = 500  # Along a side.
_MOST_CONTOURS = 16
_SUN = np.array([-0.5, 0.5, math.sqrt(0.5)])  # From the top left, 45° high.
_MOST_SAMPLES = 1500  # Of a profile, besides its waypoints.


class Relief(NamedTuple):
    """A rectangle of the ground."""

    x: Floats
    y: Floats
    altitude: Floats
    """By y and x. NaN where it is unknown."""

    @property
    def bounds(self) -> Bounds:
        """Of an image that has a pixel about each point."""
        x, y = self.x, self.y
        dx, dy = (x[1] - x[0]) / 2, (y[1] - y[0]) / 2
        return float(x[0] - dx), float(y[0] - dy), float(x[-1] + dx), float(y[-1] + dy)

    @property
    def shade(self) -> Floats:
        """Greys from 0 to 1, pale enough to draw on. Level ground is equally grey on every map."""
        north, east = np.gradient(self.altitude, self.y, self.x)
        light = (_SUN[2] - east * _SUN[0] - north * _SUN[1]) / np.sqrt(1 + east**2 + north**2)
        return np.asarray(np.clip(0.92 + 0.35 * (light - _SUN[2]), 0.66, 1.0))

    @property
    def interval(self) -> float:
        """The metres between two contours: 1, 2 or 5 times a power of ten, and at least 1."""
        span = np.nanmax(self.altitude) - np.nanmin(self.altitude)
        steps = (factor * 10.0**power for power in itertools.count() for factor in (1, 2, 5))
        return next(step for step in steps if step * _MOST_CONTOURS >= span)

    @property
    def levels(self) -> list[float]:
        """The altitudes of the contours."""
        low, high, step = np.nanmin(self.altitude), np.nanmax(self.altitude), self.interval
        return [k * step for k in range(math.floor(low / step) + 1, math.ceil(high / step))]


class GroundProfile(NamedTuple):
    """A route in section. The arrays are by sample."""

    time: Floats
    distance: Floats
    """Metres over the map."""
    path: Floats
    """An altitude, as is `ground`."""
    ground: Floats
    band: tuple[float, float] | None
    """Of an aircraft's heights above the ground."""


def relief_of(mission: Mission, bounds: Bounds) -> Relief | None:
    """`None` without `elevation`, or if none of it is known there."""
    if (ground := ground_of(mission)) is None:
        return None
    x, y, z = ground.grid(bounds, _MOST_PIXELS)
    return None if np.isnan(z).all() else Relief(x, y, (z + _sea(mission)).round(3))


def ground_profile(mission: Mission, route: Route) -> GroundProfile | None:
    """With a fixed wing's laps. `None` without `elevation`."""
    if (ground := ground_of(mission)) is None:
        return None
    rows = np.array([(time, *at) for time, at in timed_path(mission, route)])
    flown = np.append(0.0, np.hypot(*np.diff(rows[:, 1:3], axis=0).T).cumsum())
    between = np.arange(0, flown[-1], max(ground.cell_size / 2, flown[-1] / _MOST_SAMPLES))
    index = np.arange(len(rows), dtype=float)
    samples = np.union1d(index, np.interp(between, flown, index))
    time, x, y, z, distance = (np.interp(samples, index, each) for each in (*rows.T, flown))
    vehicle, sea = vehicle_of(mission, route), _sea(mission)
    band = height_band(mission, vehicle) if vehicle.kind == "air" else None
    return GroundProfile(time, distance, z + sea, ground.heights(x, y) + sea, band)


def flown_heights(mission: Mission, route: Route) -> tuple[float, float] | None:
    """An aircraft's exact least and most metres above the ground, but in take-off and landing."""
    ground = ground_of(mission)
    if ground is None or vehicle_of(mission, route).kind != "air":
        return None
    stops = route.stops
    ends = {
        (stops[k - 1].position, stops[k].position) for k in takeoffs_and_landings(mission, route)
    }
    path = (position for _, position in timed_path(mission, route))
    if not (legs := [leg for leg in set(itertools.pairwise(path)) - ends if leg[0] != leg[1]]):
        return None
    least, most = clearances(ground, *zip(*legs, strict=True))
    return float(least.min()), float(most.max())


def _sea(mission: Mission) -> float:
    """What turns a z into an altitude."""
    return mission.origin.alt if mission.origin else 0.0
