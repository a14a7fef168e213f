"""A route as a vehicle needs it: each stop with what to do there, and no mission to look up."""

import itertools
import math
from enum import Enum, IntEnum
from typing import NamedTuple

from recon_planner.model import NonNegative, Record, Route, Stop


class Action(IntEnum):
    """The values are those of `Waypoint.msg`."""

    PASS = 0
    START = 1
    OBSERVE = 2
    REFUEL = 3
    END = 4


class Command(Enum):
    """What an operator has told a vehicle to do in place of its work."""

    HOLD = "hold"
    RECALL = "recall"


class Waypoint(Record):
    """One entry of a vehicle plan."""

    stop: Stop
    action: Action
    distance: NonNegative
    """Metres from the first waypoint. On `links` this is more than the straight lines."""
    duration: NonNegative = 0.0
    window: tuple[float, float] | None = None
    sensor: str | None = None
    reward: float = 0.0
    line: str | None = None
    """The POI whose strip the leg into this waypoint is part of."""
    trigger_distance: NonNegative = 0.0
    """Metres between two pictures on the leg from here, if the stop has an `area`."""


class VehiclePlan(NamedTuple):
    """A route as it was published."""

    route: Route
    waypoints: tuple[Waypoint, ...]
    revision: int
    issued: float
    """Seconds on the planner's clock, as is `mission_start`."""
    mission_start: float
    speed: float | None = None
    """That it is timed with, if known. Like `command`, only the planner has it."""
    command: Command | None = None
    """The one that it carries out."""

    def headings(self) -> list[float]:
        """The yaw at each waypoint: its stop's `heading`, or else that of the last leg with a
        direction, or else of the first."""
        legs = [
            math.atan2(b[1] - a[1], b[0] - a[0]) if a[:2] != b[:2] else None
            for a, b in itertools.pairwise(waypoint.stop.position for waypoint in self.waypoints)
        ]
        yaws = [next((yaw for yaw in legs if yaw is not None), 0.0)]
        for yaw in legs:
            yaws.append(yaws[-1] if yaw is None else yaw)
        stated = (waypoint.stop.heading for waypoint in self.waypoints)
        return [yaw if own is None else own for own, yaw in zip(stated, yaws, strict=False)]
