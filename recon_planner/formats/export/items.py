"""A course as MAVLink mission items."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum

from recon_planner.formats.export.flight_path import Course, Position, Sortie
from recon_planner.formats.geography import Frame
from recon_planner.model import Mission

_LONGEST_HOLD = 65_535  # ArduPilot keeps a waypoint's hold in 16 bits, as whole seconds.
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
class Item:
    """One command. A parameter of `None` is left to the autopilot."""

    command: Command
    params: tuple[float, float, float, float | None]
    place: Position | None = None
    """Latitude, longitude, and metres above home."""


@dataclass(frozen=True)
class Flight:
    """What one file asks of one vehicle."""

    course: Course
    home: Position
    """Latitude, longitude, and metres above sea level."""
    items: tuple[Item, ...]
    start: float
    """When to start it, in seconds from the start of the mission."""


def flights_of(mission: Mission, frame: Frame, course: Course, split: bool) -> list[Flight]:
    """One flight, or with `split` one for each sortie. None, if the vehicle never moves."""
    sorties = [sortie for sortie in course.sorties if sortie.moves]
    flights: list[Flight] = []
    for part in [[sortie] for sortie in sorties] if split or not sorties else [sorties]:
        first = part[0].stops[0]
        start = first.departure if flights else 0.0
        items = tuple(_Writer(mission, frame, course, first.position[2]).items(part, start))
        flights.append(Flight(course, frame.to_geographic(*first.position), items, start))
    return flights


def _whole(seconds: float) -> int:
    """Rounded up, so that no dwell is cut short and nobody leaves early."""
    return max(0, math.ceil(seconds - 1e-6))


def _delay(seconds: int) -> Iterator[Item]:
    # ArduPilot takes a delay of 0 for a wait until a time of day.
    if seconds:
        yield Item(Command.DELAY, (seconds, _UNCHANGED, _UNCHANGED, _UNCHANGED))


class _Writer:
    """Turns sorties into items whose heights count from one home."""

    def __init__(self, mission: Mission, frame: Frame, course: Course, home_z: float) -> None:
        self._frame, self._flies, self._home_z = frame, course.flies, home_z
        tailwind = mission.wind.speed if mission.wind and course.flies else 0.0
        self._top_speed = course.vehicle.speed + tailwind

    def items(self, sorties: Sequence[Sortie], clock: float) -> Iterator[Item]:
        for sortie in sorties:
            first, last = sortie.stops[0], sortie.stops[-1]
            yield from _delay(_whole(first.departure - clock))
            if self._flies:
                yield self._at(Command.TAKEOFF, sortie.positions[0])
            yield from self._waypoints(sortie)
            if self._flies:
                yield self._at(Command.LAND, last.position)
            clock = last.arrival

    def _waypoints(self, sortie: Sortie) -> Iterator[Item]:
        """Stops in one spot, such as those of merged POIs, share a waypoint."""
        stops, speed = sortie.stops, None
        for spot, run in itertools.groupby(range(1, len(stops)), sortie.positions.__getitem__):
            ks = list(run)
            origin, first, last = stops[ks[0] - 1], stops[ks[0]], stops[ks[-1]]
            metres = math.dist(origin.position, first.position)
            seconds = first.arrival - origin.departure
            if metres > 0:
                # A link may state less than its length on the ground, which no vehicle can match.
                pace = min(metres / seconds if seconds > 0 else math.inf, self._top_speed)
                if (pace := float(f"{pace:.4g}")) != speed:
                    speed = pace
                    yield Item(Command.CHANGE_SPEED, (_GROUND_SPEED, speed, _UNCHANGED, 0))
            since = first.arrival if metres > 0 else origin.departure
            until = last.arrival if ks[-1] == len(stops) - 1 else last.departure
            if ks[-1] == len(stops) - 1 and len(ks) > 1:
                # The way down from a stop right above the depot is the landing, not a hold.
                until -= math.dist(stops[-2].position, last.position) / self._top_speed
            hold = _whole(until - since)
            yield self._at(Command.WAYPOINT, spot, min(hold, _LONGEST_HOLD))
            yield from _delay(max(hold - _LONGEST_HOLD, 0))

    def _at(self, command: Command, position: Position, hold: int = 0) -> Item:
        lat, lon, _ = self._frame.to_geographic(*position)
        height = position[2] - self._home_z if self._flies else 0.0
        return Item(command, (hold, 0, 0, None), (round(lat, 8), round(lon, 8), round(height, 3)))
