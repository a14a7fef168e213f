"""The messages that the planner receives. Reading one that is wrong raises `InputError`."""

from collections import Counter
from typing import Any

from std_msgs.msg import Header

import recon_planner.msg as msg
from recon_planner.messages import VehicleStatus
from recon_planner.model import InputError, Origin, Poi, Threat
from recon_planner.nodes.conversions.common import from_point, require_frame, to_pose
from recon_planner.nodes.conversions.degrees import PointReader

_REQUIRED = {
    msg.Poi.REQUIRED_BY_OBJECTIVE: None,
    msg.Poi.REQUIRED_YES: True,
    msg.Poi.REQUIRED_NO: False,
}


def read_pois(message: Any, frame: str, origin: Origin | None = None) -> list[Poi]:
    """The POIs of a `PoiArray`. Degrees need the `origin`."""
    points = PointReader(message.header, frame, origin)
    named = {f"pois[{i}] ('{poi.id}')": poi for i, poi in enumerate(message.pois)}
    fields = {where: _poi_fields(poi, where, points) for where, poi in named.items()}
    points.finish()
    return [Poi.from_data(one, where) for where, one in fields.items()]


def _poi_fields(poi: Any, where: str, points: PointReader) -> dict[str, object]:
    if poi.required not in _REQUIRED:
        raise InputError(f"{where}: required: is {poi.required}; use a REQUIRED_ constant")
    if len(poi.window) == 1:
        raise InputError(f"{where}: window: has one time; give [earliest, latest], or none")
    _refuse_duplicates([one.vehicle for one in poi.rewards], f"{where}: rewards")
    return {
        "id": poi.id,
        "position": points.read(poi.position, where),
        "reward": poi.reward,
        "rewards": {one.vehicle: one.reward for one in poi.rewards},
        "required": _REQUIRED[poi.required],
        "dwell": poi.dwell,
        "window": tuple(poi.window) or None,
        "sensor": poi.sensor or None,
        "max_visits": poi.max_visits or 1,
        "transmit": poi.transmit,
        "line": [points.read(point, where) for point in poi.line],
        "group": poi.group or None,
        **({"vehicles": tuple(poi.vehicles)} if poi.vehicles else {}),
    }


def read_threats(message: Any, frame: str, origin: Origin | None = None) -> list[Threat]:
    """The threats of a `ThreatArray`. Degrees need the `origin`."""
    points = PointReader(message.header, frame, origin)
    _refuse_duplicates([threat.id for threat in message.threats], "threats")
    named = {f"threats[{i}] ('{one.id}')": one for i, one in enumerate(message.threats)}
    fields = {
        where: {
            "id": one.id,
            "position": points.read(one.position, where),
            "strength": one.strength,
        }
        for where, one in named.items()
    }
    points.finish()
    return [Threat.from_data(one, where) for where, one in fields.items()]


def _refuse_duplicates(names: list[str], where: str) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{where}: names '{name}' {count} times; keep one")


def read_status(message: Any, frame: str) -> VehicleStatus:
    require_frame(message.header, frame)
    position = from_point(message.pose.position)
    fields = {
        "id": message.id,
        "state": message.state or None,
        "position": position if message.header.frame_id or any(position) else None,
        "pois_done": tuple(message.pois_done),
        "pois_missed": tuple(message.pois_missed),
        "revision": message.revision or None,
        "waypoint": message.waypoint or None,
    }
    for name in ("fuel", "availability", "distance", "exposure"):
        value = getattr(message, name)
        fields[name] = None if value == msg.VehicleStatus.UNSET else value
    return VehicleStatus.from_data(fields, f"vehicle '{message.id}'")


def status_message(status: VehicleStatus, yaw: float, header: Any) -> Any:
    """The inverse of `read_status`."""
    figures = {name: getattr(status, name) for name in ("fuel", "distance", "exposure")}
    return msg.VehicleStatus(
        header=header if status.position else Header(stamp=header.stamp),
        id=status.id,
        state=int(status.state or 0),
        pose=to_pose(status.position or (0, 0, 0), yaw),
        pois_done=list(status.pois_done),
        pois_missed=list(status.pois_missed),
        revision=status.revision or 0,
        waypoint=status.waypoint or 0,
        **{name: value for name, value in figures.items() if value is not None},
    )
