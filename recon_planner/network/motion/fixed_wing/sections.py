"""The stretches of a fixed wing's leg that have heights: as vertices, and as totals."""

import math
from typing import NamedTuple

import numpy as np

from recon_planner.model import Mission, Vehicle
from recon_planner.network.cruise import Cruise
from recon_planner.network.legs import PathVertex
from recon_planner.network.motion.fixed_wing.dubins import ARC, HEADING
from recon_planner.physics.distance import Floats
from recon_planner.physics.geometry import Point
from recon_planner.physics.orbit import LAP, lap_points


class Aircraft(NamedTuple):
    """A fixed wing in the mission's wind. Fuel is its time, in metres at its airspeed."""

    cruise: Cruise
    speed: float
    wind: float
    """In airspeeds. Likewise the two rates."""
    climb_rate: float
    descent_rate: float

    @classmethod
    def of(cls, mission: Mission, vehicle: Vehicle) -> "Aircraft":
        assert vehicle.motion
        rates = vehicle.motion.climb_rate, vehicle.motion.descent_rate
        climb, descent = (min((rate or math.inf) / vehicle.speed, 1.0) for rate in rates)
        wind = mission.wind.speed / vehicle.speed if mission.wind else 0.0
        return cls(Cruise.of(mission, vehicle), vehicle.speed, wind, climb, descent)

    def fuel_to_climb(self, rise: Floats | float) -> Floats:
        """The least of a level path along which it can rise, or sink, this far."""
        return np.asarray(np.maximum(rise / self.climb_rate, -rise / self.descent_rate))

    def sloped(self, fuel: Floats, rise: Floats) -> tuple[Floats, Floats]:
        """The most fuel that a level path takes with this rise, and the most that it lengthens.

        Over a level time t, a rise r at airspeed 1 takes the T with (1 - w²)(T - t)(T + b) = r²,
        where b is the level time back, which is at least t (1 - w) / (1 + w).
        """
        w = self.wind
        with np.errstate(invalid="ignore", divide="ignore"):
            most = fuel * w / (1 + w) + np.sqrt((fuel / (1 + w)) ** 2 + rise**2 / (1 - w**2))
            stretch = np.hypot(1, np.nan_to_num(rise / fuel, posinf=0, neginf=0) / (1 - w))
        return np.where(rise == 0, fuel, most), stretch

    def level_figures(self, start: Floats, end: Floats, arc: Floats | float) -> Floats:
        """By figure, as in `dubins` up to `LOW`: of level chords that stand for these arcs."""
        a, b = start * (1, 1, 0), end * (1, 1, 0)
        chord = np.linalg.norm(b - a, axis=-1)
        unit = self.cruise.costs(a, b, np.ones(chord.shape))
        more = (chord * (reserve - unit.fuel) for reserve in (unit.high, unit.low))
        return np.array([arc + 0 * chord, arc * unit.fuel, *more])

    def vertices(self, start: Point, points: Floats, height: float) -> list[PathVertex]:
        """Along points in the columns of `dubins`, rising at a steady rate to this z."""
        path = np.vstack([start, np.column_stack([points[:, :2], np.zeros(len(points))])])
        level = self.level_figures(path[:-1], path[1:], points[:, ARC])[1]
        share = np.cumsum(level) / (level.sum() or 1.0)
        path[1:, 2] = start[2] + share * (height - start[2])
        path[-1, 2] = height
        return self.through(path, points)

    def through(self, path: Floats, points: Floats) -> list[PathVertex]:
        """Along these positions. `points` are all but the first, in the columns of `dubins`."""
        level = self.level_figures(path[:-1], path[1:], points[:, ARC])[1]
        chords = np.diff(path, axis=0)
        flown = chords.copy()
        flown[:, :2] *= (points[:, ARC] / np.maximum(np.hypot(*chords.T[:2]), 1e-300))[:, None]
        fuel = self.cruise.costs(0 * flown, flown, np.linalg.norm(flown, axis=1)).fuel
        fuel = np.maximum(fuel, level).tolist()
        headings = [math.remainder(heading, math.tau) for heading in points[:, HEADING].tolist()]
        ends, lengths = map(tuple, path[1:].tolist()), np.linalg.norm(chords, axis=1).tolist()
        return list(map(PathVertex, ends, [None] * len(fuel), lengths, fuel, fuel, headings))


def lap(pose: Floats, orbit: float) -> Floats:
    """The points of one lap from a pose, after the first, in the columns of `dubins`."""
    points = lap_points([*pose[:2], 0.0], pose[HEADING], orbit)[1:, :2]
    points[-1] = pose[:2]
    headings = pose[HEADING] + math.copysign(1, orbit) * LAP[1:]
    return np.column_stack([points, headings, np.full(len(points), abs(orbit) * LAP[1])])
