"""A sortie as DJI's aircraft take it: waypoints, each with its actions and the leg from it."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from recon_planner.formats.export.commands import Command
from recon_planner.formats.export.mission_items import Upload
from recon_planner.formats.export.vehicle_path import Position
from recon_planner.formats.geography import LocalFrame

TOP_SPEED = 15.0
"""Metres a second, over the ground."""
LEAST_SPACING = 0.7
"""Metres between two waypoints. DJI refuses under 0.6, by its own measure of the Earth."""

_LEAST_SPEED = 0.1  # Litchi reads 0 as its cruising speed.
_SHARPEST_TURN = math.radians(170)  # Beyond it, there is no corner to round.


@dataclass
class Waypoint:
    position: Position
    """In the mission's x and y, and in metres above the take-off."""
    planned_speed: float
    """On the leg from here."""
    hover: float = 0.0
    picture: bool = False
    trigger: float = 0.0
    """Metres between pictures on the leg from here, or 0."""
    stops: bool = False
    in_plan: bool = True

    @property
    def speed(self) -> float:
        """What the file asks for."""
        return round(min(max(self.planned_speed, _LEAST_SPEED), TOP_SPEED), 2)


@dataclass(frozen=True)
class Wayline:
    """From above one depot to above the next."""

    upload: Upload
    frame: LocalFrame
    waypoints: tuple[Waypoint, ...]
    merged: int
    """How many waypoints were too near the one before them, and became part of it."""

    @property
    def lengths(self) -> list[float]:
        """Of the legs."""
        return [math.dist(a.position, b.position) for a, b in itertools.pairwise(self.waypoints)]

    @property
    def returns(self) -> bool:
        """Whether it lands where it took off."""
        first, *_, last = self.upload.sorties[0].stops
        return first.position == last.position

    @property
    def takes_pictures(self) -> bool:
        return any(waypoint.picture for waypoint in self.waypoints)

    def degrees(self, waypoint: Waypoint) -> tuple[float, float]:
        """Latitude and longitude."""
        return self.frame.to_geographic(*waypoint.position)[:2]


def wayline_of(
    upload: Upload, frame: LocalFrame, rounds_corners: bool, longest_leg: float = math.inf
) -> Wayline:
    """From the mission items of one sortie of a multirotor."""
    listed = _waypoints(upload, frame)
    spaced = _merged(listed)
    merged = len(listed) - len(spaced)
    if len(spaced) == 1:  # It only hovers above its depot, but a file needs two.
        x, y, z = spaced[0].position
        spaced.append(Waypoint((x, y, z + 1), spaced[0].planned_speed))
    waypoints = list(_divided(spaced, longest_leg))
    waypoints[0].stops = waypoints[-1].stops = True
    for before, here, after in zip(waypoints, waypoints[1:], waypoints[2:], strict=False):
        sharp = _turn(before.position, here.position, after.position) > _SHARPEST_TURN
        here.stops = bool(here.hover) or sharp or not rounds_corners
    return Wayline(upload, frame, tuple(waypoints), merged)


def _waypoints(upload: Upload, frame: LocalFrame) -> list[Waypoint]:
    """A speed or a trigger distance holds until the next item changes it."""
    waypoints: list[Waypoint] = []
    speed, trigger = upload.path.vehicle.speed, 0.0
    for item in upload.items:
        value = item.params[0]
        if item.command in (Command.TAKEOFF, Command.WAYPOINT) and item.position:
            x, y, _ = frame.to_local(*item.position[:2])
            waypoints.append(Waypoint((x, y, item.position[2]), speed, value, trigger=trigger))
        elif item.command == Command.DELAY:
            waypoints[-1].hover += value
        elif item.command == Command.CHANGE_SPEED:
            waypoints[-1].planned_speed = speed = item.params[1]
        elif item.command == Command.CAMERA_DISTANCE:
            waypoints[-1].trigger = trigger = value
            waypoints[-1].picture = True
    return waypoints


def _merged(waypoints: list[Waypoint]) -> list[Waypoint]:
    kept = waypoints[:1]
    for waypoint in waypoints[1:]:
        if math.dist((last := kept[-1]).position, waypoint.position) >= LEAST_SPACING:
            kept.append(waypoint)
            continue
        actions = last.hover + waypoint.hover, last.picture or waypoint.picture
        kept[-1] = Waypoint(last.position, waypoint.planned_speed, *actions, waypoint.trigger)
    return kept


def _divided(waypoints: list[Waypoint], longest: float) -> Iterator[Waypoint]:
    for a, b in itertools.pairwise(waypoints):
        yield a
        parts = math.ceil(math.dist(a.position, b.position) / longest)
        for k in range(1, parts):
            x, y, z = (p + (q - p) * k / parts for p, q in zip(a.position, b.position, strict=True))
            yield replace(a, position=(x, y, z), hover=0.0, picture=False, in_plan=False)
    yield waypoints[-1]


def _turn(a: Position, b: Position, c: Position) -> float:
    """The angle by which the direction changes at b."""
    into, out = math.dist(a, b), math.dist(b, c)
    cosine = (math.dist(a, c) ** 2 - into**2 - out**2) / (2 * into * out)
    return math.acos(min(max(cosine, -1.0), 1.0))
