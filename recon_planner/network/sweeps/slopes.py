"""Which lines a fleet of fixed wings can follow over uneven ground."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry as Geometry

from recon_planner.model import Area, Mission, Vehicle
from recon_planner.model.flight import height_band
from recon_planner.model.sweeping import sweep_heights
from recon_planner.physics.distance import Floats
from recon_planner.physics.elevation import Ground, ground_of

_SAFELY = 0.9  # Of the slopes and the tolerance: for bumps between the samples.
_MOST_SAMPLES = 400  # Along a line.
_CELLS = 20  # Along a side of a part.
_ASIDE = math.radians(12)


class _Limits(NamedTuple):
    climb: float
    """Metres for each metre over the ground, with the wind behind."""
    descent: float
    below: float
    """Metres by which it may be under a line's height."""
    above: float


class Slopes(NamedTuple):
    """A line begins and ends at its height, and keeps within the `line_tolerance` between."""

    ground: Ground
    limits: frozenset[_Limits]

    @classmethod
    def of(cls, mission: Mission, area: Area, fleet: list[Vehicle]) -> "Slopes | None":
        """`None` on the flat, or if some vehicle can slow down for any slope."""
        ground = ground_of(mission)
        if ground is None or not all(vehicle.is_fixed_wing for vehicle in fleet):
            return None
        return cls(ground, frozenset(_limits(mission, area, vehicle) for vehicle in fleet))

    def gentle_angles(self, part: Geometry) -> list[float]:
        """Along the contours of this part, and a little to each side."""
        angle = contour_angle(*self.ground.grid(part.buffer(1.0).bounds, _CELLS))
        return [angle, angle - _ASIDE, angle + _ASIDE]

    def allow(self, lines: Floats) -> NDArray[np.bool_]:
        """By line: whether some vehicle can fly it one way or the other."""
        lengths = np.hypot(*(lines[:, 1] - lines[:, 0]).T)
        count = min(2 + int(2 * lengths.max(initial=0.0) / self.ground.cell_size), _MOST_SAMPLES)
        z = self.ground.heights(*np.moveaxis(np.linspace(lines[:, 0], lines[:, 1], count), -1, 0))
        along, allowed = np.linspace(0, lengths, count), np.zeros(len(lines), dtype=bool)
        for climb, descent, below, above in self.limits:
            floor, roof = z.copy(), z.copy()
            floor[1:-1] -= below
            roof[1:-1] += above
            for up, down in ((climb, descent), (descent, climb)):
                highest = np.minimum.accumulate(roof - up * along) + up * along
                lowest = np.maximum.accumulate(floor + down * along) - down * along
                allowed |= ((floor <= highest + 1e-9) & (lowest <= roof + 1e-9)).all(axis=0)
        return allowed


def contour_angle(x: Floats, y: Floats, z: Floats) -> float:
    """The direction in which a grid of the ground rises and falls least."""
    north, east = (np.nan_to_num(slope) for slope in np.gradient(z, y, x))
    return math.atan2(2 * (east * north).sum(), (east**2 - north**2).sum()) / 2 + math.pi / 2


def _limits(mission: Mission, area: Area, vehicle: Vehicle) -> _Limits:
    assert mission.elevation and vehicle.motion
    low, high = height_band(mission, vehicle)
    height = max(sweep_heights(mission, area, vehicle)[0], low)
    tolerance = mission.elevation.tolerance_at(height)
    fastest = vehicle.speed + (mission.wind.speed if mission.wind else 0.0)
    rates = vehicle.motion.climb_rate, vehicle.motion.descent_rate
    slopes = (min(rate or math.inf, vehicle.speed) / fastest for rate in rates)
    room = min(tolerance, height - low), min(tolerance, high - height)
    return _Limits(*(_SAFELY * each for each in (*slopes, *room)))
