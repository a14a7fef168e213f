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
_LEAST_HEIGHT = 0.02  # ArduCopter reads a height of 0 cm as "stay at this height".
_SLOW_DESCENT = 10.0  # Metres above home from which a multirotor lands slowly, by default.
_LOWER_DEPOT = 3.0  # Metres below home from which that costs more time than one more stop.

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
    CAMERA_DISTANCE = 206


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


def trigger_camera(metres: float) -> MissionItem:
    """A picture at once, and then one every so many metres over the ground. 0 is off."""
    return MissionItem(Command.CAMERA_DISTANCE, (round(metres, 3), 0, 1, 0))


@dataclass
class CameraSwitch:
    """Remembers the trigger distance, so that only a change becomes an item.

    That item comes first after its waypoint: ArduPilot skips the others if the next one is near.
    """

    metres: float = 0.0

    def to(self, metres: float, picture: bool = False) -> Iterator[MissionItem]:
        """With `picture`, one is taken here even if the camera stays off."""
        if metres != self.metres or (picture and not metres):
            self.metres = metres
            yield trigger_camera(metres)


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
        if self.flies and command != Command.LAND and abs(height) < _LEAST_HEIGHT:
            height = _LEAST_HEIGHT
        return MissionItem(command, params, (round(lat, 8), round(lon, 8), round(height, 3)))

    def waypoint(self, position: Position, hold: int) -> Iterator[MissionItem]:
        """What the waypoint cannot hold follows as a delay. PX4's rovers ignore any hold."""
        most = _MAX_HOLD if self.flies else 0 if self.autopilot == "px4" else _MAX_ROVER_HOLD
        yield self.at(Command.WAYPOINT, position, (min(hold, most), 0, 0, None))
        yield from delay(max(hold - most, 0))

    def vertical_landing(self, top: Position, ground: Position) -> Iterator[MissionItem]:
        """A depot below home gets a waypoint, or all the way down would be flown slowly."""
        x, y, z = ground
        if z < self.home_z - _LOWER_DEPOT and top[2] > z + _SLOW_DESCENT + _LOWER_DEPOT:
            yield self.at(Command.WAYPOINT, (x, y, z + _SLOW_DESCENT))
        yield self.at(Command.LAND, ground)
