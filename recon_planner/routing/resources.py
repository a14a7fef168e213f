"""The resource extension function: the one place where a route's time, fuel and distance advance.

The schedulers, the projection of a route under way and the simulated vehicles all use `extend`.
The checker keeps its own arithmetic on purpose, and so do the compiled kernels.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from recon_planner.model import Mission, Vehicle
from recon_planner.network.cruise import Cruise
from recon_planner.physics.geometry import Point


class Resources(NamedTuple):
    """A vehicle's state at one instant of its route."""

    time: float
    tank: float
    """Metres of fuel on board. Infinite if the range is unlimited."""
    fuel_used: float = 0.0
    distance: float = 0.0


class Leg(NamedTuple):
    """What one straight part of a route takes."""

    seconds: float = 0.0
    fuel: float = 0.0
    length: float = 0.0


class Stay(NamedTuple):
    """What a vehicle does at a stop."""

    opens: float = -math.inf
    service: float = 0.0
    departure: float = -math.inf
    """It leaves no earlier."""
    idle_burn: float = 0.0
    """Metres of fuel for each second there."""
    refill: float | None = None
    """The tank that it leaves with, if it refuels."""
    lap: float = 0.0
    """Seconds. A fixed wing stays for a whole number of laps."""


class Extension(NamedTuple):
    """The state on reaching a stop, and on leaving it."""

    arrival: Resources
    departure: Resources


class Timed(Protocol):
    """A stop whose times are settled."""

    @property
    def arrival(self) -> float: ...
    @property
    def departure(self) -> float: ...


NO_LEG, NO_STAY = Leg(), Stay()


def extend(state: Resources, leg: Leg = NO_LEG, stay: Stay = NO_STAY) -> Extension:
    """Travel a leg, and then stay at its end."""
    time, tank = state.time + leg.seconds, state.tank - leg.fuel
    arrival = Resources(time, tank, state.fuel_used + leg.fuel, state.distance + leg.length)
    leaves = max(max(time, stay.opens) + stay.service, stay.departure)
    if stay.lap:
        leaves = time + stay.lap * math.ceil((leaves - time) / stay.lap - 1e-9)
    idle = stay.idle_burn and stay.idle_burn * (leaves - time)
    tank = tank - idle if stay.refill is None else stay.refill
    return Extension(arrival, Resources(leaves, tank, arrival.fuel_used + idle, arrival.distance))


def at_start(vehicle: Vehicle, time: float = 0.0) -> Resources:
    """The state before its first stop."""
    tank = math.inf if vehicle.capacity is None else vehicle.capacity * vehicle.start_fuel
    return Resources(time, tank)


def stay_of(vehicle: Vehicle, landed: bool, refuels: bool = False, **times: float) -> Stay:
    """A stay with these of its times. An aircraft that has not landed hovers."""
    full = math.inf if vehicle.capacity is None else vehicle.capacity
    hover = vehicle.speed if vehicle.kind == "air" and not landed else 0.0
    return Stay(idle_burn=hover, refill=full if refuels else None, **times)


def straight_leg(
    mission: Mission,
    vehicle: Vehicle,
    origin: Point,
    target: Point,
    length: float,
    wind_speed: float | None = None,
) -> Leg:
    """For a leg that no table has. Infinite if the wind allows no headway."""
    if not length:
        return NO_LEG
    ends = np.array(origin), np.array(target)
    costs = Cruise.of(mission, vehicle).costs(*ends, np.array(length), wind_speed)
    return Leg(float(costs.unit_seconds) / vehicle.speed, float(costs.fuel), length)


def resources_along(
    vehicle: Vehicle, stops: Sequence[Timed], landed: Sequence[bool]
) -> Iterator[Extension]:
    """The fuel at stops whose times are settled. It refuels where it lands, except at the first."""
    state = at_start(vehicle, stops[0].arrival if stops else 0.0)
    for k, (stop, down) in enumerate(zip(stops, landed, strict=True)):
        seconds = stop.arrival - state.time
        stay = stay_of(vehicle, down, down and k > 0, departure=stop.departure)
        yield (extension := extend(state, Leg(seconds, vehicle.speed * seconds), stay))
        state = extension.departure
