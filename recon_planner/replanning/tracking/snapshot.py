"""One vehicle at one instant: all that a round needs of it, safe to read on another thread."""

from collections.abc import Mapping, Sequence
from enum import Enum, auto
from typing import NamedTuple

from recon_planner.messages.vehicle_plan import VehiclePlan
from recon_planner.model import Vehicle
from recon_planner.replanning.handover import Stops


class Role(Enum):
    """What a round may do with a vehicle."""

    PARKED = auto()
    """It is planned from a depot, and need not go."""
    AFIELD = auto()
    """It is planned from where it is, and must get to a depot."""
    KEEPS = auto()
    """It follows a route that cannot be changed."""
    OUT = auto()
    """It gets no route, and its POIs are free."""


class VehicleSnapshot(NamedTuple):
    """Times are seconds of mission time."""

    vehicle: Vehicle
    """With its measured fuel, the distance that is left, and where it may start and must end."""
    role: Role
    remark: str | None
    order: VehiclePlan | None
    """What it follows or, if parked, has been told to."""
    k: int
    """The stop of that order that it is heading for or standing at."""
    since: float | None
    """When it reached that stop."""
    position: Sequence[float] | None
    on_path: Sequence[float] | None
    """The nearest point of the path that it follows, or stopped on."""
    drain: float
    done: Mapping[str, float]
    """The POIs that it has served, or whose strip it is on, and when."""
    held: frozenset[str]
    """Those of them that it has not sent home yet."""
    missed: frozenset[str]
    exposure: float
    """What it has taken so far."""
    ahead: Stops
    """The rest of its path."""
    confirmed: bool
    """False if its order is only a guess, which must not be left to stand."""
    trusted: bool
    """False if it may yet turn out to ignore a diversion."""
    turned_up: bool
    depots_used: frozenset[str]

    def wary(self, caution: int) -> Vehicle:
        """The vehicle with the range that its drain leaves it.

        A drain is only an estimate, so each degree of caution adds 5 % to it and holds back 2 % of
        the tank. New routes get 2 degrees and stand while they pass at 1, so they do not flicker.
        """
        vehicle = self.vehicle
        if self.drain == 1 or not vehicle.range:
            return vehicle
        usable = 1 - 0.02 * caution
        return vehicle.replace(
            range=vehicle.range * usable / (self.drain * (1 + 0.05 * caution)),
            start_fuel=min(max(vehicle.start_fuel - 0.02 * caution, 0.0) / usable, 1.0),
        )
