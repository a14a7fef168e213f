"""A quick estimate of the seconds that lines and the turns between them take a vehicle."""

import math
from typing import NamedTuple

import numpy as np

from recon_planner.model import Mission, Vehicle, Wind
from recon_planner.model.flight import ground_turn_radius
from recon_planner.physics.distance import Floats
from recon_planner.physics.wind import fuel_per_metre

_SLOWEST = 1e3  # Times the still-air time, where the wind allows no headway.


class Pace(NamedTuple):
    """Of one vehicle in the mission's wind."""

    speed: float
    acceleration: float
    corner_share: float
    settle_time: float
    turn_seconds: float
    """Of the half turn from one line to another, beyond the way between them."""
    wind: Wind | None

    @classmethod
    def of(cls, mission: Mission, vehicle: Vehicle) -> "Pace":
        wind, speed = mission.wind if vehicle.kind == "air" else None, vehicle.speed
        if (motion := vehicle.motion) is None:
            return cls(speed, math.inf, 0.0, 0.0, 0.0, wind)
        turn = math.pi / motion.turn_rate if motion.turn_rate else 0.0
        if vehicle.is_fixed_wing:
            turn = math.pi * ground_turn_radius(mission, vehicle) / speed
        acceleration = motion.acceleration or math.inf
        return cls(speed, acceleration, motion.corner_share, motion.settle_time, turn, wind)

    def seconds(self, delta: Floats) -> Floats:
        """Of straight runs between two corners. In wind, the mean of both ways."""
        length = np.hypot(delta[..., 0], delta[..., 1])
        seconds = length / self.speed
        if self.wind:
            level = np.concatenate([delta, 0 * delta[..., :1]], axis=-1)
            both = (fuel_per_metre(self.wind, self.speed, way * level) for way in (1, -1))
            seconds = seconds * np.minimum(sum(both) / 2, _SLOWEST)
        seconds = np.maximum(seconds, np.sqrt(length / self.acceleration))
        braking = length / np.maximum(seconds, 1e-9) / self.acceleration
        return np.asarray(seconds + self.corner_share * (braking + self.settle_time * (length > 0)))

    def per_line(self, spacing: float) -> float:
        """What one more line costs beyond its length."""
        stop = self.corner_share * (self.speed / self.acceleration + self.settle_time)
        hop = float(self._replace(wind=None).seconds(np.array([spacing, 0.0])))
        return stop + hop + self.turn_seconds
