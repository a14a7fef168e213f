"""The sortie of a fixed wing as items: a take-off, thinned arcs, loiters and a landing approach."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

from recon_planner.formats.export.commands import (
    AIRSPEED,
    CameraSwitch,
    Command,
    ItemWriter,
    MissionItem,
    change_speed,
)
from recon_planner.formats.export.vehicle_path import Position, Sortie, VehiclePath
from recon_planner.model.flight import ground_turn_radius
from recon_planner.physics.orbit import laps_along
from recon_planner.physics.wind import fuel_per_metre

_TAKEOFF_PITCH = 15  # Degrees.
_TAKEOFF_SHARE = 0.5  # Of the climb. To end beyond the next waypoint would turn it back.
_WIDEST_TURN = math.radians(30)  # Between two waypoints of an arc.
_LEAD = 2.0  # Seconds before a waypoint at which ArduPlane must steer for the next.
_SLIP = 3.9  # Metres by which ArduPlane circles too wide, for each m/s² that the circle needs.
_BYTE = 255  # ArduPilot keeps a count of laps, and an acceptance radius, in one.
_GLIDE_SLOPE = math.tan(math.radians(5))  # PX4's steepest, by default.
_HEIGHT_ERROR = 0.25  # Metres by which leaving out a waypoint may change the height there.
_SAME_PLACE = 3.0  # Metres within which a waypoint serves to switch the camera.
_NEGLIGIBLE = 1e-3


class _Pose(NamedTuple):
    """The stops at one position."""

    position: Position
    heading: float
    named: bool
    orbit: float
    seconds: float
    """In that orbit."""
    laps: int
    trigger: float
    """The camera's distance from here on."""
    swept: bool
    """Whether any of the stops begins a swept leg, be it one of no length."""


def fixed_wing_items(
    writer: ItemWriter, path: VehiclePath, sortie: Sortie
) -> Iterator[MissionItem]:
    """In the take-off, ArduPlane holds the heading of its launch; PX4 steers for the position."""
    start, end, poses = sortie.stops[0].position, sortie.stops[-1].position, _poses(path, sortie)
    if path.has_planned_heights:
        poses = poses[1:-1]
        x, y, z = (a + _TAKEOFF_SHARE * (b - a) for a, b in zip(start, poses[0][0], strict=True))
        takeoff = x, y, z
    else:
        launch = poses[0]._replace(heading=launch_heading(sortie))
        takeoff = _beside(launch, (launch.position[2] - start[2]) / _GLIDE_SLOPE, 0.0)
        poses = [*poses[1:], *_circuit(path, poses[-1], end[2])]
    yield writer.at(Command.TAKEOFF, takeoff, (_TAKEOFF_PITCH, 0, 0, None))
    yield change_speed(AIRSPEED, indicated_airspeed(path, sortie))
    camera = CameraSwitch()
    for pose in _with_late_switches(path, _thinned(poses)):
        lead = _lead(path, pose) if writer.autopilot == "ardupilot" else 0
        yield writer.at(Command.WAYPOINT, pose.position, (0, lead, 0, None))
        if pose.laps:
            yield from camera.to(0.0)
            yield from _loiter(writer, path, pose)
        yield from camera.to(pose.trigger, pose.swept)
    yield from camera.to(0.0)
    yield writer.at(Command.LAND, end)


def launch_heading(sortie: Sortie) -> float:
    """After a battery stop, the depot's own stop has the heading of the landing."""
    x, y, _ = sortie.stops[0].position
    away = ((stop.position[0] - x, stop.position[1] - y) for stop in sortie.stops)
    east, north = next((step for step in away if math.hypot(*step) > _NEGLIGIBLE), (1.0, 0.0))
    return math.atan2(north, east)


def indicated_airspeed(path: VehiclePath, sortie: Sortie) -> float:
    """What gives the planned true airspeed at the mean height, in the standard atmosphere."""
    heights = [z for _, _, z in sortie.positions]
    return round(path.vehicle.speed * math.sqrt(_density(path, sum(heights) / len(heights))), 1)


def _density(path: VehiclePath, z: float) -> float:
    """As a share of that at sea level, in the standard atmosphere."""
    origin = path.mission.origin
    return math.pow(1 - min((origin.alt if origin else 0.0) + z, 11_000) / 44_331, 4.256)


def _lead(path: VehiclePath, pose: _Pose) -> int:
    """The acceptance radius of a waypoint."""
    speed, wind = path.vehicle.speed, path.mission.wind
    if wind:
        ahead = math.cos(pose.heading), math.sin(pose.heading), 0.0
        speed /= float(fuel_per_metre(wind, speed, ahead))
    return min(max(round(_LEAD * speed), 1), _BYTE)


def _poses(path: VehiclePath, sortie: Sortie) -> list[_Pose]:
    poses, ends = [], (0, len(sortie.stops) - 1)
    for position, run in itertools.groupby(range(ends[1] + 1), sortie.positions.__getitem__):
        stops = [(sortie.stops[k], k not in ends) for k in run]
        seconds = sum(stop.departure - stop.arrival for stop, aloft in stops if aloft)
        orbit = next((stop.orbit for stop, _ in stops if stop.orbit), 0.0)
        named = any(stop.id or stop.via for stop, _ in stops)
        stays = laps_along(path.mission, path.vehicle, [stop for stop, aloft in stops if aloft])
        laps = sum(stay.whole for stay in stays)
        last = stops[-1][0]
        camera = path.trigger_distance(last), any(stop.area for stop, aloft in stops if aloft)
        poses.append(_Pose(position, last.heading or 0.0, named, orbit, seconds, laps, *camera))
    return poses


def _thinned(poses: list[_Pose]) -> list[_Pose]:
    """Places, orbits, the ends of straight and of swept parts, and enough of each arc and slope."""
    kept, turned, passed = poses[:1], 0.0, poses[:1]
    for before, pose, after in zip(poses, poses[1:], poses[2:], strict=False):
        into = math.remainder(pose.heading - before.heading, math.tau)
        out = math.remainder(after.heading - pose.heading, math.tau)
        turned += abs(into)
        passed.append(pose)
        bends = _side(into) != _side(out) or abs(_slope(before, pose) - _slope(pose, after)) > 0.02
        if (
            pose.named
            or pose.orbit
            or bends
            or _switches(before.trigger, pose)
            or turned + abs(out) > _WIDEST_TURN + _NEGLIGIBLE
            or _height_error([*passed, after]) > _HEIGHT_ERROR
        ):
            kept.append(pose)
            turned, passed = 0.0, [pose]
    return kept + poses[1:][-1:]


def _switches(trigger: float, pose: _Pose) -> bool:
    """Whether the camera, which has this distance until then, needs an item there."""
    return pose.trigger != trigger or (pose.swept and not pose.trigger)


def _distances(poses: list[_Pose]) -> list[float]:
    """Over the ground, from the first."""
    steps = (math.dist(a.position[:2], b.position[:2]) for a, b in itertools.pairwise(poses))
    return list(itertools.accumulate(steps, initial=0.0))


def _height_error(poses: list[_Pose]) -> float:
    """The most by which an even climb from the first to the last misses the others."""
    along, heights = _distances(poses), [pose.position[2] for pose in poses]
    slope = (heights[-1] - heights[0]) / max(along[-1], _NEGLIGIBLE)
    return max(abs(heights[0] + slope * s - z) for s, z in zip(along, heights, strict=True))


def _with_late_switches(path: VehiclePath, poses: list[_Pose]) -> Iterator[_Pose]:
    """A waypoint counts as reached `_lead` before it, so the camera is switched by one as far on.

    That is never beyond an orbit, or the last pose.
    """
    due: list[tuple[float, _Pose]] = []
    along, planned, actual = _distances(poses), 0.0, 0.0
    for k, pose in enumerate(poses):
        while due and due[0][0] < along[k] - _SAME_PLACE:
            metres, switch = due.pop(0)
            share = max(metres - along[k - 1], 0.0) / (along[k] - along[k - 1])
            ends = zip(poses[k - 1].position, pose.position, strict=True)
            x, y, z = (a + share * (b - a) for a, b in ends)
            yield switch._replace(position=(x, y, z), laps=0)
            actual = switch.trigger
        if _switches(planned, pose):
            due.append((max([along[k] + _lead(path, pose), *(s for s, _ in due)]), pose))
        planned, swept = pose.trigger, False
        reach = math.inf if pose.laps or k == len(poses) - 1 else along[k] + _SAME_PLACE
        while due and due[0][0] <= reach:
            _, switch = due.pop(0)
            actual, swept = switch.trigger, swept or switch.swept
        yield pose._replace(trigger=actual, swept=swept)


def _side(turn: float) -> int:
    return (turn > 1e-6) - (turn < -1e-6)


def _slope(a: _Pose, b: _Pose) -> float:
    return math.atan2(b.position[2] - a.position[2], math.dist(a.position[:2], b.position[:2]))


def _loiter(writer: ItemWriter, path: VehiclePath, pose: _Pose) -> Iterator[MissionItem]:
    """Whole laps, from the pose back to it."""
    side, radius = math.copysign(1, pose.orbit), abs(pose.orbit)
    centre, near = _beside(pose, 0.0, pose.orbit), (0, min(round(radius), _BYTE), 0, None)
    if writer.autopilot == "px4":  # It has no count of laps.
        yield writer.at(Command.LOITER_TIME, centre, (round(pose.seconds), 0, -pose.orbit, 1))
    else:
        slip = min(_SLIP * path.vehicle.speed**2 / radius, radius / 4)
        # ArduPlane widens a loiter as the air thins.
        asked = max(round((radius - slip) * _density(path, centre[2])), 2)
        for left in range(pose.laps, 0, -_BYTE):
            yield writer.at(Command.LOITER_TURNS, centre, (min(left, _BYTE), 0, -side * asked, 1))
        # Unless the next waypoint is within that radius, it circles on until it points at it.
        yield writer.at(Command.WAYPOINT, _beside(pose, 0.0, side * (radius - asked)), near)
    yield writer.at(Command.WAYPOINT, pose.position, near)


def _circuit(path: VehiclePath, above: _Pose, ground: float) -> list[_Pose]:
    """From above the depot round to a final approach, for a plan that has none."""
    radius = max(ground_turn_radius(path.mission, path.vehicle), _LEAD * path.vehicle.speed)
    final = (above.position[2] - ground) / _GLIDE_SLOPE
    plain = above._replace(orbit=0.0, laps=0, trigger=0.0, swept=False)
    corners = [(1, 0), (1, 2), (-1, 2), (-1, 0), (0, 0)]
    return [
        plain._replace(position=_beside(above, ahead * radius - final * (k > 1), left * radius))
        for k, (ahead, left) in enumerate(corners)
    ]


def _beside(pose: _Pose, ahead: float, left: float) -> Position:
    (x, y, z), east, north = pose.position, math.cos(pose.heading), math.sin(pose.heading)
    return x + ahead * east - left * north, y + ahead * north + left * east, z
