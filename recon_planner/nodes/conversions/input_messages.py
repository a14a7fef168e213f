"""The messages that the planner hears. Reading one that is wrong raises `InputError`."""

from collections import Counter
from typing import Any

from recon_planner.messages.vehicle_status import MOST_EXPOSURE, VehicleStatus
from recon_planner.model import InputError, Poi, Threat
from recon_planner.msg import Poi as PoiMessage
from recon_planner.msg import VehicleStatus as VehicleStatusMessage
from recon_planner.nodes.conversions.common import from_point, require_frame

_REQUIRED = {
    PoiMessage.REQUIRED_BY_OBJECTIVE: None,
    PoiMessage.REQUIRED_YES: True,
    PoiMessage.REQUIRED_NO: False,
}


def read_pois(message: Any, frame: str) -> list[Poi]:
    """The POIs of a `PoiArray`."""
    require_frame(message.header, frame)
    return [_read_poi(poi, f"pois[{i}] ('{poi.id}')") for i, poi in enumerate(message.pois)]


def _read_poi(poi: Any, where: str) -> Poi:
    if poi.required not in _REQUIRED:
        raise InputError(f"{where}: required: is {poi.required}; use a REQUIRED_ constant")
    if len(poi.window) == 1:
        raise InputError(f"{where}: window: has one time; give [earliest, latest], or none")
    _refuse_duplicates([one.vehicle for one in poi.rewards], f"{where}: rewards")
    fields = {
        "id": poi.id,
        "position": from_point(poi.position),
        "reward": poi.reward,
        "rewards": {one.vehicle: one.reward for one in poi.rewards},
        "required": _REQUIRED[poi.required],
        "dwell": poi.dwell,
        "window": tuple(poi.window) or None,
        "sensor": poi.sensor or None,
        "max_visits": poi.max_visits or 1,
        "transmit": poi.transmit,
        "line": [from_point(point) for point in poi.line],
        "group": poi.group or None,
    }
    return Poi.from_data(fields, where)


def read_threats(message: Any, frame: str) -> list[Threat]:
    """The threats of a `ThreatArray`."""
    require_frame(message.header, frame)
    _refuse_duplicates([threat.id for threat in message.threats], "threats")
    return [
        Threat.from_data(
            {"id": one.id, "position": from_point(one.position), "strength": one.strength},
            f"threats[{i}] ('{one.id}')",
        )
        for i, one in enumerate(message.threats)
    ]


def _refuse_duplicates(names: list[str], where: str) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{where}: names '{name}' {count} times; keep one")


def read_status(status: Any, frame: str) -> VehicleStatus:
    """The report in a `VehicleStatusMessage`."""
    require_frame(status.header, frame)
    position = from_point(status.pose.position)
    fields = {
        "id": status.id,
        "state": status.state or None,
        "position": position if status.header.frame_id or any(position) else None,
        "pois_done": tuple(status.pois_done),
        "pois_missed": tuple(status.pois_missed),
        "revision": status.revision or None,
        "waypoint": status.waypoint or None,
    }
    for name in ("fuel", "availability", "distance"):
        value = getattr(status, name)
        fields[name] = None if value == VehicleStatusMessage.UNSET else value
    if status.exposure != VehicleStatusMessage.UNSET:
        fields["exposure"] = min(status.exposure, MOST_EXPOSURE)
    return VehicleStatus.from_data(fields, f"vehicle '{status.id}'")
