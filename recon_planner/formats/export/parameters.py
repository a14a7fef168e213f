"""What a pilot must set or do for one upload to fly as planned. docs/autopilots.md says why."""

import math
from collections.abc import Iterator

from recon_planner.formats.export.commands import Command
from recon_planner.formats.export.fixed_wing_items import indicated_airspeed, launch_heading
from recon_planner.formats.export.heights import return_height
from recon_planner.formats.export.mission_items import Upload
from recon_planner.formats.export.vehicle_path import VehiclePath
from recon_planner.formats.export.wording import listed

_STORED_ITEMS = {"ardupilot": ("ArduPilot on a Pixhawk", 649), "px4": ("PX4 on some boards", 500)}
_ITEM_BYTES, _HEADER_BYTES, _MAX_KILOBYTES = 15, 4, 64  # Of ArduPilot's mission on an SD card.
_AIRSPEEDS = {
    "ardupilot": (("AIRSPEED_MIN", 9), ("AIRSPEED_MAX", 22)),
    "px4": (("FW_AIRSPD_MIN", 10), ("FW_AIRSPD_MAX", 20)),
}
_PX4_LANDING_ANGLE = 5.0
_FENCE_MARGIN = 2.0
_CAMERA = {"ardupilot": "CAM1_TYPE is set", "px4": "TRIG_MODE is 4, and TRIG_INTERFACE is set"}
_HIGHER_DEPOT = 5.0  # Metres above home, from which a landing has too little room to slow down.


def notes_for(upload: Upload, autopilot: str) -> Iterator[str]:
    """Each begins with the vehicle's id. One that holds for several sorties is the same for each.

    They cover when to start, ground waits, battery stops within one file, enabling the fence, a
    fixed wing's launch, and too many items. `uploads_of` must have been given the same autopilot.
    """
    notes = [*_start(upload), *_size(upload, autopilot)]
    if autopilot == "ardupilot":
        notes += [*_ground_waits(upload), *_fence(upload)]
    if upload.path.vehicle.is_fixed_wing:
        notes += [*_runway(upload), *_airspeed(upload, autopilot), *_approach(upload, autopilot)]
    return (f"{upload.path.vehicle.id}: {note}" for note in notes)


def route_notes(path: VehiclePath, autopilot: str) -> Iterator[str]:
    """As `notes_for`, but about all of a vehicle's files: the camera, and uneven ground."""
    notes = [*_hills(path, autopilot), *_higher_depots(path)] if path.flies else []
    if any(map(path.trigger_distance, path.route.stops)):
        down = ", and its files do not point the camera down" * path.flies
        notes.append(f"the autopilot takes pictures only if {_CAMERA[autopilot]}{down}.")
    return (f"{path.vehicle.id}: {note}" for note in notes)


def _hills(path: VehiclePath, autopilot: str) -> Iterator[str]:
    if not path.mission.elevation:
        return
    metres = max(return_height(path, sortie) for sortie in path.moving_sorties)
    setting = f"RTL_RETURN_ALT = {metres}"
    if autopilot == "ardupilot" and path.vehicle.is_fixed_wing:
        setting = f"RTL_ALTITUDE = {metres}"
        yield (
            "set GLIDE_SLOPE_MIN = 1, or it makes each descent of under 15 m at once. Even so it "
            "can be 4 m below the `min_height`."
        )
    elif autopilot == "ardupilot":
        setting = f"RTL_ALT = {100 * metres} (cm)"
    yield f"a failsafe flies straight home. To clear the ground, set {setting} or more."


def _higher_depots(path: VehiclePath) -> Iterator[str]:
    if path.vehicle.is_fixed_wing:
        return
    ends = ((sortie.stops[0], sortie.stops[-1]) for sortie in path.moving_sorties)
    rises = {b.id: rise for a, b in ends if (rise := b.position[2] - a.position[2]) > _HIGHER_DEPOT}
    if rises:
        depots = listed([f"'{name}' ({rise:.0f} m)" for name, rise in rises.items()])
        yield (
            f"lands above its take-off, at {depots}. With no rangefinder or terrain data it does "
            "not know when to slow down, and TOUCHES DOWN AT ITS DESCENT RATE. Land it by hand."
        )


def _start(upload: Upload) -> Iterator[str]:
    """Later sorties have their times beside their files."""
    if upload.start > 0 and upload.sorties[0] is upload.path.moving_sorties[0]:
        yield f"arm and start it at {math.ceil(upload.start)} s, not at 0: its file does not wait."


def _size(upload: Upload, autopilot: str) -> Iterator[str]:
    board, most = _STORED_ITEMS[autopilot]
    if len(upload.items) > most:
        first, *_, last = upload.sorties[0].stops
        seconds = (last.arrival - first.departure) * most / len(upload.items)
        remedy = f"Plan shorter sorties, of under {seconds:.0f} s"
        remedy = "Use --sorties" if len(upload.sorties) > 1 else remedy
        kilobytes = math.ceil((_ITEM_BYTES * (len(upload.items) + 1) + _HEADER_BYTES) / 1024)
        if autopilot == "ardupilot" and kilobytes <= _MAX_KILOBYTES:
            remedy += f", or set BRD_SD_MISSION = {kilobytes} (kB) and reboot"
        yield f"a file has {len(upload.items)} items, but {board} stores {most}. {remedy}."


def _ground_waits(upload: Upload) -> Iterator[str]:
    if not upload.path.flies:
        return
    if len(upload.sorties) > 1:
        yield (
            "lands to refuel. To go on, set MIS_OPTIONS = 4 and DISARM_DELAY = 0: it then stays "
            "armed, and takes off again BY ITSELF. If people refuel it, use --sorties instead."
        )
    elif upload.items[0].command == Command.DELAY:
        yield (
            f"waits {upload.items[0].params[0]:g} s on the ground, armed. Set DISARM_DELAY = 0, "
            "or it disarms after 10 s."
        )


def _fence(upload: Upload) -> Iterator[str]:
    mission, vehicle = upload.path.mission, upload.path.vehicle
    if not (mission.keep_in or mission.keep_out):
        return
    note = "its fence is off until you set FENCE_ENABLE = 1 and FENCE_TYPE = 4."
    if not vehicle.is_fixed_wing:
        note += " The default type adds a 300 m circle"
        note += " and a 100 m ceiling." if upload.path.flies else "."
    yield note
    if not upload.path.flies and mission.clearance <= _FENCE_MARGIN:
        yield (
            f"set FENCE_MARGIN = {mission.clearance / 2:g}, or it stops {_FENCE_MARGIN:g} m short "
            "of a fence that its route passes closer to."
        )


def _runway(upload: Upload) -> Iterator[str]:
    origin, (first, *_, last) = upload.path.mission.origin, upload.sorties[0].stops
    out, back = (
        round(90 - math.degrees(heading + (origin.yaw if origin else 0.0))) % 360
        for heading in (launch_heading(upload.sorties[0]), last.heading or 0.0)
    )
    yield (
        f"at {math.ceil(upload.start)} s, launch it from '{first.id}' towards {out:03d}° true. "
        f"It lands at '{last.id}' towards {back:03d}°. Give a depot a `heading` for its runway."
    )
    if not upload.path.has_planned_heights:
        yield (
            "its climb-out and its landing circuit are not in the plan, so nothing has checked "
            "their time or their zones. Give its `motion` a `cruise_height`."
        )


def _airspeed(upload: Upload, autopilot: str) -> Iterator[str]:
    (lower, least), (upper, most) = _AIRSPEEDS[autopilot]
    speed = indicated_airspeed(upload.path, upload.sorties[0])
    if speed < least:
        yield f"its airspeed needs {lower} = {math.floor(speed)} or less; the default is {least}."
    if speed > most:
        yield f"its airspeed needs {upper} = {math.ceil(speed)} or more; the default is {most}."


def _approach(upload: Upload, autopilot: str) -> Iterator[str]:
    if autopilot == "px4" and upload.path.has_planned_heights:
        *_, top, ground = upload.sorties[0].positions
        angle = math.degrees(math.atan2(top[2] - ground[2], math.dist(top[:2], ground[:2])))
        if angle > _PX4_LANDING_ANGLE:
            yield (
                f"set FW_LND_ANG = {math.ceil(angle)}, or PX4 refuses its approach of "
                f"{angle:.1f}°. A lower `descent_rate` makes that shallower."
            )
