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
from recon_planner.physics.orbit import lap_seconds, orbit_centre

_TAKEOFF_PITCH = 15  # Degrees.
_TAKEOFF_SHARE = 0.5  # Of the climb. To end beyond the next waypoint would turn it back.
_WIDEST_TURN = math.radians(30)  # Between two waypoints of an arc.
_LEAD = 2.0  # Seconds before a waypoint at which ArduPlane must steer for the next.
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


def fixed_wing_items(
    writer: ItemWriter, path: VehiclePath, sortie: Sortie
) -> Iterator[MissionItem]:
    """In the take-off, ArduPlane holds the heading of its launch; PX4 steers for the position."""
    start, end, poses = sortie.stops[0].position, sortie.stops[-1].position, _poses(sortie)
    if path.has_planned_heights:
        poses = poses[1:-1]
        x, y, z = (a + _TAKEOFF_SHARE * (b - a) for a, b in zip(start, poses[0][0], strict=True))
        takeoff = x, y, z
    else:
        takeoff = _beside(poses[0], (poses[0].position[2] - start[2]) / _GLIDE_SLOPE, 0.0)
        poses = [*poses[1:], *_circuit(path, poses[-1], end[2])]
    yield writer.at(Command.TAKEOFF, takeoff, (_TAKEOFF_PITCH, 0, 0, None))
    yield change_speed(AIRSPEED, indicated_airspeed(path, sortie))
    lead = min(round(_LEAD * path.vehicle.speed), _BYTE) if writer.autopilot == "ardupilot" else 0
    for pose in _thinned(poses):
        yield writer.at(Command.WAYPOINT, pose.position, (0, lead, 0, None))
        if pose.orbit and pose.seconds > _NEGLIGIBLE:
            yield from _loiter(writer, path, pose)
    yield writer.at(Command.LAND, end)


def indicated_airspeed(path: VehiclePath, sortie: Sortie) -> float:
    """What gives the planned true airspeed at the mean height, in the standard atmosphere."""
    origin, heights = path.mission.origin, [z for _, _, z in sortie.positions]
    altitude = min((origin.alt if origin else 0.0) + sum(heights) / len(heights), 11_000)
    return round(path.vehicle.speed * math.pow(1 - altitude / 44_331, 2.128), 1)


def _poses(sortie: Sortie) -> list[_Pose]:
    poses, ends = [], (0, len(sortie.stops) - 1)
    for position, run in itertools.groupby(range(ends[1] + 1), sortie.positions.__getitem__):
        stops = [(sortie.stops[k], k not in ends) for k in run]
        seconds = sum(stop.departure - stop.arrival for stop, aloft in stops if aloft)
        orbit = next((stop.orbit for stop, _ in stops if stop.orbit), 0.0)
        named = any(stop.id or stop.via for stop, _ in stops)
        poses.append(_Pose(position, stops[-1][0].heading or 0.0, named, orbit, seconds))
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
    x, y, z = orbit_centre(pose.position, pose.heading, pose.orbit).tolist()
    clockwise = -round(pose.orbit)
    if writer.autopilot == "px4":  # It has no count of laps.
        yield writer.at(Command.LOITER_TIME, (x, y, z), (round(pose.seconds), 0, clockwise, 1))
    else:
        laps = round(pose.seconds / lap_seconds(path.mission, path.vehicle, pose.orbit))
        for left in range(laps, 0, -_BYTE):
            yield writer.at(Command.LOITER_TURNS, (x, y, z), (min(left, _BYTE), 0, clockwise, 1))
    # With the next waypoint on the circle, it leaves at once, and not after up to a further lap.
    yield writer.at(Command.WAYPOINT, pose.position, (0, min(abs(clockwise), _BYTE), 0, None))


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
