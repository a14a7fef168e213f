"""QGroundControl's `.plan`, and the `QGC WPL 110` text that Mission Planner and MAVProxy read."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

from recon_planner.formats.export.commands import Command, MissionItem
from recon_planner.formats.export.fences import Fence
from recon_planner.formats.export.mission_items import Upload
from recon_planner.formats.geography import LocalFrame

AUTOPILOTS = {"ardupilot": 3, "px4": 12}
"""Values of MAV_AUTOPILOT."""

_FIXED_WING, _QUADROTOR, _ROVER = 1, 2, 10  # MAV_TYPE
_ABOVE_SEA, _NO_POSITION, _ABOVE_HOME = 0, 2, 3  # MAV_FRAME
_RELATIVE = 1  # QGroundControl's own altitude mode
_FENCE_CORNER = {True: 5001, False: 5002}  # MAV_CMD, by whether it is an inclusion
_FENCE_CIRCLE = {True: 5003, False: 5004}

Row = tuple[int, int, Sequence[float | None]]


def qgc_plan(upload: Upload, fences: Sequence[Fence], frame: LocalFrame, autopilot: str) -> str:
    speed, (lat, lon, alt) = upload.path.vehicle.speed, upload.home
    aircraft = _FIXED_WING if upload.path.vehicle.is_fixed_wing else _QUADROTOR
    polygons, circles = [], []
    for fence in fences:
        entry, points = {"inclusion": fence.inclusion, "version": 1}, _degrees(fence, frame)
        if fence.radius is None:
            polygons.append(entry | {"polygon": points})
        else:
            circles.append(entry | {"circle": {"center": points[0], "radius": fence.radius}})
    document = {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "QGroundControl",
        "mission": {
            "version": 2,
            "firmwareType": AUTOPILOTS[autopilot],
            "vehicleType": aircraft if upload.path.flies else _ROVER,
            "cruiseSpeed": speed,
            "hoverSpeed": speed,
            "globalPlanAltitudeMode": _RELATIVE,
            "plannedHomePosition": [round(lat, 8), round(lon, 8), round(alt, 3)],
            "items": [_simple_item(k, item) for k, item in enumerate(upload.items, 1)],
        },
        "geoFence": {"version": 2, "polygons": polygons, "circles": circles},
        "rallyPoints": {"version": 2, "points": []},
    }
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def waypoint_list(upload: Upload) -> str:
    """The text of a `.waypoints` file. Its first row is home."""
    home = (_ABOVE_SEA, Command.WAYPOINT, (0, 0, 0, 0, *upload.home))
    return _wpl_text([home, *map(_row, upload.items)])


def fence_list(fences: Sequence[Fence], frame: LocalFrame) -> str:
    """The same kind of text for the fences, which are uploaded apart and have no home."""
    rows: list[Row] = []
    for fence in fences:
        command = (_FENCE_CORNER if fence.radius is None else _FENCE_CIRCLE)[fence.inclusion]
        size = fence.radius or len(fence.points)
        rows += [(_ABOVE_SEA, command, (size, 0, 0, 0, *at, 0)) for at in _degrees(fence, frame)]
    return _wpl_text(rows)


def _degrees(fence: Fence, frame: LocalFrame) -> list[list[float]]:
    return [[round(angle, 8) for angle in frame.to_geographic(*at)[:2]] for at in fence.points]


def _row(item: MissionItem) -> Row:
    frame = _ABOVE_HOME if item.position else _NO_POSITION
    return frame, item.command, (*item.params, *(item.position or (0, 0, 0)))


def _simple_item(number: int, item: MissionItem) -> dict[str, Any]:
    frame, command, params = _row(item)
    entry = {"type": "SimpleItem", "doJumpId": number, "command": command, "frame": frame}
    entry |= {"autoContinue": True, "params": params}
    if item.position:
        height = item.position[2]
        entry |= {"Altitude": height, "AltitudeMode": _RELATIVE, "AMSLAltAboveTerrain": None}
    return entry


def _wpl_text(rows: Iterable[Row]) -> str:
    lines = ["QGC WPL 110"]
    for k, (frame, command, params) in enumerate(rows):
        # An unset yaw is written as 0, as Mission Planner does. ArduPilot ignores it.
        numbers = (f"{number or 0:.8f}" for number in params)
        lines.append("\t".join(map(str, (k, int(k == 0), frame, int(command), *numbers, 1))))
    return "\n".join(lines) + "\n"
