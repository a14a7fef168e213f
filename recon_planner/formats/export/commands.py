"""The MAVLink commands that missions are made of."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from recon_planner.formats.export.vehicle_path import Position
from recon_planner.formats.geography import LocalFrame

AIRSPEED, GROUND_SPEED = 0, 1

_MAX_HOLD = 65_535  # ArduPilot keeps a waypoint's hold in 16 bits, as whole seconds.
_MAX_ROVER_HOLD = 32_767  # ArduRover reads those bits as signed.
_UNCHANGED = -1

Params = tuple[float, float, float, float | None]


class Command(IntEnum):
    """Values of MAV_CMD."""

    WAYPOINT = 16
    LOITER_TURNS = 18
    LOITER_TIME = 19
    LAND = 21
    TAKEOFF = 22
    DELAY = 93
    CHANGE_SPEED = 178


@dataclass(frozen=True)
class MissionItem:
    """One command. A parameter of `None` is left to the autopilot."""

    command: Command
    params: Params
    position: Position | None = None
    """Latitude, longitude, and metres above home."""


def delay(seconds: int) -> Iterator[MissionItem]:
    """Nothing for 0, which ArduPilot takes for a wait until a time of day."""
    if seconds:
        yield MissionItem(Command.DELAY, (seconds, _UNCHANGED, _UNCHANGED, _UNCHANGED))


def change_speed(kind: int, speed: float) -> MissionItem:
    """To four digits, so that the items of equal speeds are equal."""
    return MissionItem(Command.CHANGE_SPEED, (kind, float(f"{speed:.4g}"), _UNCHANGED, 0))


class ItemWriter(NamedTuple):
    """Makes the items that have a position, for one autopilot and one home."""

    frame: LocalFrame
    autopilot: str
    flies: bool
    home_z: float

    def at(
        self, command: Command, position: Position, params: Params = (0, 0, 0, None)
    ) -> MissionItem:
        lat, lon, _ = self.frame.to_geographic(*position)
        height = position[2] - self.home_z if self.flies else 0.0
        return MissionItem(command, params, (round(lat, 8), round(lon, 8), round(height, 3)))

    def waypoint(self, position: Position, hold: int) -> Iterator[MissionItem]:
        """What the waypoint cannot hold follows as a delay. PX4's rovers ignore any hold."""
        most = _MAX_HOLD if self.flies else 0 if self.autopilot == "px4" else _MAX_ROVER_HOLD
        yield self.at(Command.WAYPOINT, position, (min(hold, most), 0, 0, None))
        yield from delay(max(hold - most, 0))
