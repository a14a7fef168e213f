"""The sortie of a fixed wing as items: a take-off, thinned arcs, loiters and a landing approach."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

from recon_planner.formats.export.commands import (
    AIRSPEED,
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
    for pose in _thinned(poses):
        lead = _lead(path, pose) if writer.autopilot == "ardupilot" else 0
        yield writer.at(Command.WAYPOINT, pose.position, (0, lead, 0, None))
        if pose.orbit and pose.seconds > _NEGLIGIBLE:
            yield from _loiter(writer, path, pose)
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
        poses.append(_Pose(position, stops[-1][0].heading or 0.0, named, orbit, seconds, laps))
    return poses


def _thinned(poses: list[_Pose]) -> list[_Pose]:
    """Places, orbits, the ends of straight parts, and enough of each arc to follow it."""
    kept, turned = poses[:1], 0.0
    for before, pose, after in zip(poses, poses[1:], poses[2:], strict=False):
        into = math.remainder(pose.heading - before.heading, math.tau)
        out = math.remainder(after.heading - pose.heading, math.tau)
        turned += abs(into)
        bends = _side(into) != _side(out) or abs(_slope(before, pose) - _slope(pose, after)) > 0.02
        if pose.named or pose.orbit or bends or turned + abs(out) > _WIDEST_TURN + _NEGLIGIBLE:
            kept.append(pose)
            turned = 0.0
    return kept + poses[1:][-1:]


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
    corners = [(1, 0), (1, 2), (-1, 2), (-1, 0), (0, 0)]
    return [
        above._replace(
            position=_beside(above, ahead * radius - final * (k > 1), left * radius), orbit=0.0
        )
        for k, (ahead, left) in enumerate(corners)
    ]


def _beside(pose: _Pose, ahead: float, left: float) -> Position:
    (x, y, z), east, north = pose.position, math.cos(pose.heading), math.sin(pose.heading)
    return x + ahead * east - left * north, y + ahead * north + left * east, z
