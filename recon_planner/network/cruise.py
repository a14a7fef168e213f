"""What a straight part costs at cruising speed, in fuel and in time.

Every pathfinder takes its figures from `Cruise.costs`. `network.motion` adds what a real vehicle
loses to starting, climbing and turning.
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

    def slowed_to(self, fuel: Floats) -> "Costs":
        """Taking the time of this fuel. What is lost is the same in any wind."""
        if self.high is self.fuel:
            return Costs(self.length, fuel, fuel, fuel, fuel)
        lost = np.subtract(fuel, self.fuel, out=np.zeros(fuel.shape), where=np.isfinite(fuel))
        return Costs(self.length, fuel, fuel, self.high + lost, self.low + lost)


class Cruise(NamedTuple):
    """Without wind a metre takes a metre of fuel, so all such vehicles cruise alike."""

    wind: Wind | None = None
    airspeed: float = 1.0
    corner_metres: float = 0.0
    """How much longer a path may become, to have one corner fewer."""

    @classmethod
    def of(cls, mission: Mission, vehicle: Vehicle) -> "Cruise":
        feels_wind = vehicle.kind == "air" and mission.wind and mission.wind.speed
        cruise = cls(mission.wind, vehicle.speed) if feels_wind else cls()
        if (motion := vehicle.motion) is None or vehicle.is_fixed_wing:
            return cruise
        stop = vehicle.speed / (motion.acceleration or np.inf) + motion.settle_time
        lost = motion.corner_share * stop * vehicle.speed
        return cruise._replace(corner_metres=max(lost, mission.clearance + vehicle.radius))

    def costs(
        self, origin: Floats, target: Floats, length: Floats, wind_speed: float | None = None
    ) -> Costs:
        """Of the parts between these points. With `wind_speed`, every figure is for that wind."""
        if self.wind is None:
            return Costs(length, length, length, length, length)
        heading, wind = target - origin, self.wind

        def fuel_in(speed: float | None) -> Floats:
            """Infinite where it cannot be flown."""
            factor = fuel_per_metre(wind, self.airspeed, heading, speed)
            return np.where(np.isfinite(factor), length, 1.0) * factor

        fuel = high = low = fuel_in(wind_speed)
        if wind.max_dry_chance is not None and wind_speed is None:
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
