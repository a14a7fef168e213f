"""DJI's Waypoint Markup Language: a KMZ with a template to edit, and the wayline to fly."""

import io
import itertools
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from recon_planner.formats.export.dji.aircraft import Aircraft
from recon_planner.formats.export.dji.wayline import Wayline, Waypoint
from recon_planner.formats.export.heights import return_height
from recon_planner.formats.export.wording import decimal
from recon_planner.model import Mission

MOST_WAYPOINTS = 65_536

_NAMESPACES = {
    "xmlns": "http://www.opengis.net/kml/2.2",
    "xmlns:wpml": "http://www.dji.com/wpmz/1.0.2",
}
_OF_KML = ("Document", "Folder", "Placemark", "Point", "coordinates")
_ABOVE_TAKEOFF = "relativeToStartPoint"
_STOP, _PASS = "toPointAndStopWithDiscontinuityCurvature", "toPointAndPassWithContinuityCurvature"
_ALONG_THE_LEG = {
    "waypointHeadingMode": "followWayline",
    "waypointHeadingAngle": 0,
    "waypointPoiPoint": "0.000000,0.000000,0.000000",
    "waypointHeadingPathMode": "followBadArc",
}
_CORNER = 2.0  # Metres before a waypoint at which the turn begins, as on ArduCopter.
_CORNER_SHARE = 0.45  # Of a leg, as its two corners must not meet.
_TAKEOFF_HEIGHTS = (1.2, 1500.0)
_LOWEST_RETURN = 20

Fields = dict[str, Any]
"""By tag: a text, a number, further fields, or a list of these for a repeated element."""


def kmz(wayline: Wayline, aircraft: Aircraft) -> bytes:
    """The same wayline always gives the same bytes."""
    config, data = _mission_config(wayline, aircraft), io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, folder in (("template.kml", _template), ("waylines.wpml", _executable)):
            text = _xml({"missionConfig": config, "Folder": folder(wayline, aircraft)})
            entry = zipfile.ZipInfo(f"wpmz/{name}")
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, text, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def flies_on_without_signal(mission: Mission) -> bool:
    """Where a straight way home could break a rule that the route keeps."""
    return bool(mission.has_zones or mission.separation or mission.limits_exposure)


def _mission_config(wayline: Wayline, aircraft: Aircraft) -> Fields:
    path, first, (low, high) = wayline.upload.path, wayline.waypoints[0], _TAKEOFF_HEIGHTS
    flies_on = flies_on_without_signal(path.mission)
    return {
        "flyToWaylineMode": "safely",
        "finishAction": "goHome" if wayline.returns else "autoLand",
        "exitOnRCLost": "goContinue" if flies_on else "executeLostAction",
        "executeRCLostAction": "goBack",
        "takeOffSecurityHeight": min(max(first.position[2], low), high),
        "globalTransitionalSpeed": _usual_speed(wayline),
        "globalRTHHeight": max(return_height(path, wayline.upload.sorties[0]), _LOWEST_RETURN),
        "droneInfo": {"droneEnumValue": aircraft.drone, "droneSubEnumValue": aircraft.variant},
        "payloadInfo": {"payloadEnumValue": aircraft.payload, "payloadPositionIndex": 0},
    }


def _usual_speed(wayline: Wayline) -> float:
    return max(waypoint.speed for waypoint in wayline.waypoints)


def _template(wayline: Wayline, aircraft: Aircraft) -> Fields:
    """DJI Pilot 2 makes the wayline anew from this, so it states each waypoint in full too."""
    own = dict.fromkeys((f"useGlobal{k}" for k in ("Height", "Speed", "TurnParam")), 0)
    own["useGlobalHeadingParam"] = 0
    # Above the take-off, DJI's own files repeat the height as the ellipsoid's.
    placemarks = _placemarks(wayline, aircraft, ("ellipsoidHeight", "height"), own)
    return {
        "templateType": "waypoint",
        "templateId": 0,
        "waylineCoordinateSysParam": {"coordinateMode": "WGS84", "heightMode": _ABOVE_TAKEOFF},
        "autoFlightSpeed": _usual_speed(wayline),
        "globalHeight": wayline.waypoints[0].position[2],
        "gimbalPitchMode": "manual",
        "globalWaypointHeadingParam": _ALONG_THE_LEG,
        "globalWaypointTurnMode": _STOP,
        "globalUseStraightLine": 1,
        "Placemark": list(placemarks),
        "payloadParam": {"payloadPositionIndex": 0, "imageFormat": aircraft.lenses},
    }


def _executable(wayline: Wayline, aircraft: Aircraft) -> Fields:
    first, *_, last = wayline.upload.sorties[0].stops
    return {
        "templateId": 0,
        "executeHeightMode": _ABOVE_TAKEOFF,
        "waylineId": 0,
        "distance": sum(wayline.lengths),
        "duration": last.arrival - first.departure,
        "autoFlightSpeed": _usual_speed(wayline),
        "Placemark": list(_placemarks(wayline, aircraft, ("executeHeight",), {})),
    }


def _placemarks(
    wayline: Wayline, aircraft: Aircraft, heights: tuple[str, ...], more: Fields
) -> Iterator[Fields]:
    lengths, ids = wayline.lengths, itertools.count()
    for k, waypoint in enumerate(wayline.waypoints):
        lat, lon = wayline.degrees(waypoint)
        corner = 0 if waypoint.stops else min(_CORNER, _CORNER_SHARE * min(lengths[k - 1 : k + 1]))
        groups = _action_groups(wayline, k, aircraft)
        yield {
            "Point": {"coordinates": f"{lon:.8f},{lat:.8f}"},
            "index": k,
            **dict.fromkeys(heights, waypoint.position[2]),
            "waypointSpeed": waypoint.speed,
            "waypointHeadingParam": _ALONG_THE_LEG,
            "waypointTurnParam": {
                "waypointTurnMode": _STOP if waypoint.stops else _PASS,
                "waypointTurnDampingDist": corner,
            },
            **more,
            "useStraightLine": 1,
            "actionGroup": [{"actionGroupId": next(ids)} | group for group in groups],
        }


def _action_groups(wayline: Wayline, k: int, aircraft: Aircraft) -> Iterator[Fields]:
    """What it does on arrival, and then along the line that begins there."""
    waypoints, picture = wayline.waypoints, _picture(aircraft)
    here = waypoints[k]
    actions = [_look_down()] if k == 0 and wayline.takes_pictures else []
    actions += [("hover", {"hoverTime": here.hover})] if here.hover else []
    actions += [picture] if here.picture else []
    if actions:
        yield _group(k, k, {"actionTriggerType": "reachPoint"}, actions)
    if here.trigger and (k == 0 or waypoints[k - 1].trigger != here.trigger):
        trigger = {"actionTriggerType": "multipleDistance", "actionTriggerParam": here.trigger}
        yield _group(k, _end_of_line(waypoints, k), trigger, [picture])


def _end_of_line(waypoints: tuple[Waypoint, ...], k: int) -> int:
    return next(j for j in range(k, len(waypoints)) if waypoints[j].trigger != waypoints[k].trigger)


def _group(first: int, last: int, trigger: Fields, actions: list[tuple[str, Fields]]) -> Fields:
    return {
        "actionGroupStartIndex": first,
        "actionGroupEndIndex": last,
        "actionGroupMode": "sequence",
        "actionTrigger": trigger,
        "action": [
            {"actionId": k, "actionActuatorFunc": name, "actionActuatorFuncParam": fields}
            for k, (name, fields) in enumerate(actions)
        ],
    }


def _picture(aircraft: Aircraft) -> tuple[str, Fields]:
    fields = {"fileSuffix": "survey", "payloadPositionIndex": 0}
    return "takePhoto", fields | {
        "useGlobalPayloadLensIndex": 1,
        "payloadLensIndex": aircraft.lenses,
    }


def _look_down() -> tuple[str, Fields]:
    fields: Fields = {"gimbalHeadingYawBase": "north", "gimbalRotateMode": "absoluteAngle"}
    for axis, angle in (("Pitch", -90), ("Roll", 0), ("Yaw", 0)):
        fields[f"gimbal{axis}RotateEnable"] = int(axis == "Pitch")
        fields[f"gimbal{axis}RotateAngle"] = angle
    fields |= {"gimbalRotateTimeEnable": 0, "gimbalRotateTime": 0, "payloadPositionIndex": 0}
    return "gimbalRotate", fields


def _xml(document: Fields) -> str:
    root = Element("kml", _NAMESPACES)
    _put(root, {"Document": document})
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _put(parent: Element, fields: Fields) -> None:
    for tag, given in fields.items():
        for value in given if isinstance(given, list) else [given]:
            element = SubElement(parent, tag if tag in _OF_KML else f"wpml:{tag}")
            if isinstance(value, dict):
                _put(element, value)
            else:
                element.text = value if isinstance(value, str) else decimal(value)
