"""The rules of flight in wind: the speed on each leg, and the reserve of each sortie."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from recon_planner.check.verdict import Violation, exceeds
from recon_planner.model import Stop, Vehicle, Wind
from recon_planner.physics.distance import Floats
from recon_planner.physics.orbit import LAP_HEADINGS, lap_fuel, orbit_metres
from recon_planner.physics.wind import dry_chance, fuel_per_metre

_CHANCE_TOLERANCE = 1e-6


class Sortie(NamedTuple):
    """The part of a route that one fill must cover."""

    first: int
    """The index of the stop where it begins. Likewise `last`."""
    last: int
    fill: float
    burnt: float
    """In the mean wind, idling included."""
    held_back: float = 0.0
    """The part of the fill that a plan must not use."""

    @property
    def usable(self) -> float:
        return self.fill - self.held_back


class Flight:
    """One aircraft's route in the mission's wind. Leg k leads from stop k to stop k + 1."""

    def __init__(
        self, wind: Wind, vehicle: Vehicle, stops: Sequence[Stop], lengths: Sequence[float | None]
    ) -> None:
        self._wind, self._vehicle, self._stops = wind, vehicle, stops
        self._headings = np.diff(np.array([stop.position for stop in stops], float), axis=0)
        self._lengths = np.array([length or 0.0 for length in lengths])
        self._orbits = np.zeros(len(self._lengths))
        self.fuel = self.fuel_in(wind.speed)
        """By leg, at full airspeed in the mean wind. Infinite where there is no headway."""
        if vehicle.is_fixed_wing:  # Only its level flight takes more or less in another wind.
            self._headings[:, 2] = 0.0
            self._lengths = np.linalg.norm(self._headings, axis=1)
            stays = [(s.departure - s.arrival) * bool(s.orbit) for s in stops[:-1]]
            self._orbits = orbit_metres(wind, vehicle, stays)
        self._mean = self.fuel_in(wind.speed)

    def fuel_in(self, wind_speed: float) -> Floats:
        """By leg: the fuel that depends on the wind, in one of this speed, laps before it too."""
        factor = fuel_per_metre(self._wind, self._vehicle.speed, self._headings, wind_speed)
        laps = np.where(self._orbits > 0, lap_fuel(self._wind, self._vehicle, wind_speed), 0.0)
        legs = np.where(self._lengths > 0, factor, 0.0) * self._lengths
        return np.asarray(legs + laps * self._orbits)

    def can_fly_slowly(self, leg: int, seconds: float) -> bool:
        """Whether it can take this long over a leg. A tailwind above its airspeed may forbid it."""
        heading = self._headings[leg]
        if not (heading.any() and self._lengths[leg]):
            return True
        along, air = heading / np.linalg.norm(heading), np.array([*self._wind.velocity, 0.0])
        if self._wind.rule == "along_track":
            air = along * (along @ air)
        needed = np.linalg.norm(along * self._lengths[leg] / seconds - air)
        return not exceeds(float(needed), self._vehicle.speed)

    def fuel_for_moving(self, sortie: Sortie) -> float:
        """What is left of the fill after all that the wind's speed does not change."""
        return sortie.fill - sortie.burnt + float(self._mean[sortie.first : sortie.last].sum())

    def reserve_violations(self, sorties: Sequence[Sortie]) -> Iterator[Violation]:
        """Sorties that fit the mean wind, but not every wind that `max_dry_chance` asks for."""
        limit = self._wind.max_dry_chance
        if limit is None:
            return
        tables = {speed: self.fuel_in(speed) for speed in self._wind.reserve_speeds}
        for sortie in filter(self._fits, sorties):
            idle = sortie.fill - self.fuel_for_moving(sortie)
            need, speed = max(
                (idle + float(fuel[sortie.first : sortie.last].sum()), speed)
                for speed, fuel in tables.items()
            )
            if exceeds(need, sortie.usable):
                short = need - sortie.usable
                problem = f"is {short:.6g} m short" if need < math.inf else "is grounded"
                yield Violation(
                    "reserve",
                    f"the sortie from stop {sortie.first} {problem} in a wind of {speed:.4g} m/s, "
                    f"which a max_dry_chance of {limit:g} asks it to carry fuel for",
                    self._vehicle.id,
                )

    def dry_chance(self, sortie: Sortie) -> float:
        """The chance that a sortie which fits the mean wind runs dry."""
        if not self._wind.spread:
            return 0.0
        legs, fuel = slice(sortie.first, sortie.last), self.fuel_for_moving(sortie)
        laps = np.full(len(LAP_HEADINGS), self._orbits[legs].sum() / len(LAP_HEADINGS))
        headings = np.vstack([self._headings[legs], LAP_HEADINGS])
        lengths = np.append(self._lengths[legs], laps)
        return dry_chance(self._wind, self._vehicle.speed, headings, lengths, fuel)

    def _fits(self, sortie: Sortie) -> bool:
        flown = np.isfinite(self.fuel[sortie.first : sortie.last]).all()
        return bool(flown) and not exceeds(sortie.burnt, sortie.fill)

    def dry_chance_violations(self, sorties: Sequence[Sortie]) -> Iterator[Violation]:
        starting = {sortie.first: sortie for sortie in sorties}
        for k, stop in enumerate(self._stops):
            sortie = starting.get(k)
            if stop.dry_chance is None or (sortie and not self._fits(sortie)):
                continue
            actual = self.dry_chance(sortie) if sortie else 0.0
            if abs(stop.dry_chance - actual) > _CHANCE_TOLERANCE:
                message = f"has a dry_chance of {actual:.6g} at stop {k}, not {stop.dry_chance:.6g}"
                yield Violation("figures", message, self._vehicle.id)
