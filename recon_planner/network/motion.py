"""What a straight part costs one kind of vehicle in fuel and in time.

Every builder of legs takes its figures from `Motion.costs`, so a rule of motion is stated here.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from recon_planner.model import Mission, Vehicle, Wind
from recon_planner.physics.distance import Floats
from recon_planner.physics.wind import fuel_per_metre


class Costs(NamedTuple):
    """Of straight parts, or of sums of them, as in `Legs`. Equal figures are one array."""

    length: Floats
    fuel: Floats
    unit_seconds: Floats
    high: Floats
    """The first of `Legs.reserves`. Likewise `low`."""
    low: Floats

    def map(self, function: Callable[..., Any], *others: "Costs") -> "Costs":
        """Apply it to each figure, with that of the others. Shared arrays stay shared."""
        figures = {id(each[0]): each for each in zip(self, *others, strict=True)}
        results = {key: function(*each) for key, each in figures.items()}
        return Costs(*(results[id(figure)] for figure in self))


class Motion(NamedTuple):
    """Without wind a metre takes a metre of fuel, so all such vehicles have the same motion."""

    wind: Wind | None = None
    airspeed: float = 1.0

    @classmethod
    def of(cls, mission: Mission, vehicle: Vehicle) -> "Motion":
        feels_wind = vehicle.kind == "air" and mission.wind and mission.wind.speed
        return cls(mission.wind, vehicle.speed) if feels_wind else cls()

    def costs(
        self, origin: Floats, target: Floats, length: Floats, wind_speed: float | None = None
    ) -> Costs:
        """Of the parts between these points. The wind is the mean, unless its speed is given."""
        if self.wind is None:
            return Costs(length, length, length, length, length)
        heading, wind = target - origin, self.wind

        def fuel_in(speed: float | None) -> Floats:
            """Infinite where it cannot be flown."""
            factor = fuel_per_metre(wind, self.airspeed, heading, speed)
            return np.where(np.isfinite(factor), length, 1.0) * factor

        fuel = high = low = fuel_in(wind_speed)
        if wind.max_dry_chance is not None:
            high, low = map(fuel_in, wind.reserve_speeds)
        # An aircraft burns fuel at a constant rate, so the wind changes its time and fuel alike.
        return Costs(length, fuel, fuel, high, low)

    @property
    def symmetric(self) -> bool:
        """Whether a part costs the same in both directions."""
        return self.wind is None

    @property
    def metric(self) -> bool:
        """Whether a straight part never costs more than two that join its ends."""
        return self.wind is None or self.wind.rule == "triangle"
