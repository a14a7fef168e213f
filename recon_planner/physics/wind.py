"""What wind does to an aircraft's fuel."""

import math
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from recon_planner.model import Wind
from recon_planner.physics.distance import Floats

_MAX_DEVIATIONS = 9.0  # Beyond this the normal's tail is below rounding error.


def fuel_per_metre(
    wind: Wind, airspeed: float, heading: ArrayLike, wind_speed: float | None = None
) -> Floats:
    """Airspeed over ground speed along each `heading`, a vector (x, y, z) of any length.

    Infinite where the aircraft cannot make headway. `wind_speed` replaces the mean, and a negative
    one blows the other way.
    """
    vector = np.asarray(heading, dtype=float)
    length = np.linalg.norm(vector, axis=-1)
    if not wind.speed:
        return np.ones(length.shape)
    speed = wind.speed if wind_speed is None else wind_speed
    with np.errstate(divide="ignore", invalid="ignore"):
        tailwind = vector[..., :2] @ wind.velocity / length * (speed / wind.speed)
        across_squared = speed**2 - tailwind**2 if wind.rule == "triangle" else 0.0
        ground_speed = tailwind + np.sqrt(airspeed**2 - across_squared)
        factor = np.where(ground_speed > 1e-9 * airspeed, airspeed / ground_speed, np.inf)
    return np.where(length > 0, factor, 1.0)


def dry_chance(
    wind: Wind, airspeed: float, headings: ArrayLike, lengths: ArrayLike, fuel: float
) -> float:
    """The chance that these straight legs burn more than `fuel`, which covers the mean wind.

    Fuel is convex in the wind's speed, so the speeds that it covers are one interval.
    """
    metres = np.asarray(lengths, dtype=float)
    moving = np.asarray(headings, dtype=float)[metres > 0]

    def covered(deviations: float) -> bool:
        speed = wind.speed + deviations * wind.spread
        return bool(fuel_per_metre(wind, airspeed, moving, speed) @ metres[metres > 0] <= fuel)

    chance = 0.0
    for outside in (_MAX_DEVIATIONS, -_MAX_DEVIATIONS):
        if not covered(outside):
            inside = 0.0
            while abs(outside - inside) > 1e-10:
                middle = (inside + outside) / 2
                inside, outside = (middle, outside) if covered(middle) else (inside, middle)
            chance += NormalDist().cdf(-math.fabs(inside))
    return chance
