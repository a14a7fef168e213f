"""A vehicle's path as MAVLink mission items."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum

from recon_planner.formats.export.vehicle_path import Position, Sortie, VehiclePath
from recon_planner.formats.geography import LocalFrame

_MAX_HOLD = 65_535  # ArduPilot keeps a waypoint's hold in 16 bits, as whole seconds.
_GROUND_SPEED = 1
_UNCHANGED = -1


class Command(IntEnum):
    """Values of MAV_CMD."""

    WAYPOINT = 16
    LAND = 21
    TAKEOFF = 22
    DELAY = 93
    CHANGE_SPEED = 178


@dataclass(frozen=True)
class MissionItem:
    """One command. A parameter of `None` is left to the autopilot."""

    command: Command
    params: tuple[float, float, float, float | None]
    position: Position | None = None
    """Latitude, longitude, and metres above home."""


@dataclass(frozen=True)
class Upload:
    """The mission items of one file, which are uploaded to an autopilot together."""

    path: VehiclePath
    home: Position
    """Latitude, longitude, and metres above sea level."""
    items: tuple[MissionItem, ...]
    start: float
    """When to start it, in seconds from the start of the mission."""


def uploads_of(frame: LocalFrame, path: VehiclePath, split: bool) -> list[Upload]:
    """One upload, or with `split` one for each sortie. None, if the vehicle never moves."""
    sorties = path.moving_sorties
    uploads: list[Upload] = []
    for part in [[sortie] for sortie in sorties] if split or not sorties else [sorties]:
        first = part[0].stops[0]
        start = first.departure if uploads else 0.0
        items = tuple(_Writer(frame, path, first.position[2]).items(part, start))
        uploads.append(Upload(path, frame.to_geographic(*first.position), items, start))
    return uploads


def _whole_seconds(seconds: float) -> int:
    """Rounded up, so that no dwell is cut short and no vehicle leaves early."""
    return max(0, math.ceil(seconds - 1e-6))


def _delay(seconds: int) -> Iterator[MissionItem]:
    # ArduPilot takes a delay of 0 for a wait until a time of day.
    if seconds:
        yield MissionItem(Command.DELAY, (seconds, _UNCHANGED, _UNCHANGED, _UNCHANGED))


class _Writer:
    """Converts sorties into items whose heights count from one home."""

    def __init__(self, frame: LocalFrame, path: VehiclePath, home_z: float) -> None:
        self._frame, self._flies, self._home_z = frame, path.flies, home_z
        tailwind = path.mission.wind.speed if path.mission.wind and path.flies else 0.0
        self._top_speed = path.vehicle.speed + tailwind

    def items(self, sorties: Sequence[Sortie], clock: float) -> Iterator[MissionItem]:
        for sortie in sorties:
            first, last = sortie.stops[0], sortie.stops[-1]
            yield from _delay(_whole_seconds(first.departure - clock))
            if self._flies:
                yield self._at(Command.TAKEOFF, sortie.positions[0])
            yield from self._waypoints(sortie)
            if self._flies:
                yield self._at(Command.LAND, last.position)
            clock = last.arrival

    def _waypoints(self, sortie: Sortie) -> Iterator[MissionItem]:
        """Stops at one position, such as those of merged POIs, share a waypoint."""
        stops, speed = sortie.stops, None
        for position, run in itertools.groupby(range(1, len(stops)), sortie.positions.__getitem__):
            ks = list(run)
            origin, first, last = stops[ks[0] - 1], stops[ks[0]], stops[ks[-1]]
            metres = math.dist(origin.position, first.position)
            seconds = first.arrival - origin.departure
            if metres > 0:
                # A link may state less than its length on the ground, which no vehicle can match.
                leg_speed = min(metres / seconds if seconds > 0 else math.inf, self._top_speed)
                if (leg_speed := float(f"{leg_speed:.4g}")) != speed:
                    speed = leg_speed
                    yield MissionItem(Command.CHANGE_SPEED, (_GROUND_SPEED, speed, _UNCHANGED, 0))
            since = first.arrival if metres > 0 else origin.departure
            until = last.arrival if ks[-1] == len(stops) - 1 else last.departure
            if ks[-1] == len(stops) - 1 and len(ks) > 1:
                # The way down from a stop right above the depot is the landing, not a hold.
                until -= math.dist(stops[-2].position, last.position) / self._top_speed
            hold = _whole_seconds(until - since)
            yield self._at(Command.WAYPOINT, position, min(hold, _MAX_HOLD))
            yield from _delay(max(hold - _MAX_HOLD, 0))

    def _at(self, command: Command, position: Position, hold: int = 0) -> MissionItem:
        lat, lon, _ = self._frame.to_geographic(*position)
        height = position[2] - self._home_z if self._flies else 0.0
        rounded = (round(lat, 8), round(lon, 8), round(height, 3))
        return MissionItem(command, (hold, 0, 0, None), rounded)
