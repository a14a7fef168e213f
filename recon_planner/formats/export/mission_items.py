"""A vehicle's path as MAVLink mission items, in the files that are uploaded."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from recon_planner.formats.export.commands import (
    GROUND_SPEED,
    CameraSwitch,
    Command,
    ItemWriter,
    MissionItem,
    change_speed,
    delay,
)
from recon_planner.formats.export.fixed_wing_items import fixed_wing_items
from recon_planner.formats.export.stopping_items import stopping_items
from recon_planner.formats.export.vehicle_path import Position, Sortie, VehiclePath
from recon_planner.formats.geography import LocalFrame


@dataclass(frozen=True)
class Upload:
    """The mission items of one file, which are uploaded to an autopilot together."""

    path: VehiclePath
    home: Position
    """Latitude, longitude, and metres above sea level."""
    items: tuple[MissionItem, ...]
    start: float
    """When to start it, in seconds from the start of the mission."""
    sorties: tuple[Sortie, ...]


def uploads_of(
    frame: LocalFrame, path: VehiclePath, split: bool, autopilot: str = "ardupilot"
) -> list[Upload]:
    """One a sortie, with `split` or where one file would not fly. None, if it never moves."""
    sorties, disarms = path.moving_sorties, _waits_disarmed(path, autopilot)
    split = split or disarms or _lifts_off_at_once(path)
    uploads: list[Upload] = []
    for part in [[sortie] for sortie in sorties] if split or not sorties else [sorties]:
        first = part[0].stops[0]
        start = first.departure if uploads or disarms else 0.0
        writer = ItemWriter(frame, autopilot, path.flies, first.position[2])
        items = tuple(_items(writer, path, part, start))
        uploads.append(Upload(path, frame.to_geographic(*first.position), items, start, (*part,)))
    return uploads


def _waits_disarmed(path: VehiclePath, autopilot: str) -> bool:
    """Whether each file begins with its take-off, which needs no parameter on any autopilot."""
    return path.flies and (path.vehicle.motion is not None or autopilot != "ardupilot")


def _lifts_off_at_once(path: VehiclePath) -> bool:
    """Whether one file would leave no time between a landing and the next take-off."""
    return path.flies and any(
        not _whole_seconds(after.stops[0].departure - before.stops[-1].arrival)
        for before, after in itertools.pairwise(path.moving_sorties)
    )


def _whole_seconds(seconds: float) -> int:
    """Rounded up, so that no dwell is cut short and no vehicle leaves early."""
    return max(0, math.ceil(seconds - 1e-6))


def _items(
    writer: ItemWriter, path: VehiclePath, sorties: Sequence[Sortie], clock: float
) -> Iterator[MissionItem]:
    motion = path.vehicle.motion
    late = _whole_seconds(clock) - clock  # A file is started on a whole second.
    for sortie in sorties:
        wait = sortie.stops[0].departure - clock
        seconds = _whole_seconds(wait - late if motion else wait)
        yield from delay(seconds)
        if motion is None:
            yield from _ideal_items(writer, path, sortie)
        elif path.vehicle.is_fixed_wing:
            yield from fixed_wing_items(writer, path, sortie)
        else:
            items, late = stopping_items(writer, path, sortie, late + seconds - wait)
            yield from items
        clock = sortie.stops[-1].arrival


def _ideal_items(writer: ItemWriter, path: VehiclePath, sortie: Sortie) -> Iterator[MissionItem]:
    """Of a vehicle with no motion. Stops at one position, as of merged POIs, share a waypoint."""
    stops, speed, camera = sortie.stops, None, CameraSwitch()
    tailwind = path.mission.wind.speed if path.mission.wind and path.flies else 0.0
    top_speed = path.vehicle.speed + tailwind
    top = int(path.has_planned_heights)  # The stop above the depot.
    if path.flies:
        yield writer.at(Command.TAKEOFF, sortie.positions[top])
    yield from camera.to(path.trigger_distance(stops[0]))
    aloft = range(1, len(stops) - top)
    for position, run in itertools.groupby(aloft, sortie.positions.__getitem__):
        ks = list(run)
        origin, first, last = stops[ks[0] - 1], stops[ks[0]], stops[ks[-1]]
        metres = math.dist(origin.position, first.position)
        seconds = first.arrival - origin.departure
        if metres > 0 and ks[0] > top:
            # A link may state less than its length on the ground, which no vehicle can match.
            leg_speed = min(metres / seconds if seconds > 0 else math.inf, top_speed)
            if (item := change_speed(GROUND_SPEED, leg_speed)) != speed:
                yield (speed := item)
        since = first.arrival if metres > 0 else origin.departure
        until = last.arrival if ks[-1] == len(stops) - 1 else last.departure
        if ks[-1] == len(stops) - 1 and len(ks) > 1:
            # The way down from a stop right above the depot is the landing, not a hold.
            until -= math.dist(stops[-2].position, last.position) / top_speed
        if (hold := _whole_seconds(until - since)) or ks[0] > top:
            yield from writer.waypoint(position, hold)
        onward = path.trigger_distance(last) if ks[-1] < aloft[-1] else 0.0
        yield from camera.to(onward, any(stops[k].area for k in ks[:-1]))
    if path.flies:
        yield from writer.vertical_landing(sortie.positions[-1 - top], stops[-1].position)
