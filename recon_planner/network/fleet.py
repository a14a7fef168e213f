"""A vehicle in the solvers' terms: places by index, and infinity for no limit."""

import math
from typing import NamedTuple

from recon_planner.model import Mission, Vehicle


class VehicleData(NamedTuple):
    """The numbers of one `Vehicle`. Vehicles with equal data can travel the same routes."""

    starts: tuple[int, ...]
    ends: tuple[int, ...] | None
    """`None`: back to the depot that it started from."""
    air: bool
    speed: float
    range: float
    """Metres of fuel that a plan may use of a full battery."""
    start_range: float
    """The same of the battery that it starts with."""
    max_distance: float
    max_duration: float
    cost_per_metre: float
    """Under `makespan` it is 1, since fuel breaks ties."""
    presence: float
    """The chance that it is available. At 0 it gets no route."""
    survival: float
    """The chance that it does not fail before the next POI."""
    time_cost: float
    """The expected reward that one of `Legs.unit_seconds` costs, by `time_weight`."""

    @property
    def idle_burn(self) -> float:
        """Metres of fuel burnt for each second spent at a POI."""
        return self.speed if self.air else 0.0

    def ends_from(self, start: int) -> tuple[int, ...]:
        """Where a route from this depot may end."""
        return self.ends or (start,)


def build_fleet(mission: Mission) -> tuple[VehicleData, ...]:
    """For each vehicle, in the mission's order."""
    index = {depot.id: i for i, depot in enumerate(mission.depots)}

    def depots(ids: tuple[str, ...]) -> tuple[int, ...]:
        return tuple(sorted({index[name] for name in ids}))

    def limit(value: float | None) -> float:
        return math.inf if value is None else value

    def usable(vehicle: Vehicle, share: float) -> float:
        full = vehicle.capacity
        return math.inf if full is None else max(full * share - vehicle.fuel_held_back, 0.0)

    return tuple(
        VehicleData(
            starts=depots(vehicle.start),
            ends=depots(vehicle.end) if vehicle.end else None,
            air=vehicle.kind == "air",
            speed=vehicle.speed,
            range=usable(vehicle, 1.0),
            start_range=usable(vehicle, vehicle.start_fuel),
            max_distance=limit(vehicle.max_distance),
            max_duration=limit(vehicle.planned_duration),
            cost_per_metre=1.0 if mission.objective == "makespan" else vehicle.cost_per_metre,
            presence=mission.presence(vehicle),
            survival=1 - vehicle.failure_per_poi,
            time_cost=mission.time_weight * mission.presence(vehicle) / vehicle.speed,
        )
        for vehicle in mission.vehicles
    )
