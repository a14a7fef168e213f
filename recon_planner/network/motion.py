"""What a straight part costs one kind of vehicle in fuel."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recon_planner.model import Mission, Vehicle
from recon_planner.model.hazards import Wind
from recon_planner.physics.distance import Floats
from recon_planner.physics.wind import fuel_per_metre


class Motion(NamedTuple):
    """Without wind a metre takes a metre of fuel, so all such vehicles have the same motion."""

    wind: Wind | None = None
    airspeed: float = 1.0

    @classmethod
    def of(cls, mission: Mission, vehicle: Vehicle) -> "Motion":
        """How this vehicle moves."""
        feels_wind = vehicle.kind == "air" and mission.wind and mission.wind.speed
        return cls(mission.wind, vehicle.speed) if feels_wind else cls()

    @property
    def wind_speeds(self) -> tuple[float | None, ...]:
        """The mean, as `None`, and then any reserve speeds that differ from it."""
        if self.wind is None or self.wind.max_dry_chance is None:
            return (None,)
        return (None, *self.wind.reserve_speeds)

    def fuel(self, heading: Floats, length: Floats, wind_speed: float | None = None) -> Floats:
        """Infinite where it cannot be flown. Without wind, it is the very array `length`."""
        if self.wind is None:
            return length
        factor = fuel_per_metre(self.wind, self.airspeed, heading, wind_speed)
        return np.where(np.isfinite(factor), length, 1.0) * factor


def reserves(fuels: Sequence[Floats]) -> tuple[Floats, Floats]:
    """`Legs.reserves`, from a table for each of `Motion.wind_speeds`."""
    return (fuels[1], fuels[2]) if len(fuels) > 1 else (fuels[0], fuels[0])
