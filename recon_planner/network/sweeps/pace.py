"""A quick estimate of the seconds that lines, and the turns between them, take a vehicle."""

import math

import numpy as np
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry as Geometry

from recon_planner.model import Mission, Motion, Vehicle
from recon_planner.model.flight import ground_turn_radius
from recon_planner.network.sweeps.slopes import contour_angle
from recon_planner.physics.distance import Floats
from recon_planner.physics.elevation import ground_of
from recon_planner.physics.wind import fuel_per_metre

_SLOWEST = 1e3  # Times the still-air time, where the wind allows no headway.
_TOO_STEEP = 30.0  # Times the time, of a slope that a fixed wing cannot follow.
_FOR_FEWER_LINES = 0.6  # Spacings that each line counts for, even if turning is free.
_SLOPES = 12  # Along a line.
_CELLS = 200  # Along a side of the relief.


class Pace:
    """Of one vehicle over one region, in the mission's wind. Lines are by line, end and axis.

    If lines that are too steep are `ruled_out` elsewhere, a fixed wing pays nothing for slopes.
    """

    def __init__(
        self, mission: Mission, vehicle: Vehicle, region: Geometry, spacing: float, ruled_out: bool
    ) -> None:
        self.speed, self._is_fixed_wing = vehicle.speed, vehicle.is_fixed_wing
        self._ruled_out = ruled_out
        self._motion = motion = vehicle.motion or Motion(model="multirotor")
        flies = vehicle.kind == "air"
        self.wind = mission.wind if flies and mission.wind and mission.wind.speed else None
        ground = ground_of(mission)
        self._relief = ground.grid(region.bounds, _CELLS) if ground else None
        self._turn = _FOR_FEWER_LINES * spacing / self.speed
        if vehicle.is_fixed_wing:
            self._turn += math.pi * ground_turn_radius(mission, vehicle) / self.speed
        elif motion.turn_rate:
            self._turn += math.pi / motion.turn_rate
        across = np.array(spacing)
        self.per_line = self._turn + float(self._run(across, across / self.speed))
        """Seconds from the end of a line to the start of the next."""

    @property
    def contour_angles(self) -> list[float]:
        """The direction in which the ground rises and falls least. None on flat ground."""
        return [] if self._relief is None else [contour_angle(*self._relief)]

    def of_lines(self, lines: Floats) -> Floats:
        """By line: the mean of both ways."""
        delta = lines[:, 1] - lines[:, 0]
        length = np.hypot(*delta.T)
        seconds = length / self.speed
        if self.wind:
            level = np.column_stack([delta, 0 * length])
            there, back = (fuel_per_metre(self.wind, self.speed, way * level) for way in (1, -1))
            seconds *= np.minimum((there + back) / 2, _SLOWEST)
        return self._run(length, self._over_the_relief(lines, seconds))

    def of_all(self, lines: Floats) -> float:
        """With the turns, each taken to lead to one of the two nearest ends of other lines."""
        seconds = float(self.of_lines(lines).sum())
        if len(lines) < 3:
            return seconds + len(lines) * self.per_line
        ends = lines.reshape(-1, 2)
        metres, other = KDTree(ends).query(ends, 4)
        own = other // 2 == np.arange(len(ends))[:, None] // 2
        hops = np.sort(np.where(own, np.inf, metres), axis=1)[:, :2]
        return seconds + len(lines) * float(self._turn + self._run(hops, hops / self.speed).mean())

    def _run(self, length: Floats, cruising: Floats) -> Floats:
        """From one corner to the next."""
        motion = self._motion
        seconds = np.maximum(cruising, np.sqrt(length / (motion.acceleration or math.inf)))
        braking = length / np.maximum(seconds, 1e-9) / (motion.acceleration or math.inf)
        return np.asarray(seconds + motion.corner_share * (braking + motion.settle_time))

    def _over_the_relief(self, lines: Floats, level: Floats) -> Floats:
        if self._relief is None or self._ruled_out:
            return level
        *axes, z = self._relief
        points = np.linspace(lines[:, 0], lines[:, 1], _SLOPES + 1)
        x, y = (np.interp(points[..., k], at, np.arange(len(at))) for k, at in enumerate(axes))
        from scipy.ndimage import map_coordinates

        rise = np.nan_to_num(np.abs(np.diff(map_coordinates(z, [y, x], order=1), axis=0)))
        sloped = np.hypot(level / _SLOPES, rise / self.speed)
        up, down = (
            rise / (r or math.inf) for r in (self._motion.climb_rate, self._motion.descent_rate)
        )
        if self._is_fixed_wing:
            return np.asarray(
                (sloped * np.where(np.maximum(up, down) > sloped, _TOO_STEEP, 1)).sum(0)
            )
        return np.asarray((np.maximum(sloped, up) + np.maximum(sloped, down)).sum(axis=0) / 2)
