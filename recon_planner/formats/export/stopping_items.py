"""The sortie of a multirotor or a differential drive, as items that take the plan's time.

The plan's times include braking, climbing and turning, which the autopilot adds by itself. So
they are taken out again, to find the speed to command and the seconds to hold.
"""

import itertools
import math
from dataclasses import dataclass

from recon_planner.formats.export.commands import (
    GROUND_SPEED,
    CameraSwitch,
    Command,
    ItemWriter,
    MissionItem,
    change_speed,
)
from recon_planner.formats.export.vehicle_path import Position, Sortie, VehiclePath
from recon_planner.model import Motion
from recon_planner.physics.wind import fuel_per_metre

_NEGLIGIBLE = 1e-3  # Metres, seconds, and shares of a speed.


@dataclass
class _Point:
    """The stops at one position."""

    position: Position
    """As exported."""
    planned: Position
    arrival: float
    departure: float
    dwell: float
    share: float
    """How much of a stop's lost time the plan's legs have for it."""
    named: bool
    trigger: float = 0.0
    """The camera's distance from here on."""
    swept: bool = False
    """Whether any of the stops begins a swept leg, be it one of no length."""

    @property
    def wait(self) -> float:
        return self.departure - self.arrival


@dataclass(frozen=True)
class _Leg:
    """The straight line between two points."""

    motion: Motion
    length: float
    rise: float
    cruise: float
    """The ground speed in the wind, were there room to reach it."""
    share: float
    """The mean of its ends'."""
    seconds: float
    """What the plan gives it, after any turn on the spot."""

    @property
    def climb_limit(self) -> float:
        rate = self.motion.climb_rate if self.rise > 0 else self.motion.descent_rate
        return rate * self.length / abs(self.rise) if rate and self.rise else math.inf

    def speed(self, more: float = 0.0) -> float | None:
        """That which takes this much longer than planned. None, if it is as fast as can be."""
        acceleration = self.motion.acceleration or math.inf
        top = min(self.cruise, self.climb_limit, math.sqrt(self.length * acceleration))
        seconds = self.seconds + more - self.share * self.motion.settle_time
        braking = self.share / acceleration
        if seconds <= (self.length / top + braking * top) * (1 + _NEGLIGIBLE):
            return None
        # The lesser root of length / v + braking * v = seconds.
        return 2 * self.length / (seconds + math.sqrt(seconds**2 - 4 * braking * self.length))

    def command(self, more: float) -> float:
        """The horizontal speed to ask for. The autopilot limits climb and acceleration."""
        speed = self.speed(more)
        level = math.sqrt(max(1 - (self.rise / self.length) ** 2, 0.0))
        if level < _NEGLIGIBLE or (speed is None and self.climb_limit < self.cruise):
            return self.cruise
        return (speed or self.cruise) * level

    @property
    def half_a_stop(self) -> float:
        """The seconds that it loses if one end is a stop."""
        acceleration = self.motion.acceleration or math.inf
        top = min(self.cruise, self.climb_limit, math.sqrt(self.length * acceleration))
        return ((self.speed() or top) / acceleration + self.motion.settle_time) / 2


def stopping_items(
    writer: ItemWriter, path: VehiclePath, sortie: Sortie, late: float
) -> tuple[list[MissionItem], float]:
    """Also how late they end, given how late they start. Each hold makes up for what it can."""
    points = _points(path, sortie)
    legs, speed, camera = _legs(path, sortie, points), None, CameraSwitch()
    items = [writer.at(Command.TAKEOFF, points[0].position)] if path.flies else []
    for k, point in enumerate(points):
        braking = (1 - point.share) * sum(leg.half_a_stop for leg in legs[max(k - 1, 0) : k + 1])
        hold, slower = _hold(point, point.wait - late - braking), 0.0
        if hold:
            late += hold + braking - point.wait
        elif k and point.wait > _NEGLIGIBLE:  # Too short a wait to stop for.
            slower = max(point.wait - late, 0.0)
            late += slower - point.wait
        else:
            late -= point.wait
        if k and (item := change_speed(GROUND_SPEED, legs[k - 1].command(slower))) != speed:
            items.append(speed := item)
        if k or hold:
            items += writer.waypoint(point.position, hold)
        items += camera.to(point.trigger, point.swept)
    if path.flies:
        items += writer.vertical_landing(points[-1].position, sortie.stops[-1].position)
    return items, late


def _hold(point: _Point, seconds: float) -> int:
    """The nearest whole seconds, but for a dwell never none, nor a whole second too few."""
    least = max(math.floor(point.dwell + _NEGLIGIBLE), 1) if point.dwell else 0
    return max(round(seconds), least) if point.wait > _NEGLIGIBLE else 0


def _points(path: VehiclePath, sortie: Sortie) -> list[_Point]:
    """From the top of any take-off to the top of any landing."""
    motion, last = path.vehicle.motion, len(sortie.stops) - 1
    assert motion
    dwells = {poi.id: poi.dwell for poi in path.mission.pois}
    points: list[_Point] = []
    for k, (stop, position) in enumerate(zip(sortie.stops, sortie.positions, strict=True)):
        if k in (0, last) and path.has_planned_heights:
            continue
        arrival = stop.departure if k == 0 else stop.arrival
        departure = stop.arrival if k == last else stop.departure
        dwell = dwells.get(stop.id or "", 0.0)
        if not points or math.dist(points[-1].position, position) > _NEGLIGIBLE:
            points.append(
                _Point(position, stop.position, arrival, arrival, 0.0, motion.corner_share, False)
            )
        point = points[-1]
        point.departure += departure - arrival
        point.dwell += dwell
        point.share = 1.0 if dwell else point.share
        point.named |= bool(stop.id or stop.via)
        point.trigger = path.trigger_distance(stop)
        point.swept |= k < last and bool(stop.area)
    points[-1].trigger = 0.0
    points[0].share = points[-1].share = 1.0
    return _without_collinear(points)


def _without_collinear(points: list[_Point]) -> list[_Point]:
    """A nameless point on a straight line stays only for a wait, a new pace or the camera."""
    kept = points[:1]
    for point, after in itertools.pairwise(points[1:]):
        into, out = _Step.of(kept[-1], point), _Step.of(point, after)
        if not point.named and math.dist(into.direction, out.direction) < 1e-5:
            point.share = 0.0
            steady = math.isclose(into.pace, out.pace, rel_tol=_NEGLIGIBLE)
            switches = point.trigger != kept[-1].trigger or (point.swept and not point.trigger)
            if point.wait < _NEGLIGIBLE and steady and not switches:
                continue
        kept.append(point)
    return kept + points[1:][-1:]


@dataclass(frozen=True)
class _Step:
    """From one point to another, as planned."""

    direction: tuple[float, ...]
    length: float
    seconds: float

    @classmethod
    def of(cls, a: _Point, b: _Point) -> "_Step":
        length = max(math.dist(a.planned, b.planned), _NEGLIGIBLE)
        direction = tuple((q - p) / length for p, q in zip(a.planned, b.planned, strict=True))
        return cls(direction, length, b.arrival - a.departure)

    @property
    def pace(self) -> float:
        return self.seconds / self.length


def _legs(path: VehiclePath, sortie: Sortie, points: list[_Point]) -> list[_Leg]:
    vehicle, motion, wind = path.vehicle, path.vehicle.motion, path.mission.wind
    assert motion
    legs, heading = [], _first_heading(path, sortie)
    for a, b in itertools.pairwise(points):
        step, cruise = _Step.of(a, b), vehicle.speed
        (east, north, up), seconds = step.direction, step.seconds
        if wind and path.flies:
            cruise /= float(fuel_per_metre(wind, vehicle.speed, step.direction))
        before, heading = heading, math.atan2(north, east)
        if motion.turn_rate and before is not None:
            seconds -= abs(math.remainder(heading - before, math.tau)) / motion.turn_rate
        if not path.has_planned_heights:  # Then no leg is a take-off or a landing alone.
            seconds -= (a is points[0]) * motion.takeoff_time
            seconds -= (b is points[-1]) * motion.landing_time
        share = (a.share + b.share) / 2
        legs.append(_Leg(motion, step.length, up * step.length, cruise, share, seconds))
    return legs


def _first_heading(path: VehiclePath, sortie: Sortie) -> float | None:
    """As it came to the depot or, at the start of the route, as the depot says."""
    first = sortie.stops[0]
    earlier = path.route.stops[: path.route.stops.index(first)]
    for stop in reversed(earlier):
        east, north = (first.position[axis] - stop.position[axis] for axis in (0, 1))
        if math.hypot(east, north) > _NEGLIGIBLE:
            return math.atan2(north, east)
    return next((depot.heading for depot in path.mission.depots if depot.id == first.id), None)
