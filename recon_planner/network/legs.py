"""The legs between places, for vehicles that move alike."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np

from recon_planner.network.cruise import Costs
from recon_planner.network.fleet import VehicleData
from recon_planner.network.parts import Ints, Parts
from recon_planner.physics.distance import Floats

_MAX_PLACES_TO_PROVE_METRIC = 300


class PathVertex(NamedTuple):
    """The end of one straight part of a leg."""

    position: tuple[float, float, float]
    place: int | None
    """The place that is there, if any."""
    length: float
    """Of the straight part that leads here. Likewise the others, which are as in `Legs`."""
    fuel: float
    unit_seconds: float
    heading: float | None = None
    """Of a fixed wing."""

    def seconds(self, vehicle: VehicleData) -> float:
        return self.unit_seconds / vehicle.speed


class Paths(Protocol):
    """The geometry of each leg. It can be pickled."""

    def vertices(self, choice: int, origin: int, target: int) -> list[PathVertex]:
        """The straight parts of a leg. The last ends at `target`."""


@runtime_checkable
class PartsOf(Paths, Protocol):
    """The `Paths` that a pathfinder gives, which can be read in bulk."""

    def parts(self, choices: Ints, origins: Ints, targets: Ints) -> Parts:
        """Of these legs, which all exist."""


def is_metric(table: Floats) -> bool:
    """Whether no stop shortens a leg. False if there are too many places to test that."""
    direct = table[0]
    if len(direct) > _MAX_PLACES_TO_PROVE_METRIC:
        return False
    shrunk = direct * (1 - 1e-13)
    return not any((direct[:, [via]] + direct[via] < shrunk).any() for via in range(len(direct)))


def path_vertices(ends: Floats, places: Sequence[int | None], parts: Costs) -> list[PathVertex]:
    """From the position and the place at the end of each part, and its costs."""
    figures = (figure.tolist() for figure in (parts.length, parts.fuel, parts.unit_seconds))
    return list(map(PathVertex, map(tuple, ends.tolist()), places, *figures))


class DepotBounds(NamedTuple):
    """By depot and place: no tour between the two takes less, whatever its stops and choices."""

    out: Floats
    """From the depot to the place."""
    back: Floats


@dataclass(frozen=True, eq=False)
class Legs:
    """Tables by choice, origin and target. Tables that are equal are often the same object.

    Choice 0 burns least. Each further choice burns more and has less exposure. Where two places
    have fewer choices, or no path between them, every table but `exposure` is infinite. A
    place's leg to itself is choice 0, and is zero in every table.
    """

    fuel: Floats
    """Metres of fuel in the mean wind."""
    unit_seconds: Floats
    """The seconds taken, times the vehicle's speed, so that a fleet of many speeds shares a table.

    It is the very array `fuel` unless some rule takes time and fuel in different measure.
    """
    length: Floats
    """Metres over the ground."""
    exposure: Floats
    """Always finite, and zero unless the mission limits exposure."""
    reserves: tuple[Floats, Floats]
    """The fuel in each of `Wind.reserve_speeds`. A fill must cover a sortie's total in both."""
    paths: Paths
    depots: int
    """How many of the places are depots."""
    metric: bool
    """Whether one more stop can never lower any of these totals."""
    symmetric: bool
    """Whether every table equals its transpose."""
    has_motion: bool = False
    """Whether they are a real vehicle's, for which time and not length breaks ties."""
    orbit: Floats | None = None
    """For a fixed wing, by place: the signed radius of its laps there."""

    @classmethod
    def of(cls, costs: Costs, exposure: Floats | None = None, **others: Any) -> "Legs":
        """From tables of costs, and the other fields by name."""
        exposure = np.broadcast_to(0.0, costs.fuel.shape) if exposure is None else exposure
        reserves = costs.high, costs.low
        return cls(costs.fuel, costs.unit_seconds, costs.length, exposure, reserves, **others)

    @property
    def costs(self) -> Costs:
        return Costs(self.length, self.fuel, self.unit_seconds, *self.reserves)

    def with_costs(self, costs: Costs, exposure: Floats | None, paths: Paths) -> "Legs":
        """Other legs of the same vehicle."""
        kept = {"depots": self.depots, "metric": self.metric, "symmetric": self.symmetric}
        return replace(Legs.of(costs, exposure, paths=paths, **kept), has_motion=self.has_motion)

    def seconds(self, vehicle: VehicleData, index: Any = ...) -> Floats:
        """What the legs at this index of a table take a vehicle."""
        return np.asarray(self.unit_seconds[index] / vehicle.speed)

    def least_seconds(self, vehicle: VehicleData) -> DepotBounds:
        return DepotBounds(*(bound / vehicle.speed for bound in self.least_unit_seconds))

    @cached_property
    def least_unit_seconds(self) -> DepotBounds:
        return self.least_fuel if self.unit_seconds is self.fuel else self._least(self.unit_seconds)

    @cached_property
    def least_fuel(self) -> DepotBounds:
        return self._least(self.fuel)

    @cached_property
    def least_length(self) -> DepotBounds:
        return self.least_fuel if self.length is self.fuel else self._least(self.length)

    @cached_property
    def least_reserves(self) -> tuple[DepotBounds, DepotBounds]:
        high, low = (self.least_fuel if r is self.fuel else self._least(r) for r in self.reserves)
        return high, low

    @cached_property
    def least_exposure(self) -> DepotBounds:
        return self._least(np.where(np.isfinite(self.fuel), self.exposure, np.inf))

    def _least(self, table: Floats) -> DepotBounds:
        best = table[0] if len(table) == 1 else table.min(axis=0)
        out = self._from_depots(best)
        return DepotBounds(out, out if self.symmetric else self._from_depots(best.T))

    def _from_depots(self, table: Floats) -> Floats:
        rows = table[: self.depots].copy()
        if not self.metric:
            for row in rows:
                while ((shorter := (row[:, None] + table).min(axis=0)) < row).any():
                    row[:] = shorter
        return rows
